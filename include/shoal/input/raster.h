#pragma once

#include <shoal/base/errors.h>
#include <shoal/base/types.h>

#include <vector>

namespace shoal {

/// Values on a lattice, interpolated bilinearly. It covers half a spacing beyond its outer points.
struct Raster {
  /// Each axis rises or falls.
  std::vector<double> xs;
  std::vector<double> ys;
  /// x runs fastest; NaN is no data.
  std::vector<double> values;
  bool is_angle = false;
  /// x is longitude, so that x + 360 is the same place.
  bool wraps = false;
  Location where;

  /// A point outside the raster, or one that needs a missing value, is an InputError.
  double operator()(Vec2 point, double time = 0) const;
};

/// n points from `first`, `spacing` apart.
std::vector<double> even_axis(double first, double spacing, std::size_t n);

} // namespace shoal
