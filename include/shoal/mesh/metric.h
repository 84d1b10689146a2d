/// @file
/// Distances on a plane or on the sphere, either of which may be periodic.
#pragma once

#include <shoal/base/types.h>

namespace shoal {

/// In rad/s.
constexpr double earth_rotation = 7.29212e-5;

/// Turns differences of mesh coordinates into metres east and north. Longitude and latitude get each cell's own scale.
struct Metric {
  /// In metres: Clarke's equatorial radius of 1866, as in ADCIRC.
  static constexpr double earth_radius = shoal::earth_radius;
  /// Coordinates are degrees of longitude and latitude, not metres.
  bool geographic = false;
  /// The distances along x and y after which the mesh repeats, in its coordinates; 0 where it does not.
  Vec2 period = {};

  /// Of the places that are the same as `point` on a periodic mesh, returns the one that is nearest to `reference`.
  Vec2 nearest_image(Vec2 point, Vec2 reference) const {
    if (period.x > 0) point.x -= period.x * std::round((point.x - reference.x) / period.x);
    if (period.y > 0) point.y -= period.y * std::round((point.y - reference.y) / period.y);
    return point;
  }

  /// Metres for each unit of x and of y at the point.
  Vec2 scale(Vec2 point) const {
    return geographic ? earth_radius * degree * Vec2{std::cos(point.y * degree), 1} : Vec2{1, 1};
  }
  /// tan(latitude) / radius [1/m]. With it, div a = a_x,x + a_y,y - curvature a_y, and water that runs east at u turns
  /// as if f were f + curvature u.
  double curvature(Vec2 point) const { return geographic ? std::tan(point.y * degree) / earth_radius : 0; }
  /// In metres east and north, with the scale of the midpoint. On a periodic mesh it takes the shortest way.
  Vec2 displacement(Vec2 from, Vec2 to) const {
    to = nearest_image(to, from);
    return geographic ? scaled(to - from, scale(0.5 * (from + to))) : to - from;
  }
};

} // namespace shoal
