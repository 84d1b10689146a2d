#pragma once

#include <shoal/physics/sampler.h>
#include <shoal/physics/weather/atmosphere.h>

namespace shoal {

struct ExternalForces;
struct Problem;

/// The centre of a cyclone at one time.
struct Eye {
  /// Its place, and the way that it moves, in the mesh's coordinates. The second may have any length, or none.
  Vec2 point, heading;
  /// Its longitude and latitude; 0 if the mesh has no place on the earth.
  Vec2 degrees;
  /// Of the greatest wind [m], if a track gives it.
  double radius = 0;
};

/// A storm, gridded weather, or both. It is found in sweeps over many points at its own times, and is linear between
/// them.
class Weather {
public:
  /// Overwrites the air, which starts calm, wherever it has weather.
  using Sweep = std::function<void(double time, std::span<Air> air)>;

  /// The components of its sampler. The pressure counts from the reference. Only weather that `has_sectors` has more:
  /// the weights of Powell's three sectors.
  enum Component : std::size_t { wind_x, wind_y, pressure, first_sector };

  virtual ~Weather() = default;
  /// Sets `times`, once the problem has its mesh.
  virtual void attach(const Problem &problem) = 0;
  virtual Sweep bind(const std::vector<Vec2> &points) const = 0;
  /// The eye at each point of a storm's track, in the mesh's coordinates.
  virtual std::vector<Vec2> track() const { return {}; }
  /// Nothing while there is no cyclone. Gridded weather looks for one only if it `has_sectors`.
  virtual std::optional<Eye> eye(double time) const = 0;

  /// They rise, and cover the run.
  std::vector<double> times;
  /// Its wind is a stress [Pa].
  bool gives_stress = false;
  bool has_pressure = true;
  /// The wind's drag follows Powell's law.
  bool has_sectors = false;
};

/// From the subsections Storm and Weather of Physics. Each is null if the case has none.
std::unique_ptr<Weather> read_storm(const Section &section);
std::unique_ptr<Weather> read_weather_grids(const Section &section);
/// Lays a storm over grids, and reads how from the subsection Storm. If either is null, it returns the other.
std::unique_ptr<Weather> storm_over_grids(const Section &section, std::unique_ptr<Weather> storm,
                                          std::unique_ptr<Weather> grids);

/// Returns the problem's weather at these points, before the ramp, with the components that Weather names.
std::shared_ptr<Sampler> sample_weather(const ExternalForces &forces, const std::vector<Vec2> &points);

} // namespace shoal
