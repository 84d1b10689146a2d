// A plain loop, which the compiler vectorises. Its range need not be whole batches.

#include "physics/sources/wind.h"
#include "base/dispatch.h"

namespace shoal::simd {
namespace {

void add_stress(std::array<const double *, 4> winds, double weight, const Atmosphere &atmosphere, double factor,
                Range range, double *__restrict x, double *__restrict y) {
  const auto [u0, v0, u1, v1] = winds;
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
    x[i] += size * u;
    y[i] += size * v;
  }
}

} // namespace

template <> WindKernels compiled<WindKernels, Target::SHOAL_TARGET>() { return {add_stress}; }

} // namespace shoal::simd
