#include "input/coordinates/georeference.h"
#include "input/field/file_sources.h"
#include "physics/sources/wind.h"
#include "physics/weather/weather.h"
#include <shoal/mesh/metric.h>
#include <shoal/physics/external_forces.h>

namespace shoal {

void ExternalForces::read_forces(const Section &physics) {
  rainfall = physics.field("Rainfall", "0", "Negative for evaporation [m/s].");
  ramp_time =
      physics
          .duration("Ramp time", "0",
                    "Boundary levels and discharges, weather and the tidal potential grow as tanh(2 t / this) [s].")
          .value_or(0);
  ramp_start =
      physics.duration("Ramp start", "0", "When that begins; it may be before the run does [s].", {}).value_or(0);
  read_weather(physics);
  read_rotation(physics);
}

void ExternalForces::read_rotation(const Section &physics) {
  const bool is_placed = physics.context().is_on_earth();
  const auto given = physics.optional_field(
      "Coriolis parameter", is_placed ? "latitude" : "0",
      "Or 'latitude', which is the default if the mesh is geographic, or has a 'CRS' or a 'Map origin' [1/s].",
      "latitude");
  if (given) {
    coriolis = *given;
    return;
  }
  if (!is_placed)
    physics.fail("Coriolis parameter", "is 'latitude', but the mesh has no place on the earth. Give a number, or set "
                                       "'Mesh/CRS', 'Physics/Map origin' or 'Mesh/Coordinates = geographic'.");
  const auto globe = Georeference::of_globe(physics.where("Coriolis parameter"), physics.context());
  const auto at_latitude = [](double latitude) { return 2 * earth_rotation * std::sin(degree * latitude); };
  coriolis = Field({[=](Vec2 point, double /*time*/) { return at_latitude(globe.from_mesh(point).y); }}, {},
                   "Coriolis parameter");
  if (!globe.is_turned()) return;
  // A projected mesh that is smaller than this part of a degree is an f-plane, at the nearest multiple of it.
  physics.context().files->extent_checks.emplace_back([=, this](Vec2 lower, Vec2 upper) {
    constexpr double plane_size = 0.1;
    if (norm(upper - lower) < plane_size * degree * Metric::earth_radius)
      coriolis = Field(at_latitude(plane_size * std::round(globe.from_mesh(0.5 * (lower + upper)).y / plane_size)));
  });
}

void ExternalForces::read_weather(const Section &physics) {
  auto storm = read_storm(physics.subsection("Storm"));
  auto grids = read_weather_grids(physics.subsection("Weather"));
  weather = storm_over_grids(physics.subsection("Storm"), std::move(storm), std::move(grids));
  const auto refuse = [&](const char *name) {
    if (physics.is_set(name))
      physics.fail(name, "is set together with a storm or gridded weather, which gives it. Keep one.");
  };
  if (weather) {
    for (const char *name : {"Wind stress x", "Wind stress y", "Wind velocity x", "Wind velocity y"}) refuse(name);
    if (weather->has_pressure) refuse("Atmospheric pressure");
  }
  wind_is_velocity =
      weather ? !weather->gives_stress : physics.is_set("Wind velocity x") || physics.is_set("Wind velocity y");
  const Section by_stress = physics.only_if(!wind_is_velocity, "a wind velocity is given");
  const Section by_velocity = physics.only_if(wind_is_velocity, "no wind velocity is given");
  const std::array stress{by_stress.field("Wind stress x", "0", "[Pa]"), by_stress.field("Wind stress y", "0", "[Pa]")};
  const std::array velocity{by_velocity.field("Wind velocity x", "0", "At 10 m, in place of the stress [m/s]."),
                            by_velocity.field("Wind velocity y", "0", "Likewise [m/s].")};
  const std::string name = wind_is_velocity ? "Wind velocity" : "Wind stress";
  const std::array wind =
      along_mesh_axes(wind_is_velocity ? velocity : stress, physics.where(name + " x"), "Physics/" + name);
  wind_x = wind[0];
  wind_y = wind[1];
  pressure = physics.optional_field("Atmospheric pressure", "", "[Pa]");
  read_atmosphere(physics);
  shelter = Shelter::read(by_velocity.subsection("Shelter"));
}

void ExternalForces::read_atmosphere(const Section &physics) {
  const Section by_velocity = physics.only_if(wind_is_velocity, "no wind velocity is given");
  const auto drag =
      by_velocity.optional_number("Wind drag", "auto", "By default Garratt's (0.75 + 0.067 |W|) / 1000.", positive);
  atmosphere.greatest_drag = by_velocity.only_if(!drag, "'Wind drag' is given")
                                 .number("Wind drag limit", "0.0035", "The most that Garratt's law gives.", positive);
  if (by_velocity.choice("Wind drag law", "garratt", {"garratt", "powell"},
                         "Powell's differs between the sectors round a storm's eye, and is Garratt's without one.") ==
          "powell" &&
      wind_is_velocity) {
    if (drag) physics.fail("Wind drag law", "is set together with 'Wind drag'. Keep one.");
    if (!weather || !weather->has_pressure)
      physics.fail("Wind drag law", "needs the eye of a storm. Give a 'Storm', or gridded 'Weather' with a pressure.");
    weather->has_sectors = true;
  }
  if (drag) {
    atmosphere.drag = atmosphere.greatest_drag = *drag;
    atmosphere.drag_per_speed = 0;
  }
  atmosphere.air_density = by_velocity.number("Air density", "1.225", "[kg/m^3]", positive);
  atmosphere.reference_pressure =
      physics.only_if(has_pressure(), "no pressure is given")
          .number("Reference pressure", "101325", "From which the ramp starts, and far from a storm [Pa].");
  constexpr double standard_pressure = 101325;
  // Without weather, both may be differences from any level.
  if (weather && weather->has_pressure &&
      std::abs(atmosphere.reference_pressure - standard_pressure) > greatest_pressure_difference)
    physics.fail("Reference pressure", "is no pressure of the air at sea level. Give it in Pa, as 101325.");
  const Section any = physics.only_if(has_pressure() || has_wind(), "there is no wind or pressure");
  const bool has_waves = physics.is_set("Wave stress x") || physics.is_set("Wave stress y");
  atmosphere.water_density = (has_waves ? physics : any).number("Water density", "1000", "[kg/m^3]", positive);
  atmosphere.ramp = OwnRamp(any, "Weather ramp", "The weather's").or_else(own_ramp());
  // It has been read with the mesh's coordinate system.
  physics.only_if(!physics.context().is_geographic, "the mesh is geographic")
      .only_if(!physics.context().crs, "the mesh has a coordinate system")
      .text("Map origin", "",
            "The longitude and latitude of (0, 0), which place a cartesian mesh that has no 'CRS' [degrees].");
}

bool ExternalForces::has_pressure() const { return pressure || (weather && weather->has_pressure); }

} // namespace shoal
