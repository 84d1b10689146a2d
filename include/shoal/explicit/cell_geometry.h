/// @file
/// Shapes of cells, and gradients of cell means.
#pragma once

#include <shoal/mesh/grid.h>
#include <shoal/physics/water.h>

#include <algorithm>
#include <span>

namespace shoal {

/// A cell has at most four corners and four hanging nodes.
constexpr Index max_vertices = 8;

/// Area over the longest edge, doubled for a triangle: the cell's least height.
double cell_size(const Grid &grid, Index cell);

/// The linear or bilinear map from the unit triangle or square to a cell's corners.
class CellMap {
public:
  /// Copies what it needs of the grid. Hanging nodes play no part.
  CellMap(const Grid &grid, Index cell);

  /// If not, the unit cell is the square.
  bool is_triangle() const { return triangle; }
  /// In the mesh's coordinates.
  Vec2 point(Vec2 unit) const { return origin + unit.x * along + unit.y * across + unit.x * unit.y * twist; }
  /// The inverse of point().
  Vec2 unit_point(Vec2 point) const;
  /// The derivatives of the point by the two unit coordinates, in metres.
  std::array<Vec2, 2> tangents(Vec2 unit) const {
    return {scaled(along + unit.y * twist, scale), scaled(across + unit.x * twist, scale)};
  }
  /// Square metres for each unit of area of the unit cell.
  double jacobian(Vec2 unit) const { return cross(tangents(unit)[0], tangents(unit)[1]); }

private:
  bool triangle;
  Vec2 origin, along, across, twist, scale;
};

/// A cell as triangles of its own vertices, each of which counts with the same share of its area.
struct CellTriangles {
  /// Positions in the cell's ring of nodes.
  std::array<std::array<std::uint8_t, 3>, max_vertices - 2> corners;
  /// How many of `corners` are used.
  Index count = 0;
  /// 1, or 1/2 where the triangles cover the cell twice.
  double share = 1;
};

/// A quadrilateral gives its four corner triangles at half weight. That is the bilinear element
/// under nodal quadrature: it has its lumped masses and its symmetry, and no hourglass mode.
CellTriangles triangles_of(const Grid &grid, Index cell);

/// The gradient that fits the neighbours best is the sum over the faces of weight * (neighbour - own). A boundary face
/// has no weight, and a direction in which there is no neighbour has no gradient.
std::array<Vec2, max_vertices> gradient_weights(const Grid &grid, Index cell);
/// The same over any list of cells, in which no_index stands for a boundary.
std::array<Vec2, max_vertices> gradient_weights(const Grid &grid, Index cell, std::span<const Index> others);

/// Those of all owned cells, by entry of Grid::cell_face_entries.
std::vector<Vec2> gradient_table(const Grid &grid);

/// By how much, as a part of the depth, a limiter lets a face pass the neighbours' values: 4 (spacing / extent)^2,
/// where `extent` is the domain's. It keeps smooth extremes at second order (Shu's total variation bound).
double limiter_slack(const Grid &grid, Index cell, double extent);

/// That gradient of value(cell), limited so that no inner face's midpoint lies beyond the neighbours' values and the
/// slack.
template <typename Value>
Vec2 limited_gradient(const Grid &grid, Index cell, const std::array<Vec2, max_vertices> &weights, const Value &value,
                      double slack = 0) {
  const auto faces = grid.cell_faces(cell);
  Vec2 gradient;
  double low = 0;
  double high = 0;
  for (Index k = 0; k < faces.size(); ++k)
    if (const Index other = grid.neighbour(cell, faces[k]); other != no_index) {
      const double rise = value(other) - value(cell);
      gradient += rise * weights[k];
      low = std::min(low, rise);
      high = std::max(high, rise);
    }
  double factor = 1;
  for (const Index face : faces) {
    const double rise = dot(gradient, grid.offset(cell, grid.face_centre(face)));
    if (grid.neighbour(cell, face) != no_index && std::abs(rise) > 1e-9 * (high - low))
      factor = std::min(factor, (rise > 0 ? high + slack : low - slack) / rise);
  }
  return factor * gradient;
}

/// The limited linear function through cell means, at a point of an owned cell.
Water reconstructed_water(const Grid &grid, const struct Problem &problem, const std::vector<Water> &means, Index cell,
                          Vec2 point);

} // namespace shoal
