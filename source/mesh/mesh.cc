#include <shoal/base/limits.h>
#include <shoal/base/mpi.h>
#include <shoal/base/text.h>
#include <shoal/mesh/mesh.h>

#include <fmt/core.h>

#include <algorithm>

namespace shoal {
namespace {

Key child_key(Key parent, Index child) { return scramble(5 * parent + child + 1); }

} // namespace

MeshSettings::MeshSettings(const Section &section) : section(section) {
  source = section.choice("Source", section.is_set("File") ? "file" : "rectangle", {"rectangle", "annulus", "file"},
                          "Where the mesh comes from. Setting File implies file.");
  const std::string reason = "Mesh/Source is " + source;
  const Section rectangle = section.only_if(source == "rectangle", reason);
  lower = rectangle.pair("Lower corner", "0, 0", "The rectangle's corner of least x and y [m].");
  upper = rectangle.pair("Upper corner", "1, 1", "The opposite corner [m].");
  if (rectangle.is_used() && (upper.x <= lower.x || upper.y <= lower.y))
    section.fail("Upper corner", "must lie above and to the right of 'Lower corner'.");
  const Section annulus = section.only_if(source == "annulus", reason);
  radii = annulus.pair("Radii", "1, 2",
                       "The inner and outer radius of the annulus, which is centred on the origin [m].", positive);
  angles =
      annulus.pair("Angles", "0, 90", "The sector's first and last angle, anticlockwise from the x axis [degrees].");
  if (radii.y <= radii.x) section.fail("Radii", "must give the inner radius first.");
  if (angles.y <= angles.x || angles.y > angles.x + 360) section.fail("Angles", "must rise, by 360 degrees at most.");
  cells = section.only_if(source != "file", reason)
              .pair("Cells", "10, 10",
                    "Cells along x and y, or along the radius and the arc. With triangles, each is cut in two.", {1});
  if (cells.x != std::floor(cells.x) || cells.y != std::floor(cells.y))
    section.fail("Cells", "must be two whole numbers.");
  if (source == "annulus" && (angles.y - angles.x) / cells.y > 120)
    section.fail("Cells", "must give the arc a cell for every 120 degrees at least.");
  const Section from_file = section.only_if(source == "file", reason);
  file = from_file.file("File", "A Gmsh (.msh, .geo), ADCIRC (.14, .grd, .gr3) or SMS (.2dm) mesh.");
  from_file.require("File");
  bed_factor =
      from_file.flag("Flip depth sign", false, "The file holds elevations where its format has depths, or the reverse.")
          ? -1
          : 1;
  shape = section.choice("Cell shape", "auto", {"auto", "quadrilateral", "triangle"},
                         "With auto, a file keeps its own shape, and mixed cells become triangles.");
  metric.geographic =
      section.choice("Coordinates", "cartesian", {"cartesian", "geographic"},
                     "Metres, or degrees of longitude and latitude. Gauges and fields use the same.") == "geographic";
  refinements = section.integer("Refinements", 0, "How often every cell is cut in four.", {0, 20});
  removed = section.optional_field("Remove cells where", "",
                                   "Cells at whose centre this is not 0 are removed, before any refinement. Their "
                                   "outline is a wall named obstacle.");
  map_x = section.optional_field("Map x", "", "Moves the mesh's point (x, y) to this x, at every level of refinement.");
  map_y = section.optional_field("Map y", "", "Moves the mesh's point (x, y) to this y.");
  for (const std::string &circle :
       split(section.text("Circles", "",
                          "'x, y, radius; ...': boundary edges with both ends on one of these are refined onto it."),
             ';')) {
    const std::vector<double> numbers = section.numbers_in("Circles", circle, 3);
    circles.push_back({{numbers[0], numbers[1]}, numbers[2]});
  }
  perturbation = section.number("Perturbation", "0",
                                "Moves each inner node at random, by this fraction of its shortest edge.", {0, 0.3});
  seed =
      section.only_if(perturbation > 0, "Mesh/Perturbation is 0").integer("Seed", 1, "Of the perturbation.", {0, 1e9});
}

Mesh::Mesh(const MeshSettings &settings, bool for_adaptivity) : settings(settings), refinements(settings.refinements) {
  if (settings.source == "file") {
    coarse = read_mesh(settings.file, settings.section.where("File"));
    for (double &bed : coarse.bed) bed *= settings.bed_factor;
    label_outline(coarse, {"unnamed", {"0"}}, {settings.file.string()});
  } else {
    check_size(settings.cells.x * settings.cells.y);
    const auto nx = static_cast<Index>(settings.cells.x);
    const auto ny = static_cast<Index>(settings.cells.y);
    coarse = settings.source == "annulus" ? annulus_mesh(settings.radii, settings.angles, nx, ny)
                                          : rectangle_mesh(settings.lower, settings.upper, nx, ny);
  }
  const bool cut = settings.shape == "triangle" || !has_only_convex_quadrilaterals(coarse);
  if (cut) cut_into_triangles(coarse);
  check_size(std::ldexp(coarse.cells.size(), 2 * refinements));
  index_edges();
  if (cut && settings.shape == "quadrilateral") refine_coarse_mesh(true);

  if (settings.removed) remove_cells();
  if (for_adaptivity && has_triangles()) refine_coarse_mesh(true);
  sort_cells(coarse);

  lower = {infinity, infinity};
  upper = -lower;
  for (const auto &edge : coarse.edges)
    for (const Index end : {edge.first, edge.second}) {
      const Vec2 point = mapped(coarse.points[end]);
      lower = {std::min(lower.x, point.x), std::min(lower.y, point.y)};
      upper = {std::max(upper.x, point.x), std::max(upper.y, point.y)};
    }
  if (settings.metric.geographic && (lower.y <= -90 || upper.y >= 90 || lower.x < -360 || upper.x > 720))
    settings.section.fail(
        "Coordinates",
        fmt::format(
            "is geographic, but the mesh spans ({:g}, {:g}) to ({:g}, {:g}), which are not degrees. Use cartesian.",
            lower.x, lower.y, upper.x, upper.y));
}

void Mesh::check_size(double cells) const {
  if (cells > limits::cells_per_rank * mpi::size())
    throw InputError(settings.section.where(settings.refinements > 0 ? "Refinements" : "Cells"),
                     fmt::format("the mesh would have {:.3g} cells, above the limit of {:.3g} for each rank. Use fewer "
                                 "cells or refinements, or more ranks.",
                                 cells, limits::cells_per_rank));
}

void Mesh::index_edges() {
  tagged_edges = KeyMap(coarse.edges.size());
  for (Index e = 0; e < coarse.edges.size(); ++e)
    tagged_edges.insert(pair_key(coarse.edges[e].first, coarse.edges[e].second), e);
}

Element Mesh::element(Index cell) const {
  const CoarseMesh::Cell &points = coarse.cells[cell];
  Element result{scramble(~Key{cell}), n_corners(points), {}, {}};
  for (Index k = 0; k < result.n; ++k) {
    result.corners[k] = {scramble(points[k]), coarse.points[points[k]], coarse.bed.empty() ? 0 : coarse.bed[points[k]]};
    if (const Index edge = tagged_edges.find(pair_key(points[k], points[(k + 1) % result.n])); edge != no_index)
      result.tags[k] = coarse.edges[edge].tag;
  }
  return result;
}

Vertex Mesh::midpoint(const Vertex &a, const Vertex &b, bool on_boundary) const {
  Vertex middle{pair_key(a.key, b.key), 0.5 * (a.point + b.point), (a.bed + b.bed) / 2};
  if (settings.source == "annulus") {
    const Vec2 bisector = a.point / norm(a.point) + b.point / norm(b.point);
    middle.point = (norm(a.point) + norm(b.point)) / (2 * norm(bisector)) * bisector;
  }
  for (const auto &circle : settings.circles) {
    const auto lies_on = [&](Vec2 point) { return std::abs(norm(point - circle.centre) / circle.radius - 1) < 1e-4; };
    if (on_boundary && lies_on(a.point) && lies_on(b.point))
      middle.point =
          circle.centre + circle.radius / norm(middle.point - circle.centre) * (middle.point - circle.centre);
  }
  return middle;
}

Vertex Mesh::centre(const Element &element, const std::array<Vertex, 4> &midpoints) const {
  // A quadrilateral's centre is the transfinite one, which follows curved edges.
  const double of_midpoints = element.n == 4 ? 0.5 : 1. / 3;
  const double of_corners = element.n == 4 ? -0.25 : 0;
  const Vertex &origin = element.corners[0];
  Vertex result{child_key(element.key, 4), origin.point, origin.bed};
  for (Index k = 0; k < element.n; ++k) {
    result.point +=
        of_midpoints * (midpoints[k].point - origin.point) + of_corners * (element.corners[k].point - origin.point);
    result.bed += (element.corners[k].bed - origin.bed) / element.n;
  }
  return result;
}

std::array<Element, 4> Mesh::corner_quadrilaterals(const Element &parent) const {
  const Index n = parent.n;
  std::array<Vertex, 4> middle;
  for (Index k = 0; k < n; ++k)
    middle[k] = midpoint(parent.corners[k], parent.corners[(k + 1) % n], parent.tags[k].boundary >= 0);
  const Vertex inner = centre(parent, middle);
  std::array<Element, 4> result;
  // Each child keeps its parent's orientation: its corner k is the parent's.
  for (Index k = 0; k < n; ++k) {
    const Index before = (k + n - 1) % n;
    result[k] = {child_key(parent.key, k), 4, {}, {}};
    result[k].corners[k] = parent.corners[k];
    result[k].corners[(k + 1) % 4] = middle[k];
    result[k].corners[(k + 2) % 4] = inner;
    result[k].corners[(k + 3) % 4] = middle[before];
    result[k].tags[k] = parent.tags[k];
    result[k].tags[(k + 3) % 4] = parent.tags[before];
  }
  return result;
}

std::array<Element, 4> Mesh::children(const Element &parent) const {
  std::array<Element, 4> result = corner_quadrilaterals(parent);
  if (parent.n == 4) return result;
  result[3] = {child_key(parent.key, 3), 3, {}, {}};
  for (Index k = 0; k < 3; ++k) {
    const Element kite = result[k];
    result[k] = {kite.key,
                 3,
                 {kite.corners[k], kite.corners[k + 1], kite.corners[(k + 3) % 4]},
                 {kite.tags[k], {}, kite.tags[(k + 3) % 4]}};
    result[3].corners[k] = kite.corners[k + 1];
  }
  return result;
}

Vec2 Mesh::mapped(Vec2 point) const {
  return {settings.map_x ? settings.map_x->checked(point) : point.x,
          settings.map_y ? settings.map_y->checked(point) : point.y};
}

void Mesh::refine_coarse_mesh(bool into_quadrilaterals) {
  CoarseMesh finer{{}, {}, {}, {}, {}, coarse.boundaries, coarse.weirs};
  KeyMap indices(4 * coarse.cells.size());
  for (Index c = 0; c < coarse.cells.size(); ++c)
    for (const Element &child : into_quadrilaterals ? corner_quadrilaterals(element(c)) : children(element(c))) {
      if (child.n == 0) continue;
      CoarseMesh::Cell &cell = finer.cells.emplace_back(CoarseMesh::Cell{0, 0, 0, no_index});
      for (Index k = 0; k < child.n; ++k) {
        cell[k] = indices.insert(child.corners[k].key, finer.points.size());
        if (cell[k] < finer.points.size()) continue;
        finer.points.push_back(child.corners[k].point);
        if (!coarse.bed.empty()) finer.bed.push_back(child.corners[k].bed);
      }
      for (Index k = 0; k < child.n; ++k)
        if (child.tags[k].boundary >= 0) finer.edges.push_back({cell[k], cell[(k + 1) % child.n], child.tags[k]});
    }
  coarse = std::move(finer);
  index_edges();
}

void Mesh::remove_cells() {
  const std::size_t removed = std::erase_if(
      coarse.cells, [&](const auto &cell) { return settings.removed->checked(mapped(coarse.centre(cell))) != 0; });
  if (coarse.cells.empty())
    settings.section.fail("Remove cells where", "removes every cell. It must be 0 where water may go.");
  if (removed == 0)
    settings.section.fail("Remove cells where", "holds at no cell's centre. Use smaller cells, or widen the obstacle.");
  label_outline(coarse, {"obstacle", {}, "wall"}, settings.section.where());
  index_edges();
}

} // namespace shoal
