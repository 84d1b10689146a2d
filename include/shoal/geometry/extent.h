/// @file
/// Bounding boxes.
#pragma once

#include <shoal/base/types.h>

namespace shoal {

/// The least rectangle round some points.
struct Extent {
  /// The corner of least x and y.
  Vec2 lower{infinity, infinity};
  /// The opposite corner.
  Vec2 upper{-infinity, -infinity};

  /// Grows to hold the point.
  void enclose(Vec2 point) {
    lower = {std::fmin(lower.x, point.x), std::fmin(lower.y, point.y)};
    upper = {std::fmax(upper.x, point.x), std::fmax(upper.y, point.y)};
  }
  /// True until a point is enclosed.
  bool is_empty() const { return lower.x > upper.x; }
  /// Its width and height.
  Vec2 size() const { return upper - lower; }
  /// Midway between the corners.
  Vec2 centre() const { return 0.5 * (lower + upper); }
};

} // namespace shoal
