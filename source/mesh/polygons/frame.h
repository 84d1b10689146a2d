#pragma once

#include "geometry/spatial_index.h"
#include <shoal/mesh/metric.h>

namespace shoal {

/// The plane in which a domain is meshed, in metres from its corner. Points are rounded to a micrometre and put in one
/// order, so that the mesh does not depend on the format or the coordinate system in which they were saved.
class Frame {
public:
  using Line = std::vector<Vec2>;
  using Polygon = PolygonIndex::Polygon;

  /// With `keeps_angles`, degrees get Mercator's projection. Otherwise they are only scaled.
  Frame(const Extent &extent, const Metric &metric, bool keeps_angles = true);

  Vec2 local(Vec2 point) const;
  Line local(Line line) const;
  std::vector<Polygon> local(std::vector<Polygon> polygons) const;
  Vec2 global(Vec2 point) const;
  std::vector<Polygon> global(std::vector<Polygon> polygons) const;
  /// Returns the length in the plane of a metre on the ground, at a local point.
  double stretch(Vec2 point) const;

  /// The local corner opposite the origin.
  Vec2 size;

private:
  /// Returns Mercator's ordinate on the unit sphere.
  double ordinate(Vec2 point) const { return origin_ordinate + degree * point.y / scale.x; }

  Vec2 origin, scale;
  bool is_mercator;
  double origin_ordinate;
};

/// Orders points by x, and then by y.
inline bool comes_before(Vec2 a, Vec2 b) { return std::pair(a.x, a.y) < std::pair(b.x, b.y); }
inline bool line_comes_before(const Frame::Line &a, const Frame::Line &b) {
  return std::ranges::lexicographical_compare(a, b, comes_before);
}

/// Of a ring that ends where it starts; positive if it runs anticlockwise.
double signed_area(const Frame::Line &ring);
/// Without its holes.
double area_of(const Frame::Polygon &polygon);
double area_of(const std::vector<Frame::Polygon> &polygons);
Extent extent_of(const std::vector<Frame::Polygon> &polygons);
/// Each anticlockwise ring becomes a polygon, and each clockwise one a hole of the smallest that holds it.
std::vector<Frame::Polygon> polygons_of(std::vector<Frame::Line> rings);

} // namespace shoal
