#pragma once

#include <shoal/base/types.h>

namespace shoal {

/// Turns differences of mesh coordinates into metres east and north. Longitude and latitude get each cell's own scale,
/// and the curvature terms in tan(latitude) are left out, as in ADCIRC's CPP form.
struct Metric {
  static constexpr double earth_radius = 6378206.4;
  bool geographic = false;

  Vec2 scale(Vec2 point) const {
    return geographic ? earth_radius * degree * Vec2{std::cos(point.y * degree), 1} : Vec2{1, 1};
  }
  Vec2 displacement(Vec2 from, Vec2 to) const {
    return geographic ? scaled(to - from, scale(0.5 * (from + to))) : to - from;
  }
};

} // namespace shoal
