/// Powell's (2006) drag of the sea under a tropical cyclone, with the sectors and the curves that ADCIRC has.
#pragma once

#include "physics/weather/weather.h"

namespace shoal {

/// The weights of the sectors to the right of a storm, behind it, and to its left. They add up to 1, or to 0 where
/// there is no storm that moves. South of the equator, right and left change places.
using Sectors = std::array<double, 3>;

Sectors sectors_at(const Eye &eye, Vec2 point);

/// The drag at one place. What the weights lack of 1 goes to the atmosphere's own law.
struct DragLaw {
  const Atmosphere &atmosphere;
  Sectors weights;

  /// Returns Cd for a speed at 10 m [m/s].
  double operator()(double speed) const;
};

} // namespace shoal
