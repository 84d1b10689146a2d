#include "mesh/polygons/drawing.h"
#include "mesh/generators/gis.h"
#include "mesh/polygons/angles.h"
#include "mesh/polygons/edited_triangles.h"
#include "mesh/readers/gmsh_session.h"
#include <shoal/base/log.h>

#include <fmt/core.h>
#include <gmsh.h>

#include <bit>

namespace shoal {
namespace {

using Line = Frame::Line;

/// The sizes come from our own function alone.
void set_meshing_options() {
  for (const auto &[name, value] : {std::pair{"Geometry.AutoCoherence", 0.},
                                    {"Mesh.MeshSizeExtendFromBoundary", 0},
                                    {"Mesh.MeshSizeFromPoints", 0},
                                    {"Mesh.LcIntegrationPrecision", 1e-4},
                                    {"Mesh.Smoothing", 3}})
    gmsh::option::setNumber(name, value);
}

void draw(const Drawing &drawing) {
  namespace geo = gmsh::model::geo;
  const Outline &outline = drawing.outline;
  std::vector<int> tags(outline.points.size());
  const auto line = [&](Index from, Index to) {
    for (const Index point : {from, to})
      if (tags[point] == 0) tags[point] = geo::addPoint(outline.points[point].x, outline.points[point].y, 0);
    const int curve = geo::addLine(tags[from], tags[to]);
    // Gmsh would halve an edge that is only a little longer than the size.
    const Vec2 along = outline.points[to] - outline.points[from];
    if (drawing.is_coast && norm(along) < 1.5 * drawing.sizes(outline.points[from] + 0.5 * along))
      geo::mesh::setTransfiniteCurve(curve, 2);
    return curve;
  };
  std::map<int, std::vector<int>> embedded;
  for (const Outline::Region &region : outline.regions) {
    std::vector<int> loops;
    for (const std::vector<Index> &ring : region.rings) {
      std::vector<int> curves;
      for (std::size_t k = 1; k < ring.size(); ++k) curves.push_back(line(ring[k - 1], ring[k]));
      loops.push_back(geo::addCurveLoop(curves));
    }
    const int surface = geo::addPlaneSurface(loops);
    for (const auto &[from, to] : region.inner_segments) embedded[surface].push_back(line(from, to));
  }
  geo::synchronize();
  for (const auto &[surface, curves] : embedded) gmsh::model::mesh::embed(1, curves, 2, surface);
}

/// A checksum of what Gmsh is given. Single precision leaves out the round-off of other versions of GEOS and PROJ.
Key recipe_of(const Outline &outline, double n_cells, double factor) {
  Key sum = 0;
  const auto add = [&](double value) { sum = scramble(sum + std::bit_cast<std::uint32_t>(static_cast<float>(value))); };
  for (const Vec2 point : outline.points)
    for (const double value : {point.x, point.y}) add(value);
  for (const double value : {n_cells, factor}) add(value);
  return sum;
}

MeshFile triangles_of(const Drawing &drawing, const Location &file, GeneratedMesh &generated) {
  const GmshSession session;
  set_meshing_options();
  std::exception_ptr failure;
  MeshFile mesh;
  mesh.path = file.file;
  try {
    draw(drawing);
    // No exception may pass through Gmsh's threads. Its later versions add an argument.
    gmsh::model::mesh::setSizeCallback([&](int /*dimension*/, int /*tag*/, double x, double y, auto... /*rest*/) {
      try {
        return drawing.sizes({x, y});
      } catch (const InputError &) {
        failure = std::current_exception();
        return std::numeric_limits<double>::max();
      }
    });
    // Nor may its own, so an error is only noted.
    gmsh::option::setNumber("General.AbortOnError", 1);
    generate_or_recall(drawing.recipe, generated);
    if (failure) std::rethrow_exception(failure);
    std::string error;
    gmsh::logger::getLastError(error);
    if (!error.empty()) throw std::string(error);
    add_gmsh_nodes(mesh, file);
    constexpr int triangle = 2;
    std::vector<std::size_t> tags;
    std::vector<std::size_t> corners;
    gmsh::model::mesh::getElementsByType(triangle, tags, corners);
    const auto corner = [&](std::size_t k) { return mesh.point_index(static_cast<double>(corners[k]), file); };
    for (std::size_t k = 0; k < corners.size(); k += 3)
      mesh.cells.push_back({corner(k), corner(k + 1), corner(k + 2), no_index});
    constexpr int line = 1;
    tags = corners = {};
    gmsh::model::mesh::getElementsByType(line, tags, corners);
    for (std::size_t k = 0; k < corners.size(); k += 2) mesh.edges.push_back({corner(k), corner(k + 1), {}});
  } catch (const std::string &message) { // NOLINT(misc-throw-by-value-catch-by-reference): Gmsh throws strings
    throw InputError(file, "Gmsh cannot mesh this domain: " + message +
                               ". Look for rings or break lines that nearly touch, or lower 'Mesh/Cell size'.");
  }
  mesh.bed.clear();
  mesh.labels.clear();
  return mesh;
}

/// The break lines and levees, which edges must follow.
std::vector<Line> followed_lines(const MeshSettings &settings, const Frame &frame) {
  std::vector<Line> lines;
  for (const LineFeature &line : settings.gis->break_lines) lines.push_back(frame.local(line.points));
  for (const Cut &cut : settings.cuts)
    if (!cut.is_on_edges)
      for (const Line &line : cut.lines) lines.push_back(frame.local(line));
  std::ranges::sort(lines, line_comes_before);
  return lines;
}

/// Where the boundary lines end, and so the outline needs a node.
std::vector<Vec2> boundary_ends(const GisSettings &gis, const Frame &frame) {
  std::vector<Vec2> ends;
  for (const LineFeature &line : gis.boundary_lines)
    if (line.points.front() != line.points.back())
      ends.insert(ends.end(), {frame.local(line.points.front()), frame.local(line.points.back())});
  std::ranges::sort(ends, comes_before);
  return ends;
}

/// Gmsh may leave out a region without an error.
void require_filled(const CoarseMesh &mesh, const Outline &outline, const Location &file) {
  double wanted = 0;
  for (const Outline::Region &region : outline.regions)
    for (const std::vector<Index> &ring : region.rings) {
      double area = 0;
      for (std::size_t k = 1; k < ring.size(); ++k) area += cross(outline.points[ring[k - 1]], outline.points[ring[k]]);
      wanted += &ring == region.rings.data() ? std::abs(area) : -std::abs(area);
    }
  double filled = 0;
  for (const CoarseMesh::Cell &cell : mesh.cells)
    filled += std::abs(cross(mesh.points[cell[1]] - mesh.points[cell[0]], mesh.points[cell[2]] - mesh.points[cell[0]]));
  if (!(std::abs(filled - wanted) < 1e-6 * wanted))
    throw InputError(file,
                     fmt::format("Gmsh has meshed {:.8g} of the domain's {:.8g} m^2. Look for rings or break lines "
                                 "that nearly touch, or lower 'Mesh/Cell size'.",
                                 filled / 2, wanted / 2));
}

} // namespace

Drawing::Drawing(const MeshSettings &settings, const Frame &frame, const std::vector<Frame::Polygon> &polygons,
                 const SizeFunction &sizes, double n_cells)
    : frame(frame), outline(polygons, followed_lines(settings, frame), boundary_ends(*settings.gis, frame), sizes),
      sizes([sizes, factor = triangle_factor(settings)](Vec2 point) { return factor * sizes(point); }),
      recipe(recipe_of(outline, n_cells, triangle_factor(settings))) {
  const std::vector<LineFeature> &lines = settings.gis->break_lines;
  if (lines.empty() ||
      !std::ranges::all_of(outline.regions, [](const auto &own) { return own.inner_segments.empty(); }))
    return;
  const PolygonIndex inside(polygons);
  const auto is_inside = [&](Vec2 point) {
    return inside.find(frame.local(point), sizes(outline.points[0])) != no_index;
  };
  if (std::ranges::none_of(lines, [&](const LineFeature &line) { return std::ranges::any_of(line.points, is_inside); }))
    log::warn(settings.section.where("Break lines").prefix() +
              "no break line enters the domain. Check their coordinates.");
}

CoarseMesh Drawing::triangles(const Location &file, GeneratedMesh &generated) const {
  MeshFile mesh = triangles_of(*this, file, generated);
  require_filled(mesh, outline, file);
  orient_cells(mesh);
  return std::move(static_cast<CoarseMesh &>(mesh));
}

CoarseMesh Drawing::mended_triangles(const Location &file, GeneratedMesh &generated) const {
  CoarseMesh mesh = with_wide_angles(triangles(file, generated), outline.points, sizes, is_coast);
  mesh.edges.clear();
  const auto angle = [&](const CoarseMesh::Cell &cell) {
    return least_angle_of(mesh.points[cell[0]], mesh.points[cell[1]], mesh.points[cell[2]]);
  };
  if (const CoarseMesh::Cell worst = std::ranges::min(mesh.cells, {}, angle); angle(worst) < least_mesh_angle) {
    const Vec2 place = frame.global(mesh.centre(worst));
    log::warn(fmt::format("{}the mesh has an angle of {:.3g} degrees at ({:.9g}, {:.9g}), between lines that it must "
                          "follow. Let break lines and levees meet each other and the outline at a wider angle.",
                          file.prefix(), angle(worst) / degree, place.x, place.y));
  }
  return mesh;
}

} // namespace shoal
