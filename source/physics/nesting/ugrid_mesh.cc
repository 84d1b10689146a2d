#include "physics/nesting/ugrid_mesh.h"
#include "input/text/units.h"
#include <shoal/base/text.h>

namespace shoal {
namespace {

bool has_variable(const NetcdfReader &file, const std::string &name) {
  return std::ranges::count(file.variables(), name) > 0;
}

/// Returns the variable that describes a variable's mesh. It is empty for ADCIRC's files from before UGRID.
std::string topology_of(const NetcdfReader &file, const std::string &variable) {
  if (std::string named = file.text_attribute(variable, "mesh"); has_variable(file, named)) return named;
  for (const std::string &name : file.variables())
    if (file.text_attribute(name, "cf_role") == "mesh_topology" &&
        file.number_attribute(name, "topology_dimension").value_or(2) == 2)
      return name;
  if (!has_variable(file, "element"))
    file.fail("this file has no UGRID mesh. Give solution.nc, fort.63.nc or another file of UGRID's conventions.");
  return "";
}

Crs::Pointer stated_crs(const NetcdfReader &file) {
  for (const std::string &name : file.variables()) {
    for (const char *key : {"crs_wkt", "spatial_ref", "EPSG_code", "epsg_code"})
      if (const std::string text = file.text_attribute(name, key); !text.empty() && text != "EPSG:0")
        if (Crs::Pointer crs = Crs::from_text(text)) return crs;
  }
  return nullptr;
}

} // namespace

UgridMesh::UgridMesh(const NetcdfReader &file, const std::string &variable, const FieldContext &context)
    : n_places(file.dimensions(variable).back().size) {
  const std::string topology = topology_of(file, variable);
  read_nodes(file, topology, context);
  const std::vector<std::vector<Index>> faces = read_faces(file, topology);
  const std::string location = file.text_attribute(variable, "location");
  const bool is_on_faces = location.empty() ? n_places != points.size() : location == "face";
  if (location == "edge" || n_places != (is_on_faces ? faces.size() : points.size()))
    file.fail("'" + variable + "' lies neither on the nodes nor on the faces of the mesh. Export it on one of them.");
  std::vector<Extent> all;
  for (const std::vector<Index> &face : faces)
    for (std::size_t k = 2; k < face.size(); ++k) {
      triangles.push_back({face[0], face[k - 1], face[k]});
      Extent &box = all.emplace_back();
      for (const Vec2 corner : corners_of(static_cast<Index>(triangles.size() - 1))) box.enclose(corner);
    }
  if (triangles.empty()) file.fail("its mesh has no faces. Export the whole mesh.");
  boxes = BoxIndex(all);
  find_terms(faces, is_on_faces);
}

void UgridMesh::read_nodes(const NetcdfReader &file, const std::string &topology, const FieldContext &context) {
  const std::string listed = topology.empty() ? "x y" : file.text_attribute(topology, "node_coordinates");
  std::vector<std::string> names;
  for (const std::string_view name : words(listed)) names.emplace_back(name);
  if (names.size() < 2) file.fail("'" + topology + "' lacks its node_coordinates. Add that attribute.");
  if (is_among(file.text_attribute(names[0], "standard_name"), "latitude projection_y_coordinate"))
    std::swap(names[0], names[1]);
  const std::string unit = file.text_attribute(names[0], "units");
  const bool says_degrees = lower_case(unit).starts_with("deg");
  const double scale = says_degrees ? 1 : StatedUnit{unit, "'" + names[0] + "'", file.location()}.factor_to("m");
  const std::vector<double> xs = file.read(names[0]);
  const std::vector<double> ys = file.read(names[1]);
  for (std::size_t k = 0; k < xs.size(); ++k) {
    if (xs.size() != ys.size() || !std::isfinite(xs[k] + ys[k]))
      file.fail("'" + names[0] + "' and '" + names[1] + "' do not place every node. Fill them in.");
    extent.enclose(points.emplace_back(scale * Vec2{xs[k], ys[k]}));
  }
  const bool is_geographic = says_degrees && fits_degrees(extent);
  // GDAL is not loaded for plain degrees on a mesh that names no system.
  Crs::Pointer crs = is_geographic && !context.crs ? nullptr : stated_crs(file);
  if (crs && crs->is_geographic() != is_geographic) crs = nullptr;
  if (crs && !is_geographic && !unit.empty() && crs->unit() != 1) crs = crs->in_metres();
  const Coordinates system = Coordinates::of_file(crs, is_geographic, file.location(), context);
  if (system.in_degrees && !fits_degrees(extent))
    file.fail("its coordinates are not degrees, as the mesh's are. Name their system after the file, as in 'with crs = "
              "EPSG:32618'.");
  in_degrees = system.in_degrees;
  georeference.emplace(system, file.location(), context);
}

std::vector<std::vector<Index>> UgridMesh::read_faces(const NetcdfReader &file, const std::string &topology) const {
  const std::string table = topology.empty() ? "element" : file.text_attribute(topology, "face_node_connectivity");
  const auto dimensions = file.dimensions(table);
  if (dimensions.size() != 2) file.fail("'" + table + "' is no table of faces and their nodes. Correct it.");
  const bool is_turned = !topology.empty() && file.text_attribute(topology, "face_dimension") == dimensions[1].name;
  const std::vector<double> corners = file.read(table);
  const double first = file.number_attribute(table, "start_index").value_or(table == "element" ? 1 : 0);
  std::vector<std::vector<Index>> faces(dimensions[is_turned ? 1 : 0].size);
  for (std::size_t k = 0; k < corners.size(); ++k) {
    // A face with fewer corners is filled up with missing or negative numbers.
    if (!(corners[k] >= 0)) continue;
    if (corners[k] < first || corners[k] - first >= static_cast<double>(points.size()))
      file.fail("'" + table + "' names a node that is not there. Correct it, or its start_index.");
    faces[is_turned ? k % faces.size() : k / dimensions[1].size].push_back(static_cast<Index>(corners[k] - first));
  }
  return faces;
}

// The faces round a node count by the inverse of their distance, which is exact for a linear function along a line.
void UgridMesh::find_terms(const std::vector<std::vector<Index>> &faces, bool is_on_faces) {
  std::vector<std::vector<Term>> by_node(points.size());
  for (Index node = 0; node < points.size() && !is_on_faces; ++node) by_node[node] = {{node, 1}};
  for (Index face = 0; face < faces.size() && is_on_faces; ++face)
    for (const Index node : faces[face]) {
      Vec2 to_centre;
      for (const Index other : faces[face]) {
        const Vec2 offset = points[other] - points[node];
        to_centre += Vec2{in_degrees ? longitude_near(offset.x, 0) : offset.x, offset.y};
      }
      if (to_centre != Vec2{}) by_node[node].push_back({face, std::ssize(faces[face]) / norm(to_centre)});
    }
  for (const std::vector<Term> &own : by_node) {
    first_terms.push_back(static_cast<Index>(terms.size()));
    double sum = 0;
    for (const Term &term : own) sum += term.weight;
    for (const Term &term : own) terms.push_back({term.place, term.weight / sum});
  }
  first_terms.push_back(static_cast<Index>(terms.size()));
}

std::array<Vec2, 3> UgridMesh::corners_of(Index triangle) const {
  std::array<Vec2, 3> corners;
  for (Index k = 0; k < 3; ++k) {
    corners[k] = points[triangles[triangle][k]];
    if (in_degrees) corners[k].x = longitude_near(corners[k].x, corners[0].x);
  }
  return corners;
}

UgridMesh::Position UgridMesh::position_in(Index triangle, Vec2 place) const {
  const std::array<Vec2, 3> corners = corners_of(triangle);
  if (in_degrees) place.x = longitude_near(place.x, corners[0].x);
  Vec2 inside = place;
  double distance = ring_holds(corners, place) ? 0 : infinity;
  double longest = 0;
  for (Index k = 0; k < 3; ++k) {
    const Vec2 foot = nearest_on_segment(place, corners[k], corners[(k + 1) % 3]);
    if (norm(foot - place) < distance) distance = norm((inside = foot) - place);
    longest = std::max(longest, norm(corners[(k + 1) % 3] - corners[k]));
  }
  const double area = cross(corners[1] - corners[0], corners[2] - corners[0]);
  Position position{{}, area == 0 ? infinity : distance / longest};
  for (Index k = 0; k < 3; ++k)
    position.nodes[k] = {triangles[triangle][k],
                         std::max(cross(corners[(k + 1) % 3] - inside, corners[(k + 2) % 3] - inside) / area, 0.)};
  return position;
}

UgridMesh::Position UgridMesh::nearest(Vec2 point) const {
  Vec2 place = georeference->from_mesh(point);
  if (in_degrees) place.x = longitude_near(place.x, extent.centre().x);
  Position best{{{{triangles[0][0], 1}, {triangles[0][1], 0}, {triangles[0][2], 0}}}, infinity};
  const double size = norm(extent.size());
  const double first_reach = size / static_cast<double>(triangles.size());
  for (double reach = 0; std::isinf(best.distance) && reach < 2 * (size + norm(place - extent.centre()));
       reach = std::max(2 * reach, first_reach))
    // The box that first meets a triangle need not meet the nearest.
    if (!boxes.meeting(box_round(place, place, reach)).empty())
      for (const Index triangle : boxes.meeting(box_round(place, place, 2 * reach)))
        if (const Position own = position_in(triangle, place); own.distance < best.distance) best = own;
  return best;
}

} // namespace shoal
