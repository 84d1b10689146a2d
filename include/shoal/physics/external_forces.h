/// @file
/// Rotation, rain and weather.
#pragma once

#include <shoal/input/parameters.h>
#include <shoal/physics/tides.h>
#include <shoal/physics/weather/atmosphere.h>

namespace shoal {

class Shelter;
class Weather;

/// The part of a Problem that is rotation, rain and weather. Several source terms, boundaries and results share these
/// data.
struct ExternalForces {
  /// The case's ramp, which a boundary or a force takes unless it has its own.
  Ramp own_ramp() const { return {ramp_start, ramp_time}; }
  /// Its value, from 0 to 1.
  double ramp(double time) const { return own_ramp()(time); }
  /// From any source.
  bool has_wind() const { return weather || !wind_x.is_zero() || !wind_y.is_zero(); }
  /// From any source.
  bool has_pressure() const;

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
  /// Of own_ramp() [s].
  double ramp_time = 0, ramp_start = 0;

protected:
  /// No weather takes the air's pressure further from the usual [Pa].
  static constexpr double greatest_pressure_difference = 3e4;
  /// From the section Physics.
  void read_forces(const Section &physics);

private:
  void read_rotation(const Section &physics);
  void read_weather(const Section &physics);
  void read_atmosphere(const Section &physics);
};

} // namespace shoal
