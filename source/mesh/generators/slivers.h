#pragma once

#include "geometry/spatial_index.h"

namespace shoal {

/// The ground between a levee's line and the edges that stand for it, which the mesh has on the wrong side. Points
/// elsewhere stay as they are.
class Slivers {
public:
  /// An edge's two ends, then the nearest points of the line to its second and its first.
  using Sliver = std::array<Vec2, 4>;
  explicit Slivers(const std::vector<Sliver> &slivers);

  /// A point on the side of the line that the mesh takes this one to be on.
  Vec2 across_line(Vec2 point) const { return mirrored(point, 2); }
  /// A point that the mesh takes to be on this one's side of the line.
  Vec2 across_edges(Vec2 point) const { return mirrored(point, 0); }

private:
  Vec2 mirrored(Vec2 point, std::size_t first_corner) const;

  std::vector<Sliver> slivers;
  PolygonIndex index;
};

} // namespace shoal
