#pragma once

#include <shoal/geometry/extent.h>

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <algorithm>

namespace shoal {

/// The rectangle round two points, wider by `margin` on each side.
inline Extent box_round(Vec2 a, Vec2 b, double margin = 0) {
  return {{std::min(a.x, b.x) - margin, std::min(a.y, b.y) - margin},
          {std::max(a.x, b.x) + margin, std::max(a.y, b.y) + margin}};
}

/// Where the foot of the perpendicular from a point lies on the line from a, at 0, to b, at 1.
inline double part_along(Vec2 point, Vec2 a, Vec2 b) { return a == b ? 0 : dot(point - a, b - a) / dot(b - a, b - a); }

inline Vec2 nearest_on_segment(Vec2 point, Vec2 a, Vec2 b) {
  return a + std::clamp(part_along(point, a, b), 0., 1.) * (b - a);
}

inline double distance_to_segment(Vec2 point, Vec2 a, Vec2 b) {
  return norm(point - a - std::clamp(part_along(point, a, b), 0., 1.) * (b - a));
}

/// True if the point is inside the ring of corners, or on it.
bool ring_holds(std::span<const Vec2> corners, Vec2 point);
/// 0 inside.
double distance_to_ring(std::span<const Vec2> corners, Vec2 point);

/// Rectangles, numbered in their order, in an R-tree.
class BoxIndex {
public:
  explicit BoxIndex(const std::vector<Extent> &boxes = {});
  void add(const Extent &box);
  /// Those that meet the box, in rising order.
  std::vector<Index> meeting(const Extent &box) const;

private:
  struct Tree;
  std::shared_ptr<Tree> tree;
};

/// Finds the polygon that holds a point.
class PolygonIndex {
public:
  /// Its rings, each of which ends where it starts.
  using Polygon = std::vector<std::vector<Vec2>>;
  explicit PolygonIndex(const std::vector<Polygon> &polygons);

  /// The last one that holds the point, or whose outline is within `tolerance` of it; or no_index.
  Index find(Vec2 point, double tolerance = 0) const;

private:
  struct Shape {
    std::vector<std::array<Vec2, 2>> edges;
    /// Only if they are many.
    std::optional<BoxIndex> edge_boxes;

    bool holds(Vec2 point, double tolerance) const;
  };
  std::vector<Shape> shapes;
  BoxIndex boxes;
};

} // namespace shoal
