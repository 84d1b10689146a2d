#include "studies/level_run.h"
#include "discretization/finite_element_solver.h"
#include "output/observers/observers.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>

#include <fmt/format.h>

#include <numeric>

namespace shoal {
namespace {

/// Seeks the greatest errors at times that the golden ratio spreads over the run, so that no period can hide in them.
class GreatestErrors {
public:
  GreatestErrors(const Problem &problem, int samples) {
    for (int k = 1; k < samples; ++k)
      times.push_back(std::lerp(problem.start_time, problem.end_time, std::fmod(k * std::numbers::phi, 1.)));
    std::sort(times.begin(), times.end(), std::greater());
  }

  void follow(Model &model) {
    if (times.empty() || model.time < times.back()) return;
    while (!times.empty() && times.back() <= model.time) times.pop_back();
    const Stopwatch watch;
    const std::array<double, 3> now = chief_errors(model);
    for (std::size_t k = 0; k < now.size(); ++k) most[k] = std::max(most[k], now[k]);
    seconds += watch.seconds();
  }

  /// `errors` are those at the end.
  void append(Errors &errors) const {
    const std::array<std::string, 3> names{"elevation_l2", "discharge_l2", "elevation_h1"};
    for (std::size_t k = 0; k < names.size(); ++k)
      errors.emplace_back(names[k] + "_greatest", std::max(error_named(errors, names[k]), most[k]));
  }

  double seconds = 0;

private:
  /// The next one is last.
  std::vector<double> times;
  std::array<double, 3> most{};
};

double level_unknowns(Model &model, bool is_nodal) {
  if (const FiniteElementSolver *elements = FiniteElementSolver::of(*model.solver)) return elements->level_unknowns();
  return is_nodal ? model.grid->total_nodes : model.grid->total_cells;
}

/// A misspelt column is found on the second level, which is the first to have them all.
void require_columns(const Case &the_case, const Errors &errors) {
  std::vector<std::string> columns;
  for (const auto &[column, error] : errors) columns.push_back(column);
  if (the_case.study.refine == "adaptive") columns.emplace_back("estimate");
  for (const auto &[name, rate] : the_case.study.expected_rates)
    if (std::count(columns.begin(), columns.end(), name) == 0)
      the_case.top.subsection("Convergence")
          .fail("Expected rates",
                fmt::format("names '{}', which this study does not have. Choose from {}.", name, join(columns, ", ")));
}

} // namespace

std::vector<Summary::Quantity> last_with_bars(std::span<const Study::Level> levels, std::vector<MeshResult> all) {
  for (const Study::Level &level : levels) all.push_back(level.result);
  return with_error_bars(all.back(), all);
}

Study::Level LevelRun::operator()(const Case &the_case, const Yardstick &yardstick) const {
  const bool has_exact = yardstick.has_exact(the_case);
  GreatestErrors greatest(the_case.problem, has_exact ? the_case.study.samples : 1);
  Study::Level result;
  bool is_nodal = false;
  Run run(the_case, {.after_step =
                         [&](Model &model) {
                           result.dofs = std::max(result.dofs, level_unknowns(model, is_nodal));
                           greatest.follow(model);
                         },
                     .keeps_curves = true});
  Model &model = *run.model;
  is_nodal = mpi::any(model.solver->save().nodes.width > 0);
  if (at_start) at_start(model);
  const Summary summary = run.to_the_end();

  const Grid &grid = *model.grid;
  const Problem &problem = the_case.problem;
  const double area = mpi::sum(std::accumulate(grid.areas.begin(), grid.areas.begin() + grid.n_owned_cells, 0.));
  result.level = level;
  result.result = run.result(std::ldexp(1, -level), summary);
  result.is_adaptive = is_adaptive;
  result.cells = summary.cells;
  result.h = the_case.study.along_x ? (problem.upper.x - problem.lower.x) /
                                          std::ldexp(the_case.mesh_settings.cells.x, the_case.mesh_settings.refinements)
                                    : std::sqrt(area / summary.cells);
  result.time_step = (summary.time - problem.start_time) / summary.steps;
  result.seconds = summary.total_seconds - greatest.seconds;
  result.cell_steps = summary.cell_steps;
  result.errors = yardstick.errors(model);
  if (has_exact) greatest.append(result.errors);
  if (level == 1) require_columns(the_case, result.errors);
  // A wave's discharge is its level times sqrt(g H), and eddies gather round-off that leaves no trace in the level.
  constexpr double round_off_part = 1e-13;
  constexpr double eddy_margin = 10;
  const double height = std::abs(problem.datum) + problem.greatest_depth;
  result.elevation_round_off = round_off_part * std::sqrt(area) * height;
  result.discharge_round_off = eddy_margin * std::sqrt(problem.equations.gravity * height) * result.elevation_round_off;
  result.is_round_off = result.has_round_off_in("elevation_l2");
  View view = model.view();
  const Probes probes(grid, the_case.output.gauges);
  const std::vector<double> readings = probes.read(view);
  for (std::size_t g = 0; g < the_case.output.gauges.size(); ++g)
    result.gauges.push_back(probes.of_gauge(readings, g)[Probes::elevation]);
  if (at_end) at_end(run, result);
  log::note(fmt::format("level {}{}: {:.0f} cells, {:.0f} steps, {:.2f} s{}", level, is_adaptive ? " (adaptive)" : "",
                        summary.cells, summary.steps, result.seconds,
                        std::isnan(result.estimate) || the_case.study.refine == "goal"
                            ? ""
                            : fmt::format(", estimate {:.3e}", result.estimate)));
  return result;
}

} // namespace shoal
