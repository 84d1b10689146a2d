#include "simulation/steadiness.h"
#include "simulation/checks/later_changes.h"

namespace shoal {
namespace {

/// The columns of a state before the tracers'.
constexpr unsigned water_columns = 3;

} // namespace

Steadiness::Steadiness(double tolerance, const TransportSettings &transport, const Path &directory)
    : tolerance(tolerance), transport(transport) {
  if (!directory.empty()) journal.emplace(directory / "history.csv");
}

void Steadiness::load(const Grid & /*grid*/, const SavedState *saved) {
  if (journal) journal->load(saved, "step,time,residual\n");
  if (saved == nullptr) return;
  steps = saved->number("steps");
  residual = saved->number("residual");
  start_time = saved->number("earlier time");
  if (const auto list = saved->list("measures"); !list.empty())
    std::tie(since, current, last.from, last.rate, farthest) = std::tuple(list[0], list[1], list[2], list[3], list[4]);
  start = saved->cells;
  // A resumed run may have other forcing, so it must show anew that it is steady.
  if (!is_reached()) return;
  residual = infinity;
  start = {};
}

SavedState Steadiness::save() {
  SavedState state = journal ? journal->save() : SavedState();
  state.set("steps", steps);
  state.set("residual", residual);
  state.set("earlier time", start_time);
  state.set("measures", std::array{since, current, last.from, last.rate, farthest});
  state.cells = start;
  state.version = 2;
  return state;
}

Block Steadiness::state_of(View &view) {
  const std::vector<Water> &means = view.means();
  Block state(view.grid.n_cells(), water_columns + view.tracers.size());
  for (Index cell = 0; cell < view.grid.n_cells(); ++cell) {
    const Water &water = means[cell];
    std::ranges::copy(std::array{water.depth, water.discharge.x, water.discharge.y}, state[cell]);
    for (std::size_t k = 0; k < view.tracers.size(); ++k)
      state[cell][water_columns + k] = water.depth * view.tracers[k].values[cell];
  }
  return state;
}

void Steadiness::begin_stretch(View &view) {
  start = state_of(view);
  start_time = view.time;
  farthest = 0;
}

double Steadiness::distance(View &view, double &crossing_time) {
  const Block now = state_of(view);
  // The integrals of each column's square and of its change's, and last the wet area.
  std::vector<double> sums(2 * now.width + 1);
  for (Index cell = 0; cell < view.grid.n_owned_cells; ++cell) {
    const double area = view.grid.areas[cell];
    for (unsigned k = 0; k < now.width; ++k) {
      // The discharge's two components count together.
      const unsigned column = k == 2 ? 1 : k;
      sums[2 * column] += area * square(now[cell][k]);
      sums[2 * column + 1] += area * square(now[cell][k] - start[cell][k]);
    }
    sums.back() += now[cell][0] > 0 ? area : 0;
  }
  mpi::reduce(sums, mpi::Operation::sum);
  crossing_time = 0;
  if (sums.back() == 0) return 0;
  const double depth = std::sqrt(sums[0] / sums.back());
  const double celerity = std::sqrt(view.problem.equations.gravity * depth);
  crossing_time = view.problem.extent() / celerity;
  // A current that dies away is judged by what it has been, and one below this Froude number is round-off.
  constexpr double least_froude = 1e-7;
  current = std::max(current, std::sqrt(sums[2] / sums.back()));
  sums[2] = square(std::max(current, least_froude * depth * celerity)) * sums.back();
  double change = 0;
  for (unsigned k = 0; k < now.width; ++k)
    if (sums[2 * k + 1] > 0) change = std::max(change, std::sqrt(sums[2 * k + 1] / sums[2 * k]));
  return change;
}

// The rate is taken to go on falling as it has from one stretch to the next.
double Steadiness::distance_left(const View &view, Stretch now) const {
  // One that does not fall is taken to last this many times as long as the measuring has, or to the end of the run.
  constexpr double patience = 10;
  if (std::isnan(last.rate)) return infinity;
  const double longest = std::max(patience * (view.time - since), view.problem.end_time - view.time);
  const double apart = (view.time - last.from) / 2;
  const double decay_time = last.rate > now.rate ? apart / std::log(last.rate / now.rate) : infinity;
  return now.rate * std::min(std::max(decay_time, view.time - now.from), longest);
}

void Steadiness::observe(View &view) {
  constexpr double steps_between = 20;
  // A stretch is this part of the time so far, and long enough for a wave to cross and come back.
  constexpr double stretch_part = 0.125;
  if (std::fmod(++steps, steps_between) != 0) return;
  if (start.width == 0 || start_time < since) {
    if (start.width == 0 || view.time >= since) since = view.time;
    last = {};
    return begin_stretch(view);
  }
  double crossing_time = 0;
  farthest = std::max(farthest, distance(view, crossing_time));
  if (view.time - start_time < std::max(2 * crossing_time, stretch_part * (view.time - since))) return;
  const Stretch now{start_time, farthest / (view.time - start_time)};
  residual = distance_left(view, now);
  last = now;
  begin_stretch(view);
  if (journal && std::isfinite(residual)) journal->write(csv_row(std::array{steps, view.time, residual}));
  if (!is_reached()) return;
  if (const double change = last_change(view, transport, tolerance); change > view.time) {
    since = change;
    residual = infinity;
  }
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
