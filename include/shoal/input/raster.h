/// @file
/// Data on a lattice.
#pragma once

#include <shoal/input/field.h>

#include <functional>
#include <memory>
#include <vector>

namespace shoal {

class RasterTiles;

/// Values on a lattice, interpolated bilinearly. It covers half a spacing beyond its outer points.
struct Raster {
  /// Each axis rises or falls.
  std::vector<double> xs;
  /// The rows' coordinates, as `xs` are the columns'.
  std::vector<double> ys;
  /// Values are degrees, interpolated the short way round.
  bool is_angle = false;
  /// x is longitude, so that x + 360 is the same place.
  bool wraps = false;
  /// For messages.
  Location where;
  /// The values, which are read when they are first needed.
  std::shared_ptr<RasterTiles> tiles = {};
  /// Multiplies the values.
  double factor = 1;
  /// For a lattice that is turned or curved: where a point lies along `xs` and `ys`.
  std::function<Vec2(Vec2)> to_lattice = {};
  /// Where its pixels lie.
  Extent extent = {};
  /// In x and y.
  Vec2 pixel_size = {};
  /// A point within a pixel or so of the data takes the value beside it.
  bool reaches_past_data = false;

  /// A point outside the raster, or one that needs a missing value, is an InputError.
  double operator()(Vec2 point, double time = 0) const;
  /// NaN unless the point is on a pixel that has data, or on its edge. Missing neighbours have no weight.
  double value_or_gap(Vec2 point) const;
  /// The value in a column and a row, which is needed at `point`. A missing one is an InputError.
  double pixel(std::size_t column, std::size_t row, Vec2 point) const;
};

/// The longitude of the same meridian that is nearest to `near`.
inline double longitude_near(double longitude, double near) {
  return longitude - 360 * std::round((longitude - near) / 360);
}

/// n points from `first`, `spacing` apart.
std::vector<double> even_axis(double first, double spacing, std::size_t n);

} // namespace shoal
