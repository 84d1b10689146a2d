#pragma once

#include <shoal/base/types.h>

#include <deal.II/base/point.h>

// Conversions between our plain types and deal.II's.
namespace shoal {

inline dealii::Point<2> to_point(Vec2 vector) { return {vector.x, vector.y}; }
inline Vec2 to_vec(const dealii::Tensor<1, 2> &tensor) { return {tensor[0], tensor[1]}; }

/// The corner, counted anticlockwise, at a vertex of deal.II's, which numbers a quadrilateral's row by row. It is its
/// own inverse.
constexpr Index corner_at_vertex(Index vertex, Index corners) {
  return corners == 4 && vertex > 1 ? 5 - vertex : vertex;
}

} // namespace shoal
