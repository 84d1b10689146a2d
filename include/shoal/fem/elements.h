#pragma once

#include <shoal/base/types.h>

#include <memory>
#include <vector>

namespace shoal {

/// Gauss points and weights on the unit triangle or square.
struct Quadrature {
  Quadrature(bool triangle, unsigned points_per_direction);
  std::vector<Vec2> points;
  std::vector<double> weights;
};

/// deal.II's Lagrange element on the unit triangle or square.
class LagrangeElement {
public:
  LagrangeElement(bool triangle, unsigned degree);

  /// Where each shape function is 1.
  std::vector<Vec2> support_points;
  double value(Index function, Vec2 unit) const;
  Vec2 gradient(Index function, Vec2 unit) const;

private:
  struct Wrapped;
  std::shared_ptr<const Wrapped> wrapped;
};

} // namespace shoal
