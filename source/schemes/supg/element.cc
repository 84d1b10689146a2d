#include "schemes/supg/element.h"
#include <shoal/explicit/cell_geometry.h>

namespace shoal::supg {
namespace {

/// These two give a point on the unit cell. Node 0 is its origin, and the others follow anticlockwise.
Element::Point linear_point(Vec2 unit) {
  return {1. / 6, {1 - unit.x - unit.y, unit.x, unit.y, 0}, {Vec2{-1, -1}, Vec2{1, 0}, Vec2{0, 1}, Vec2{}}};
}

Element::Point bilinear_point(Vec2 unit) {
  const auto [s, t] = unit;
  return {0.25,
          {(1 - s) * (1 - t), s * (1 - t), s * t, (1 - s) * t},
          {Vec2{t - 1, s - 1}, Vec2{1 - t, -s}, Vec2{t, s}, Vec2{-t, 1 - s}}};
}

Vec2 gauss_point(bool is_triangle, Index q) {
  if (is_triangle) return {q == 1 ? 2. / 3 : 1. / 6, q == 2 ? 2. / 3 : 1. / 6};
  const double offset = 1 / std::sqrt(12.);
  return {0.5 + (q % 2 == 0 ? -offset : offset), 0.5 + (q < 2 ? -offset : offset)};
}

} // namespace

Element::Element(const Grid &grid, Index cell) : size(cell_size(grid, cell)) {
  const auto ring = grid.cell_nodes[cell];
  for (Index k = 0; k < 4; ++k) nodes[k] = ring[k % ring.size()];
  const CellMap map(grid, cell);
  for (Index q = 0; q < ring.size(); ++q) {
    const Vec2 unit = gauss_point(map.is_triangle(), q);
    const auto [along, across] = map.tangents(unit);
    Point &point = points[q] = map.is_triangle() ? linear_point(unit) : bilinear_point(unit);
    point.weight *= map.jacobian(unit);
    for (Vec2 &gradient : point.gradients)
      gradient = turn_left(gradient.y * along - gradient.x * across) / map.jacobian(unit);
  }
}

} // namespace shoal::supg
