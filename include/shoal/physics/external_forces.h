/// @file
/// Rotation, rain, weather and the tidal potential.
#pragma once

#include <shoal/input/parameters.h>
#include <shoal/physics/tides.h>
#include <shoal/physics/weather/atmosphere.h>

namespace shoal {

class Shelter;
class Weather;

/// What drives the water from outside: the part of a Problem that is rotation, rain, weather and the tidal potential.
/// A solver samples it through a Forcing.
struct ExternalForces {
  /// The case's ramp, which a boundary or a force takes unless it has its own.
  Ramp own_ramp() const { return {ramp_start, ramp_time}; }
  /// Its value, from 0 to 1.
  double ramp(double time) const { return own_ramp()(time); }
  /// Ramped, divided by the water's density, and without shelter [m^2/s^2]. For many points, Forcing is far quicker.
  Vec2 wind_stress(Vec2 point, double time) const;
  /// From any source.
  bool has_wind() const { return weather || !wind_x.is_zero() || !wind_y.is_zero(); }
  /// From any source.
  bool has_pressure() const;
  /// If false, Problem::head is 0 everywhere.
  bool has_head() const { return has_pressure() || !potential.empty(); }

  /// f [1/s].
  Field coriolis;
  /// Negative for evaporation [m/s].
  Field rainfall;
  /// The wind's stress [Pa], or its velocity at 10 m [m/s].
  Field wind_x, wind_y;
  /// Which of the two those are.
  bool wind_is_velocity = false;
  /// Of the air [Pa].
  std::optional<Field> pressure;
  /// A storm or gridded weather, in place of the wind's fields, and of `pressure` if it has one; or null.
  std::shared_ptr<Weather> weather;
  /// Null if the land takes nothing from the wind.
  std::shared_ptr<const Shelter> shelter;
  /// Densities, the drag law and the weather's ramp.
  Atmosphere atmosphere;
  /// Empty if the case has none.
  TidalPotential potential;
  /// Of own_ramp() [s].
  double ramp_time = 0, ramp_start = 0;

protected:
  /// No weather takes the air's pressure further from the usual [Pa].
  static constexpr double greatest_pressure_difference = 3e4;
  /// From the section Physics: all but the potential.
  void read_forces(const Section &physics);

private:
  void read_rotation(const Section &physics);
  void read_weather(const Section &physics);
  void read_atmosphere(const Section &physics);
};

} // namespace shoal
