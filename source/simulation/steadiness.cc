#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/base/text.h>
#include <shoal/physics/works/works.h>
#include <shoal/simulation/steadiness.h>

#include <fmt/format.h>

namespace shoal {
namespace {

/// What drives the flow and depends on time, in words.
std::vector<std::string> changing_forcing(const Problem &problem) {
  std::vector<std::string> names;
  for (const Boundaries::Assignment &group : problem.boundaries.groups)
    if (std::ranges::any_of(group.condition->data(), &Field::varies_in_time))
      names.push_back("the boundary '" + group.name + "'");
  if (problem.works)
    for (const Inflow &inflow : problem.works->inflows)
      if (inflow.discharge.varies_in_time()) names.push_back("the inflow '" + inflow.section.name() + "'");
  if (problem.rainfall.varies_in_time()) names.emplace_back("the rain");
  if (problem.weather || problem.wind_x.varies_in_time() || problem.wind_y.varies_in_time() ||
      (problem.pressure && problem.pressure->varies_in_time()))
    names.emplace_back("the weather");
  return names;
}

} // namespace

Steadiness::Steadiness(double tolerance, const Path &directory) : tolerance(tolerance) {
  if (!directory.empty()) journal.emplace(directory / "history.csv");
}

void Steadiness::load(const Grid &grid, const SavedState *saved) {
  if (journal) journal->load(saved, "step,time,residual\n");
  earlier.clear();
  if (saved == nullptr) return;
  steps = saved->number("steps");
  residual = saved->number("residual");
  // A resumed run may have other forcing, so it must show anew that it is steady.
  if (is_reached()) residual = infinity;
  earlier_time = saved->number("earlier time");
  for (Index cell = 0; cell < grid.n_cells() && saved->same_mesh && saved->details.width > 0; ++cell)
    earlier.push_back({0, saved->details[cell][0], {saved->details[cell][1], saved->details[cell][2]}});
}

SavedState Steadiness::save() {
  SavedState state = journal ? journal->save() : SavedState();
  state.set("steps", steps);
  state.set("residual", residual);
  state.set("earlier time", earlier_time);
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
  // Integrals over the water, the last two of squares.
  std::array<double, 4> sums{};
  auto &[wet_area, volume, depth_change, discharge_change] = sums;
  for (Index cell = 0; cell < view.grid.n_owned_cells; ++cell) {
    const Water change = means[cell] - earlier[cell];
    const double area = means[cell].depth > 0 ? view.grid.areas[cell] : 0;
    wet_area += area;
    volume += area * means[cell].depth;
    depth_change += area * square(change.depth);
    discharge_change += area * dot(change.discharge, change.discharge);
  }
  mpi::reduce(sums, mpi::Operation::sum);
  earlier.clear();
  const double depth = volume / wet_area;
  const double celerity = std::sqrt(problem.equations.gravity * depth);
  const double crossing = norm(problem.metric.displacement(problem.lower, problem.upper)) / celerity;
  const double measured = std::sqrt((depth_change + discharge_change / square(celerity)) / wet_area) / depth *
                          crossing / (view.time - earlier_time);
  if (view.time >= problem.ramp_start + problem.ramp_time) residual = measured;
  if (journal) journal->write(csv_row(std::array{steps, view.time, measured}));
}

void Steadiness::finish(View &view) {
  const std::vector<std::string> changing = changing_forcing(view.problem);
  if (view.time < view.problem.end_time && is_reached() && !changing.empty())
    log::warn(fmt::format("the run stopped as steady at t = {:g} s, and so misses any later change of {}. To run that "
                          "too, remove 'Steady tolerance'.",
                          view.time, join(changing, ", ")));
}

void Steadiness::add_to_report(Report &report) const {
  if (!journal) return;
  const std::vector<std::vector<double>> columns = journal->columns(3);
  std::vector<Vec2> history;
  for (std::size_t row = 0; row < columns[0].size(); ++row)
    history.push_back({columns[0][row], std::log10(columns[2][row])});
  report.plots.push_back({"Convergence to a steady state", "step", "log10 residual", {{"residual", history}}});
}

} // namespace shoal
