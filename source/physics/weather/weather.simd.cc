// Plain loops, which the compiler vectorises. Their ranges need not be whole batches.

#include "physics/weather/weather.h"
#include "base/dispatch.h"

namespace shoal::simd {
namespace {

void find_stress(const SampledWeather::Blend &blend, const Atmosphere &atmosphere, double factor, Range range,
                 double *__restrict x, double *__restrict y) {
  const double *u0 = blend.before->u.data();
  const double *v0 = blend.before->v.data();
  const double *u1 = blend.after->u.data();
  const double *v1 = blend.after->v.data();
  const double weight = blend.weight;
  const double scale = factor * atmosphere.air_density / atmosphere.water_density;
  const double base = atmosphere.drag;
  const double slope = atmosphere.drag_per_speed;
  const double most = atmosphere.greatest_drag;
  for (std::size_t i = range.begin; i < range.end; ++i) {
    const double u = u0[i] + weight * (u1[i] - u0[i]);
    const double v = v0[i] + weight * (v1[i] - v0[i]);
    const double speed = __builtin_sqrt(u * u + v * v);
    const double drag = base + slope * speed;
    const double size = scale * speed * (drag < most ? drag : most);
    x[i] = size * u;
    y[i] = size * v;
  }
}

void blend(const double *before, const double *after, double weight, double factor, Range range,
           double *__restrict result) {
  for (std::size_t i = range.begin; i < range.end; ++i)
    result[i] = factor * (before[i] + weight * (after[i] - before[i]));
}

} // namespace

template <> SampledWeather::Kernels compiled<SampledWeather::Kernels, Target::SHOAL_TARGET>() {
  return {find_stress, blend};
}

} // namespace shoal::simd
