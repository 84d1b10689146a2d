// The residual of the equations at the exact solution, by fourth-order central differences. With steps of 1/2000 of
// the domain, their error is below 1e-7 for waves down to a tenth of it.

#include "physics/sources/implied_term.h"
#include <shoal/physics/forcing.h>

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

constexpr std::array<Vec2, 2> axes{{{1, 0}, {0, 1}}};
constexpr double steps_in_domain = 2000;

/// The residual at fixed points. It asks all other source terms what they do to the exact solution.
class Residual {
public:
  Residual(const SourceTerm::Sites &sites, const std::vector<SourceTerms::Entry> &terms)
      : problem(sites.problem), points(sites.points),
        size(std::max(problem.upper.x - problem.lower.x, problem.upper.y - problem.lower.y)),
        step(size / steps_in_domain), others(problem, points, sites.time, Forcing::of_both, terms),
        heads(problem, problem.sources.any(&SourceTerm::Traits::head) ? stencil_points() : std::vector<Vec2>(),
              sites.time, Forcing::of_head, terms),
        exact(points.size()), found(points.size()) {}

  void operator()(const SourceTerm::Now &now, const SourceTerm::Columns &to) {
    const auto [begin, end] = now.points;
    // A solver may ask for the volume and the momentum one after the other.
    if (!std::all_of(found.begin() + begin, found.begin() + end,
                     [&](const Source &own) { return own.time == now.time; }))
      find(now.time, now.points);
    for (Index i = begin; i < end; ++i) {
      to.volume[i] += found[i].volume;
      to.force_x[i] += found[i].momentum.x;
      to.force_y[i] += found[i].momentum.y;
    }
  }

private:
  static constexpr Index stencil_size = 8;

  struct Source {
    double time = not_a_number, volume = 0;
    Vec2 momentum = {};
  };

  std::vector<Vec2> stencil_points() const {
    std::vector<Vec2> all;
    for (const Vec2 point : points)
      for (const Vec2 axis : axes)
        for (const Vec2 near : stencil(step, [&](double shift) { return point + shift * axis; })) all.push_back(near);
    return all;
  }

  Sample sample(Vec2 at, double time) const {
    const ExactSolution::Value value = problem.exact->value(at, time);
    const double depth = problem.equations.flow_depth({value.elevation, value.elevation - (*problem.bed)(at), {}});
    const double weight = problem.viscosity_acts_on_discharge ? 1 : depth;
    return {value.elevation, depth, value.discharge, problem.viscosity(at) * weight, value.discharge / weight};
  }

  void find(double time, Range range) {
    for (Index i = range.begin; i < range.end; ++i) exact[i] = sample(points[i], time);
    others.update(time, {time, time}, range, [&](Index i) {
      return exact[i].depth > 0 ? Forcing::Flow{exact[i].depth, exact[i].discharge / exact[i].depth}
                                : Forcing::Flow{0, {}};
    });
    heads.update_head(time, {stencil_size * range.begin, stencil_size * range.end});
    for (Index i = range.begin; i < range.end; ++i) {
      found[i] = {time};
      if (!(exact[i].depth > 0)) continue;
      add_rates(i, found[i]);
      for (Index k = 0; k < axes.size(); ++k) add_fluxes(i, k, found[i]);
      remove_sources(i, found[i]);
    }
  }

  /// xi_t and U_t.
  void add_rates(Index i, Source &source) const {
    const double crossing = size / std::sqrt(problem.equations.gravity * exact[i].depth);
    const double time_step = std::min(problem.end_time, crossing) / steps_in_domain;
    const auto in_time =
        stencil(time_step, [&](double shift) { return problem.exact->value(points[i], source.time + shift); });
    source.volume += slope(in_time, time_step, [](const auto &v) { return v.elevation; });
    source.momentum += slope(in_time, time_step, [](const auto &v) { return v.discharge; });
  }

  /// The terms with a derivative along the k-th axis.
  void add_fluxes(Index i, Index k, Source &source) const {
    const Vec2 axis = axes[k];
    const Sample &here = exact[i];
    auto line = stencil(step, [&](double shift) { return sample(points[i] + shift * axis, source.time); });
    for (Index n = 0; n < line.size(); ++n) line[n].level += Forcing::entry(heads.head, stencil_size * i + 4 * k + n);
    const Equations &equations = problem.equations;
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

  /// Friction, rotation and the other source terms.
  void remove_sources(Index i, Source &source) const {
    const Sample &here = exact[i];
    source.volume -= Forcing::entry(others.rain, i);
    source.momentum += others.drag_rate(i, here.depth, norm(here.discharge) / here.depth) * here.discharge +
                       Forcing::entry(others.coriolis, i) * turn_left(here.discharge) - others.force(i);
  }

  const Problem &problem;
  std::vector<Vec2> points;
  double size, step;
  /// At the points, and at the points of their stencils.
  Forcing others, heads;
  std::vector<Sample> exact;
  std::vector<Source> found;
};

/// The sources of volume and momentum that make the exact solution solve the equations.
class Manufactured final : public ImpliedTerm {
public:
  using ImpliedTerm::ImpliedTerm;

  Traits traits(const Problem &problem) const override {
    return {.force = problem.manufactured, .volume = problem.manufactured, .is_smooth = true};
  }
  Sweep bind(const Sites &sites) const override {
    return Residual(sites, sites.problem.sources.where([&](const auto &other) { return other.term != this; }));
  }
};

const Registration<SourceTerm, Manufactured> entry("manufactured", "The residual of the exact solution.");

} // namespace

} // namespace shoal
