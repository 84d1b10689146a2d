#include <shoal/base/mpi.h>
#include <shoal/simulation/steadiness.h>

namespace shoal {

Steadiness::Steadiness(double tolerance, const Path &directory) : tolerance(tolerance) {
  if (!directory.empty()) journal.emplace(directory / "history.csv");
}

void Steadiness::load(const Grid &grid, const SavedState *saved) {
  if (journal) journal->load(saved, "step,time,residual\n");
  earlier.clear();
  if (saved == nullptr) return;
  steps = saved->scalars[1];
  residual = saved->scalars[2];
  earlier_time = saved->scalars[3];
  for (Index cell = 0; cell < grid.n_cells() && saved->same_mesh && saved->details.width > 0; ++cell)
    earlier.push_back({0, saved->details[cell][0], {saved->details[cell][1], saved->details[cell][2]}});
}

SavedState Steadiness::save() {
  SavedState state{{}, {}, {}, {journal ? journal->save().scalars[0] : 0, steps, residual, earlier_time}};
  state.details.width = mpi::any(!earlier.empty()) ? 3 : 0;
  for (const Water &water : earlier)
    state.details.values.insert(state.details.values.end(), {water.depth, water.discharge.x, water.discharge.y});
  return state;
}

void Steadiness::observe(View &view) {
  constexpr double steps_between = 20;
  const double phase = std::fmod(++steps, steps_between);
  if (phase == steps_between - 1) {
    earlier = view.means();
    earlier_time = view.time;
  }
  if (phase != 0 || !mpi::any(!earlier.empty())) return;
  const Problem &problem = view.problem;
  const std::vector<Water> &means = view.means();
  // The integrals of 1 and of the depth over the water, and of the squares of the changes.
  std::array<double, 4> sums{};
  for (Index cell = 0; cell < view.grid.n_owned_cells; ++cell) {
    const Water change = means[cell] - earlier[cell];
    const double area = means[cell].depth > 0 ? view.grid.areas[cell] : 0;
    sums = {sums[0] + area, sums[1] + area * means[cell].depth, sums[2] + area * square(change.depth),
            sums[3] + area * dot(change.discharge, change.discharge)};
  }
  mpi::reduce(sums, mpi::Operation::sum);
  earlier.clear();
  const double depth = sums[1] / sums[0];
  const double celerity = std::sqrt(problem.equations.gravity * depth);
  const double crossing = norm(problem.metric.displacement(problem.lower, problem.upper)) / celerity;
  const double measured =
      std::sqrt((sums[2] + sums[3] / square(celerity)) / sums[0]) / depth * crossing / (view.time - earlier_time);
  if (view.time >= problem.ramp_start + problem.ramp_time) residual = measured;
  history.push_back({steps, std::log10(measured)});
  if (journal) journal->write(csv_row(std::array{steps, view.time, measured}));
}

void Steadiness::add_plots(std::vector<Plot> &plots) const {
  plots.push_back({"Convergence to a steady state", "step", "log10 residual", {{"residual", history}}});
}

} // namespace shoal
