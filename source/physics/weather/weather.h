#pragma once

#include <shoal/base/arrays.h>
#include <shoal/physics/weather/atmosphere.h>

namespace shoal {

struct ExternalForces;
struct Problem;

/// A storm, or gridded weather. It is found in sweeps over many points at its own times, and is linear between them.
class Weather {
public:
  /// Overwrites the air, which starts calm, wherever it has weather.
  using Sweep = std::function<void(double time, std::span<Air> air)>;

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

/// The problem's weather at fixed points, before the ramp.
class SampledWeather {
public:
  SampledWeather(const ExternalForces &forces, const std::vector<Vec2> &points);

  Air at(Index i, double time);
  /// Sets them to `factor` times the stress over the water's density.
  void find_stress(double time, double factor, Range range, Column &x, Column &y);
  /// Sets it to `factor` times the pressure above the reference.
  void find_pressure(double time, double factor, Range range, Column &result);

  struct Frame {
    /// The pressure counts from the reference.
    Column u, v, pressure;
  };
  /// The frames before and after a time, and the weight of the second.
  struct Blend {
    const Frame *before = nullptr, *after = nullptr;
    double weight = 0;
  };
  struct Kernels {
    void (*find_stress)(const Blend &, const Atmosphere &, double factor, Range, double *x, double *y);
    void (*blend)(const double *before, const double *after, double weight, double factor, Range, double *result);
  };

private:
  const Blend &blend_at(double time);
  const Frame &frame(std::size_t k);

  const Weather &weather;
  const Atmosphere &atmosphere;
  Kernels kernels;
  Weather::Sweep sweep;
  std::vector<Air> air;
  /// Cells with local steps are at different times, so a few are kept.
  std::map<std::size_t, Frame> frames;
  Blend blend;
  double blend_time = not_a_number;
};

/// The wind and pressure that the water feels at these points, given its depth there: ramped and sheltered. The wind is
/// 0 if the case gives only its stress.
std::vector<Air> felt_air(const Problem &problem, const std::vector<Vec2> &points, const std::vector<double> &depths,
                          double time);

} // namespace shoal
