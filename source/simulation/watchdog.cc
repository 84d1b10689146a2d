#include "simulation/watchdog.h"

#include <fmt/format.h>

namespace shoal {

constexpr double steps_between_looks = 100;

void Watchdog::after_step() {
  const double rate = model.courant / model.last_step;
  if (model.steps >= next_look || rate > 2 * rate_at_look) {
    rate_at_look = rate;
    look();
  }
}

void Watchdog::look() {
  const Problem &problem = model.the_case.problem;
  const std::vector<Water> &means = model.solver->observe();
  // The greatest of each. The relief is the bed's distance from the datum, and infinite if any value is not finite.
  std::array<double, 3> most{};
  auto &[depth, speed_squared, relief] = most;
  for (const Water &water : means) {
    depth = std::max(depth, water.depth);
    if (water.depth > problem.dry_depth)
      speed_squared = std::max(speed_squared, dot(water.discharge, water.discharge) / square(water.depth));
    relief = std::isfinite(water.depth + water.discharge.x + water.discharge.y)
                 ? std::max(relief, std::abs(water.bed() - problem.datum))
                 : infinity;
  }
  mpi::reduce(most, mpi::Operation::max);
  if (level_limit == 0) {
    // Far beyond any real flow, so that only a breakdown passes them.
    level_limit = 1000 + 10 * (depth + relief);
    speed_limit = 10 * std::sqrt(speed_squared) + 5 * std::sqrt(problem.equations.gravity * level_limit);
  }
  if (std::isinf(relief)) throw Breakdown("a value is not a number");
  if (depth > level_limit) throw Breakdown(fmt::format("the level has run away, to a depth of {:.3g} m", depth));
  if (speed_squared > square(speed_limit))
    throw Breakdown(fmt::format("the flow has run away, to a speed of {:.3g} m/s", std::sqrt(speed_squared)));
  last_good = means;
  last_good_time = model.time;
  next_look = model.steps + steps_between_looks;
}

std::string Watchdog::diagnosis(const std::string &cause) {
  const std::vector<double> rates = model.solver->cell_rates();
  const std::vector<Water> &means = model.solver->observe();
  double worst = -1;
  Vec2 place;
  for (Index cell = 0; cell < rates.size(); ++cell) {
    const Water &water = means[cell];
    const double badness =
        std::isfinite(rates[cell] + water.depth + water.discharge.x + water.discharge.y) ? rates[cell] : infinity;
    if (badness <= worst) continue;
    worst = badness;
    place = model.grid->centres[cell];
  }
  place = mpi::with_least(-worst, place);
  return fmt::format("the run broke down at t = {:.8g} s, in step {:.0f}, near ({:.8g}, {:.8g}), at a Courant number "
                     "of {:.3g}: {}. {}",
                     model.time, model.steps, place.x, place.y, model.courant, cause,
                     model.the_case.time_step ? "Shorten 'Scheme/Time step', or set it to auto."
                                              : "Check the data and the mesh there, or lower 'Scheme/Step factor'. For "
                                                "fast or drying flow, godunov is the most robust scheme.");
}

} // namespace shoal
