#include "simulation/checks/cost.h"
#include "explicit/step_levels.h"
#include "simulation/checks/wave_speeds.h"

namespace shoal {
namespace {

/// For waves that grow as they meet, and for what the schemes' own rules add to or take from a step.
constexpr double step_margin = 1.4;
/// The longest local step over the shortest.
constexpr double local_step_ratio = 1U << StepLevels::highest_level;

/// A cell's rate times its size over its waves' speed, which is the scheme's own. Collective.
double rate_per_crossing(const Grid &grid, const std::vector<double> &rates, const std::vector<WaveSpeeds> &speeds,
                         const StepLimit &limit) {
  // A least-squares fit.
  std::array<double, 2> sums{};
  auto &[products, squares] = sums;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    products += rates[cell] * cell_size(grid, cell) * speeds[cell].first;
    squares += square(speeds[cell].first);
  }
  mpi::reduce(sums, mpi::Operation::sum);
  if (squares > 0) return products / squares;
  // On dry ground the step is limited by what is to come.
  double crossings = 0;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    crossings = std::max(crossings, speeds[cell].incoming / cell_size(grid, cell));
  crossings = mpi::max(crossings);
  return crossings > 0 && std::isfinite(limit.critical) ? 1 / (limit.critical * crossings) : 2;
}

/// Each output time may cut a step in two.
double output_times(const Model &model) {
  const OutputSettings &output = model.the_case.output;
  const auto count = [&](const Schedule &times) {
    return times.count(model.the_case.problem.end_time) - times.count(model.time);
  };
  const bool has_gauges = !output.gauges.empty() || !output.cross_sections.empty();
  return 1 + count(output.snapshots) + (has_gauges ? count(output.gauge_times) : 0);
}

/// The numbers of cells, and the rates (1 / stable step), between which a run stays.
struct Envelope {
  CostRange cells{}, rate{};
  /// The least sum of the cells' own rates.
  double local_rates = 0;
};

Envelope envelope_of(Model &model, const StepLimit &limit) {
  const Grid &grid = *model.grid;
  const Case &the_case = model.the_case;
  const Problem &problem = the_case.problem;
  const std::vector<double> rates = model.solver->cell_rates();
  const std::vector<WaveSpeeds> speeds = wave_speeds(grid, problem, model.solver->observe());
  const double factor = rate_per_crossing(grid, rates, speeds, limit);
  const int levels = the_case.adaptivity.levels;
  const std::vector<Descent> descents = levels > 0 ? model.descents() : std::vector<Descent>();
  Envelope bounds;
  struct Coarsest {
    double cells, size, rate;
  };
  std::vector<Coarsest> coarsest;
  double smallest = infinity;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    const auto [first, least, most, incoming] = speeds[cell];
    const double size = cell_size(grid, cell);
    // A cell may go back to the starting mesh, or, if water can reach it, to the finest level.
    const int level = levels > 0 ? descents[cell].level : 0;
    const double coarser = std::ldexp(1, -level);
    const double finer = most > 0 ? std::ldexp(1, levels - level) : 1;
    // Water that may leave stays at least while its waves cross the mesh.
    const double stay = std::min(1., problem.extent() / (first * (problem.end_time - model.time)));
    const double slowest = coarser * std::min(factor * std::max(least, 0.5 * stay * first) / size,
                                              first > 0 ? rates[cell] * std::max(1., least / first) : infinity);
    coarsest.push_back({square(coarser), size / coarser, slowest});
    smallest = std::min(smallest, size / coarser);
    bounds.cells = {bounds.cells.least + square(coarser), bounds.cells.most + square(finer)};
    // What the waves do not explain of the rate may be viscosity's, which goes as 1 / size^2.
    const double rest = std::max(rates[cell] - factor * first / size, 0.);
    const double fastest = finer * (factor * most / size + (problem.has_viscosity() ? finer : 1) * rest);
    bounds.rate = {std::max(bounds.rate.least, slowest), std::max(bounds.rate.most, fastest)};
  }
  bounds.rate = {mpi::max(bounds.rate.least), mpi::max(bounds.rate.most)};
  bounds.cells = {mpi::sum(bounds.cells.least), mpi::sum(bounds.cells.most)};
  if (const std::optional<double> &cap = the_case.adaptivity.most_cells; cap && levels > 0)
    bounds.cells.most = std::min(bounds.cells.most, std::max(*cap, grid.total_cells));
  // Local steps that do not pay at first should later gain little more than the cells' sizes allow.
  const bool is_local =
      mpi::any(std::any_of(rates.begin(), rates.end(), [&](double rate) { return rate * limit.critical > 1.5; }));
  smallest = mpi::min(smallest);
  for (const auto &[cells, size, rate] : coarsest) {
    const double share = std::max(1 / local_step_ratio, is_local ? 0 : 0.5 * smallest / size);
    bounds.local_rates += cells * std::max(rate, share * bounds.rate.least);
  }
  bounds.local_rates = mpi::sum(bounds.local_rates);
  return bounds;
}

bool may_step_locally(const Case &the_case) {
  return the_case.usage().local_steps && the_case.scheme().takes_local_steps(the_case.problem);
}

} // namespace

CostRange expected_cell_steps(Model &model) {
  const Case &the_case = model.the_case;
  const double span = the_case.problem.end_time - model.time;
  const StepLimit limit = model.solver->step_limit(model.time);
  const Envelope bounds = envelope_of(model, limit);
  CostRange work{};
  if (const std::optional<double> &step = the_case.time_step) {
    work = {bounds.cells.least * span / *step, bounds.cells.most * span / *step};
  } else {
    // Of the critical step, where the first state sets no limit.
    constexpr double usual_safety = 0.8;
    const double safety = std::isfinite(limit.critical) ? limit.advised / limit.critical : usual_safety;
    const auto steps_at = [&](double rate) {
      return span * std::max(rate / safety, 1 / the_case.problem.longest_step) / the_case.step_factor;
    };
    const double least_rate = may_step_locally(the_case) ? bounds.local_rates / bounds.cells.least : bounds.rate.least;
    work = {bounds.cells.least * steps_at(least_rate / step_margin),
            bounds.cells.most * steps_at(std::max(bounds.rate.most, 1 / limit.critical) * step_margin)};
  }
  return {std::max(the_case.steady_tolerance ? 0 : work.least, bounds.cells.least),
          work.most + bounds.cells.most * output_times(model)};
}

std::optional<CostRange> seconds_per_cell_step(Model &model) {
  constexpr double patience = 0.3;
  // Wet cells cost more than dry ones, and a run also watches its state and adapts its mesh.
  const double overhead = model.the_case.adaptivity.levels > 0 ? 4 : 2;
  const double end = model.the_case.problem.end_time;
  // Dry ground would allow one step to the end.
  const double longest = (end - model.time) / 4;
  const auto step = [&] { model.step_towards(model.the_case.time_step ? end : std::min(end, model.time + longest)); };
  try {
    // The first step may factorise a matrix, and counts only if it is the last.
    Stopwatch watch;
    step();
    double seconds = watch.seconds();
    double work = model.summary().cell_steps;
    if (model.time < end) {
      watch = Stopwatch();
      do step();
      while (model.time < end && model.steps < 50 && mpi::max(watch.seconds()) < patience);
      seconds = watch.seconds();
      work = model.summary().cell_steps - work;
    }
    const double measured = mpi::max(seconds) / work;
    return CostRange{0.5 * measured, overhead * measured};
  } catch (const Breakdown &) {
    return std::nullopt;
  }
}

} // namespace shoal
