#pragma once

#include <algorithm>
#include <cmath>

namespace shoal {

/// Bed friction is -k U, with k = c for the linear law and k = Cf |u| / D for the others, where
///   quadratic and Chezy: Cf = c;   Manning: Cf = max(c / D^(1/3), least_drag);
///   hybrid: Cf = c (1 + (break_depth / D)^theta)^(gamma / theta).
/// c is the user's coefficient, or g / C^2 for Chezy's C, or g n^2 for Manning's n.
struct FrictionLaw {
  enum class Kind { none, linear, quadratic, manning, chezy, hybrid };
  Kind kind = Kind::none;
  double least_drag = 0;
  double break_depth = 1;
  double theta = 10;
  double gamma = 1. / 3;

  double prepared(double coefficient, double gravity) const {
    if (kind == Kind::manning) return gravity * coefficient * coefficient;
    return kind == Kind::chezy ? gravity / (coefficient * coefficient) : coefficient;
  }

  /// k.
  double rate(double c, double depth, double speed) const {
    if (kind == Kind::none) return 0;
    if (kind == Kind::linear) return c;
    if (kind == Kind::manning) c = std::max(c / std::cbrt(depth), least_drag);
    if (kind == Kind::hybrid) c *= std::pow(1 + std::pow(break_depth / depth, theta), gamma / theta);
    return c * speed / depth;
  }
};

} // namespace shoal
