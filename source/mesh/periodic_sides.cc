#include "mesh/periodic_sides.h"

#include <fmt/format.h>

#include <numeric>

namespace shoal {
namespace {

/// With fewer cells along a period, two edges would join the same two nodes.
constexpr double least_periodic_cells = 3;

double coordinate(Vec2 point, Index axis) { return axis == 0 ? point.x : point.y; }

void check_cell_widths(const Mesh &mesh, Index axis) {
  // The nearest image of a neighbour is the right one only if a cell spans under half the period.
  constexpr double widest_part = 0.49;
  const double widest = widest_part * coordinate(mesh.settings.metric.period, axis);
  const auto at = [&](Index point) { return coordinate(mesh.mapped(mesh.coarse.points[point]), axis); };
  for (const CoarseMesh::Cell &cell : mesh.coarse.cells)
    for (Index k = 0; k < n_corners(cell); ++k)
      if (std::abs(at(next_corner(cell, k)) - at(cell[k])) > widest)
        mesh.settings.section.fail(
            "Periodic", fmt::format("needs three cells or more along {}, none of them half as long as the mesh. Raise "
                                    "'Cells', or give those sides walls.",
                                    "xy"[axis]));
}

/// `point` lies on the lower side.
void check_map(const Mesh &mesh, Index axis, Vec2 point) {
  const Vec2 shift = scaled(mesh.settings.metric.period, axis == 0 ? Vec2{1, 0} : Vec2{0, 1});
  const Vec2 moved = mesh.mapped(point);
  if (std::abs(coordinate(moved - point, axis)) + norm(mesh.mapped(point + shift) - moved - shift) > 1e-9 * norm(shift))
    mesh.settings.section.fail(
        "Periodic",
        fmt::format("needs a map that keeps the periodic sides on their lines, and moves both alike. Change "
                    "'Map x' or 'Map y' at ({:.8g}, {:.8g}).",
                    point.x, point.y));
}

} // namespace

Vec2 enough_for_periods(const MeshSettings &settings, Vec2 cells) {
  const auto enough = [](double count, double period) {
    return std::max(count, period > 0 ? least_periodic_cells : 0);
  };
  return {enough(cells.x, settings.metric.period.x), enough(cells.y, settings.metric.period.y)};
}

int periodic_side(const MeshSettings &settings, Vec2 point, Index axis) {
  if (coordinate(settings.metric.period, axis) == 0) return -1;
  const double lower = coordinate(settings.lower, axis);
  const double upper = coordinate(settings.upper, axis);
  const double round_off = 1e-14 * (std::abs(lower) + std::abs(upper));
  const double at = coordinate(point, axis);
  return at < lower + round_off ? 0 : at > upper - round_off ? 1 : -1;
}

Vec2 on_lower_sides(const MeshSettings &settings, Vec2 point) {
  return {periodic_side(settings, point, 0) == 1 ? settings.lower.x : point.x,
          periodic_side(settings, point, 1) == 1 ? settings.lower.y : point.y};
}

std::vector<Vec2> image_shifts(const Metric &metric) {
  std::vector<Vec2> shifts;
  for (const double i : {0, -1, 1})
    for (const double j : {0, -1, 1})
      if (const Vec2 shift = scaled(metric.period, {i, j}); std::ranges::count(shifts, shift) == 0)
        shifts.push_back(shift);
  return shifts;
}

void Mesh::join_periodic_sides() {
  joined_points.resize(coarse.points.size());
  std::iota(joined_points.begin(), joined_points.end(), 0);
  const auto root = [&](Index point) {
    while (joined_points[point] != point) point = joined_points[point];
    return point;
  };
  std::vector<bool> is_joined(coarse.edges.size());
  for (Index axis = 0; axis < 2; ++axis) {
    if (coordinate(settings.metric.period, axis) == 0) continue;
    check_cell_widths(*this, axis);
    const auto along = [&](Index point) { return coordinate(coarse.points[point], 1 - axis); };
    // By side: its edges, by their middles.
    std::array<std::map<double, Index>, 2> sides;
    for (Index e = 0; e < coarse.edges.size(); ++e) {
      CoarseMesh::Edge &edge = coarse.edges[e];
      const int side = periodic_side(settings, 0.5 * (coarse.points[edge.first] + coarse.points[edge.second]), axis);
      if (side < 0) continue;
      if (along(edge.first) > along(edge.second)) std::swap(edge.first, edge.second);
      sides[side][along(edge.first) + along(edge.second)] = e;
    }
    for (const auto &[middle, e] : sides[0]) {
      const auto opposite = sides[1].find(middle);
      if (opposite == sides[1].end()) continue;
      const CoarseMesh::Edge &low = coarse.edges[e];
      const CoarseMesh::Edge &high = coarse.edges[opposite->second];
      is_joined[e] = is_joined[opposite->second] = true;
      joined_points[root(high.first)] = root(low.first);
      joined_points[root(high.second)] = root(low.second);
      // Refinement will put points between the ends.
      for (const double part : {0., 1. / 3, 1.})
        check_map(*this, axis, (1 - part) * coarse.points[low.first] + part * coarse.points[low.second]);
    }
    // An edge that is left faces a removed cell. It loses its tag here, and gets that of the obstacle below.
    for (const auto &side : sides)
      for (const auto &[middle, e] : side) coarse.edges[e].tag = {};
  }
  for (Index point = 0; point < joined_points.size(); ++point) joined_points[point] = root(point);

  index_edges();
  std::vector<std::array<Index, 2>> outline;
  for (const CoarseMesh::Cell &cell : coarse.cells)
    for (Index k = 0; k < n_corners(cell); ++k)
      if (const Index e = tagged_edges.find(pair_key(cell[k], next_corner(cell, k))); e != no_index && !is_joined[e])
        outline.push_back({cell[k], next_corner(cell, k)});
  const auto obstacle = std::ranges::find(coarse.boundaries, "obstacle", &BoundaryLabel::name);
  for (CoarseMesh::Edge &edge : coarse.edges)
    if (edge.tag.boundary < 0) edge.tag.boundary = static_cast<int>(obstacle - coarse.boundaries.begin());
  label_outline(coarse, outline, {"obstacle", {}, "wall"});
  index_edges();
}

} // namespace shoal
