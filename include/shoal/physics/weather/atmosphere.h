/// @file
/// Wind and air pressure, and what they do to the water.
#pragma once

#include <shoal/physics/ramp.h>

namespace shoal {

/// The weather at a point: the wind at 10 m, east and north [m/s], and the pressure [Pa].
struct Air {
  /// The way that it blows to [m/s].
  Vec2 wind;
  /// The whole pressure, not its departure from the usual [Pa].
  double pressure = 0;
};

/// How the air acts on the water, whatever gives the weather.
struct Atmosphere {
  /// The densities [kg/m^3], and the pressure at which the air has no head [Pa].
  double air_density = 0, water_density = 0, reference_pressure = 0;
  /// Cd = min(drag + drag_per_speed |W|, greatest_drag). These are Garratt's (1977).
  double drag = 0.75e-3, drag_per_speed = 0.067e-3, greatest_drag = 0.0035;
  /// Of the wind's stress and the pressure's head.
  Ramp ramp;

  /// Cd, for a speed at 10 m [m/s].
  double drag_at(double speed) const { return std::min(drag + drag_per_speed * speed, greatest_drag); }
  /// Over the water's density, and before the ramp.
  Vec2 stress(Vec2 wind) const { return air_density / water_density * drag_at(norm(wind)) * norm(wind) * wind; }
};

} // namespace shoal
