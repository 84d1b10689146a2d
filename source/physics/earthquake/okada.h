#pragma once

#include <shoal/base/types.h>

namespace shoal {

/// A rectangle that slips in an elastic half-space with equal Lame constants. Okada (1985), Bull. Seismol. Soc. Am. 75,
/// 1135-1154. In his axes x runs along the strike, y to its left, and z up. The lower edge runs from x = 0 to `length`,
/// below y = 0.
class Dislocation {
public:
  /// Of the upper side against the lower: along the strike, up the dip, and apart.
  struct Slip {
    double strike = 0, dip = 0, opening = 0;
  };
  /// Along x, y and z.
  using Displacement = std::array<double, 3>;

  /// `depth` is that of the lower edge. The upper edge must be below the surface. The dip is in degrees.
  Dislocation(double length, double width, double depth, double dip, Slip slip);

  /// Returns the displacement of a point of the surface.
  Displacement operator()(Vec2 point) const;

private:
  Displacement corner(double xi, double eta, double q) const;

  double length, width, depth, sine, cosine;
  Slip slip;
};

} // namespace shoal
