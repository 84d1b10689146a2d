#include "output/report/negligible.h"

namespace shoal {

/// Of a quantity's scale. A long run gathers much more than one operation's round-off.
constexpr double round_off_part = 1e-12;
/// A scheme that keeps its water in cells has no dry depth, and its thin sheets of runoff are real [m].
constexpr double thinnest_shown = 1e-3;

Negligible::Negligible(View &view) : equations(view.problem.equations) {
  const Problem &problem = view.problem;
  const double height = std::abs(problem.datum) + problem.greatest_depth;
  level = round_off_part * height;
  speed = round_off_part * std::sqrt(equations.gravity * height);
  discharge = speed * problem.greatest_depth * problem.extent();
  for (const CellField &tracer : view.tracers) {
    double greatest = 0;
    for (const double value : tracer.values) greatest = std::max(greatest, std::abs(value));
    concentrations.push_back(round_off_part * mpi::max(greatest));
  }
  view.means();
  const bool is_nodal = mpi::any(!view.solver.at_nodes().empty());
  const bool is_given = problem.top.subsection("Physics").is_set("Dry depth");
  film = is_nodal || is_given ? problem.dry_depth : std::min(problem.dry_depth, thinnest_shown);
}

std::vector<double> without_round_off(std::vector<double> values, double round_off) {
  const auto is_round_off = [&](double value) { return std::abs(value) <= round_off; };
  std::ranges::replace_if(values, is_round_off, 0.);
  return values;
}

} // namespace shoal
