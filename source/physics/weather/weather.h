#pragma once

#include <shoal/physics/sampler.h>
#include <shoal/physics/weather/atmosphere.h>

namespace shoal {

struct ExternalForces;
struct Problem;

/// A storm, or gridded weather. It is found in sweeps over many points at its own times, and is linear between them.
class Weather {
public:
  /// Overwrites the air, which starts calm, wherever it has weather.
  using Sweep = std::function<void(double time, std::span<Air> air)>;

  /// The components of its sampler. The pressure counts from the reference.
  enum Component : std::size_t { wind_x, wind_y, pressure, n_components };

  virtual ~Weather() = default;
  /// Sets `times`, once the problem has its mesh.
  virtual void attach(const Problem &problem) = 0;
  virtual Sweep bind(const std::vector<Vec2> &points) const = 0;
  /// The eye at each point of a storm's track, in the mesh's coordinates.
  virtual std::vector<Vec2> track() const { return {}; }

  /// They rise, and cover the run.
  std::vector<double> times;
  /// Its wind is a stress [Pa].
  bool gives_stress = false;
  bool has_pressure = true;
};

/// From the subsections Storm and Weather of Physics. Each is null if the case has none.
std::unique_ptr<Weather> read_storm(const Section &section);
std::unique_ptr<Weather> read_weather_grids(const Section &section);

/// Returns the problem's weather at these points, before the ramp, with the components that Weather names.
std::shared_ptr<Sampler> sample_weather(const ExternalForces &forces, const std::vector<Vec2> &points);

} // namespace shoal
