/// Quadrature rules, without deal.II's headers.
#pragma once

#include <shoal/base/types.h>

#include <vector>

namespace shoal {

/// Gauss points and weights on the unit triangle or square.
struct Quadrature {
  /// On the triangle, or else on the square.
  Quadrature(bool triangle, unsigned points_per_direction);
  /// In the unit cell.
  std::vector<Vec2> points;
  /// By point. They add up to the unit cell's area.
  std::vector<double> weights;
};

} // namespace shoal
