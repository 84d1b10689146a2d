#include "physics/weather/weather.h"
#include "base/dispatch.h"
#include "physics/weather/shelter.h"
#include <shoal/physics/problem.h>

namespace shoal {

SampledWeather::SampledWeather(const ExternalForces &forces, const std::vector<Vec2> &points)
    : weather(*forces.weather), atmosphere(forces.atmosphere), kernels(simd::kernels<Kernels>()),
      sweep(weather.bind(points)), air(points.size()) {}

const SampledWeather::Frame &SampledWeather::frame(std::size_t k) {
  if (const auto found = frames.find(k); found != frames.end()) return found->second;
  std::fill(air.begin(), air.end(), Air{{}, atmosphere.reference_pressure});
  sweep(weather.times[k], air);
  constexpr std::size_t most_frames = 5;
  if (frames.size() == most_frames) {
    // The farthest frame gives its memory to the new one.
    const std::size_t first = frames.begin()->first;
    const std::size_t last = frames.rbegin()->first;
    auto spare = frames.extract(2 * k >= first + last ? first : last);
    spare.key() = k;
    frames.insert(std::move(spare));
  }
  Frame &result = frames[k];
  for (Column *column : {&result.u, &result.v, &result.pressure}) column->resize(air.size());
  for (std::size_t i = 0; i < air.size(); ++i) {
    result.u[i] = air[i].wind.x;
    result.v[i] = air[i].wind.y;
    result.pressure[i] = air[i].pressure - atmosphere.reference_pressure;
  }
  return result;
}

const SampledWeather::Blend &SampledWeather::blend_at(double time) {
  if (time == blend_time) return blend;
  const std::vector<double> &times = weather.times;
  const auto next = static_cast<std::size_t>(std::upper_bound(times.begin(), times.end(), time) - times.begin());
  const std::size_t k = std::max<std::size_t>(next, 1) - 1;
  const double weight = next == 0 || next == times.size() ? 0 : (time - times[k]) / (times[next] - times[k]);
  blend.before = &frame(k);
  blend.after = weight > 0 ? &frame(next) : blend.before;
  blend.weight = weight;
  blend_time = time;
  return blend;
}

Air SampledWeather::at(Index i, double time) {
  const auto [a, b, weight] = blend_at(time);
  return {{a->u[i] + weight * (b->u[i] - a->u[i]), a->v[i] + weight * (b->v[i] - a->v[i])},
          atmosphere.reference_pressure + a->pressure[i] + weight * (b->pressure[i] - a->pressure[i])};
}

void SampledWeather::find_stress(double time, double factor, Range range, Column &x, Column &y) {
  const Blend &now = blend_at(time);
  if (!weather.gives_stress) return kernels.find_stress(now, atmosphere, factor, range, x.data(), y.data());
  factor /= atmosphere.water_density;
  kernels.blend(now.before->u.data(), now.after->u.data(), now.weight, factor, range, x.data());
  kernels.blend(now.before->v.data(), now.after->v.data(), now.weight, factor, range, y.data());
}

void SampledWeather::find_pressure(double time, double factor, Range range, Column &result) {
  const Blend &now = blend_at(time);
  kernels.blend(now.before->pressure.data(), now.after->pressure.data(), now.weight, factor, range, result.data());
}

std::vector<Air> felt_air(const Problem &problem, const std::vector<Vec2> &points, const std::vector<double> &depths,
                          double time) {
  const double reference = problem.atmosphere.reference_pressure;
  const double ramp = problem.atmosphere.ramp(time);
  std::optional<SampledWeather> weather;
  if (problem.weather) weather.emplace(problem, points);
  std::vector<Air> result;
  for (Index i = 0; i < points.size(); ++i) {
    Air air = weather ? weather->at(i, time)
                      : Air{{problem.wind_x(points[i], time), problem.wind_y(points[i], time)}, reference};
    if (problem.pressure) air.pressure = (*problem.pressure)(points[i], time);
    if (!problem.wind_is_velocity) air.wind = {};
    if (problem.shelter) {
      const Shelter::Cover cover = problem.shelter->cover_at(points[i]);
      air.wind = cover.canopy * cover.slowing(problem, air.wind, depths[i]) * air.wind;
    }
    result.push_back({ramp * air.wind, reference + ramp * (air.pressure - reference)});
  }
  return result;
}

} // namespace shoal
