#include "transport/reactions.h"

#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <fmt/format.h>

namespace shoal {

void react(const std::vector<TracerSettings> &tracers, const Grid &grid, const std::vector<double> &volumes,
           double time, double step, std::vector<std::vector<double>> &values) {
  namespace odeint = boost::numeric::odeint;
  using State = std::vector<double>;
  const std::size_t n = tracers.size();
  if (std::none_of(tracers.begin(), tracers.end(),
                   [](const TracerSettings &tracer) { return tracer.reaction.has_value(); })) {
    for (std::size_t k = 0; k < n; ++k)
      for (Index cell = 0; cell < grid.n_owned_cells && !tracers[k].decay.is_zero(); ++cell)
        values[k][cell] *= std::exp(-step * tracers[k].decay(grid.centres[cell], time + step / 2));
    return;
  }
  constexpr double absolute_tolerance = 1e-14;
  constexpr double relative_tolerance = 1e-8;
  auto stepper =
      odeint::make_controlled<odeint::runge_kutta_cash_karp54<State>>(absolute_tolerance, relative_tolerance);
  State state(n);
  State variables(4 + n);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    if (volumes[cell] <= 0) continue;
    const Vec2 point = grid.centres[cell];
    int evaluations = 0;
    const auto rates = [&](const State &now, State &result, double when) {
      variables = {point.x, point.y, when, volumes[cell] / grid.areas[cell]};
      variables.insert(variables.end(), now.begin(), now.end());
      for (std::size_t k = 0; k < n; ++k) {
        result[k] =
            (tracers[k].reaction ? (*tracers[k].reaction)(variables) : 0) - tracers[k].decay(point, when) * now[k];
        if (!std::isfinite(result[k]) || ++evaluations > 1'000'000)
          throw RunError(fmt::format("the reaction of '{}' is not finite, or is too stiff, at ({:.8g}, {:.8g}) at t = "
                                     "{:.8g} s. Check its formula.",
                                     tracers[k].name, point.x, point.y, when));
      }
    };
    for (std::size_t k = 0; k < n; ++k) state[k] = values[k][cell];
    odeint::integrate_adaptive(
        std::ref(stepper), [&](const State &now, State &result, double since) { rates(now, result, time + since); },
        state, 0., step, step);
    for (std::size_t k = 0; k < n; ++k) values[k][cell] = state[k];
  }
}

} // namespace shoal
