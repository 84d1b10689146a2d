// The residual of the equations at the exact solution, by fourth-order central differences. With steps of 1/2000 of
// the domain, their error is below 1e-7 for waves down to a tenth of it.

#include <shoal/physics/problem.h>

namespace shoal {
namespace {

/// Values at -2, -1, 1 and 2 steps from a point.
template <typename T> using Stencil = std::array<T, 4>;

template <typename Sample> auto stencil(double step, const Sample &sample) {
  return std::array{sample(-2 * step), sample(-step), sample(step), sample(2 * step)};
}

template <typename T, typename Part> auto slope(const Stencil<T> &s, double step, const Part &part) {
  return (1 / (12 * step)) * (8. * (part(s[2]) - part(s[1])) - (part(s[3]) - part(s[0])));
}

template <typename T, typename Part>
auto curvature(const Stencil<T> &s, const T &centre, double step, const Part &part) {
  return (1 / (12 * step * step)) * (16. * (part(s[2]) + part(s[1])) - (part(s[3]) + part(s[0])) - 30. * part(centre));
}

struct Sample {
  double level;
  double depth;
  Vec2 discharge;
  /// The viscous term is div(diffusivity grad diffused).
  double diffusivity;
  Vec2 diffused;
};

} // namespace

Problem::Source Problem::manufactured_source(Vec2 point, double time) const {
  const auto sample = [&](Vec2 at) {
    const ExactSolution::Value value = exact->value(at, time);
    const double depth = equations.flow_depth({value.elevation, value.elevation - (*bed)(at), {}});
    const double weight = viscosity_acts_on_discharge ? 1 : depth;
    return Sample{value.elevation + (has_head() ? head(at, time) : 0), depth, value.discharge, viscosity(at) * weight,
                  value.discharge / weight};
  };
  const Sample here = sample(point);
  if (!(here.depth > 0)) return {0, {}};
  const double size = std::max(upper.x - lower.x, upper.y - lower.y);
  const double step = size / 2000;
  const double time_step = std::min(end_time, size / std::sqrt(equations.gravity * here.depth)) / 2000;

  const auto in_time = stencil(time_step, [&](double shift) { return exact->value(point, time + shift); });
  Source source{slope(in_time, time_step, [](const auto &v) { return v.elevation; }) - rainfall(point, time),
                slope(in_time, time_step, [](const auto &v) { return v.discharge; })};
  for (const Vec2 axis : {Vec2{1, 0}, Vec2{0, 1}}) {
    const auto line = stencil(step, [&](double shift) { return sample(point + shift * axis); });
    const auto diffused = [](const Sample &s) { return s.diffused; };
    source.volume += slope(line, step, [&](const Sample &s) { return dot(s.discharge, axis); });
    source.momentum +=
        equations.gravity * here.depth * slope(line, step, [](const Sample &s) { return s.level; }) * axis;
    if (equations.advection)
      source.momentum +=
          slope(line, step, [&](const Sample &s) { return dot(s.discharge, axis) / s.depth * s.discharge; });
    source.momentum -= here.diffusivity * curvature(line, here, step, diffused) +
                       slope(line, step, [](const Sample &s) { return s.diffusivity; }) * slope(line, step, diffused);
  }
  const double drag = friction.rate(friction.prepared(friction_coefficient(point, time), equations.gravity), here.depth,
                                    norm(here.discharge) / here.depth);
  source.momentum += drag * here.discharge + coriolis(point, time) * turn_left(here.discharge);
  if (has_wind()) source.momentum -= wind_stress(point, time);
  return source;
}

} // namespace shoal
