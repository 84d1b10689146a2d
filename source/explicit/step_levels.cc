#include "explicit/step_levels.h"
#include <shoal/explicit/cell_geometry.h>

namespace shoal {
namespace {

constexpr int highest_level = StepLevels::highest_level;
/// Levels above this are taken only where they pay, since water is watched only between steps of the top level.
constexpr int usual_top_level = 5;
constexpr double steps_between_reviews = 250;
/// Parts of the work with one level: levels are worked out below the first, and kept below the second. Those
/// parts are often simple fractions, so the bounds are not, or round-off would decide.
constexpr double promising = 0.7003;
constexpr double worthwhile = 0.8003;
/// New levels cost a set-up, so they must bring the work below this part of the present.
constexpr double better = 0.9303;
/// Thinner water says nothing of the levels and currents to come [m].
constexpr double film_depth = 1e-6;
/// The rate of such a wave, in units of its speed over the cell's size.
constexpr double rate_per_crossing = 1.5;

struct Cost {
  /// Cell-steps for each second of the run.
  double work;
  /// 1 / (the step of level 0).
  double rate;
};

template <typename Levels> Cost cost_of(const StepLevels::Cells &cells, const Levels &levels) {
  double work = 0;
  std::array<double, 2> most{};
  // The rate of level 0, and how many of its steps the longest has.
  auto &[rate, most_steps] = most;
  for (Index cell = 0; cell < cells.rates.size(); ++cell) {
    const double steps = 1U << static_cast<unsigned>(levels[cell]);
    work += 1 / steps;
    most = {std::max(rate, cells.rates[cell] * steps), std::max(most_steps, steps)};
  }
  mpi::reduce(most, mpi::Operation::max);
  // A top step that is cut short shortens all the others with it.
  return {mpi::sum(work) * std::max(rate, most_steps / cells.longest_step), rate};
}

/// Gives each cell room for the highest water and the fastest current that there are anywhere, or that may come in.
std::vector<double> cautious_rates(const Grid &grid, double gravity, const StepLevels::Cells &cells) {
  std::array<double, 2> most{-infinity, 0};
  auto &[highest, fastest] = most;
  for (const Water &water : cells.water)
    if (water.depth > film_depth)
      most = {std::max(highest, water.elevation), std::max(fastest, norm(water.discharge) / water.depth)};
  for (Index cell = 0; cell < cells.incoming.size(); ++cell)
    if (square(cells.incoming[cell]) > gravity * cells.water[cell].depth)
      fastest = std::max(fastest, cells.incoming[cell]);
  mpi::reduce(most, mpi::Operation::max);
  std::vector<double> rates = cells.rates;
  for (Index cell = 0; cell < rates.size(); ++cell) {
    const Water &water = cells.water[cell];
    const double speed = std::max(fastest, std::sqrt(gravity * std::max(0., highest - water.bed())));
    rates[cell] = std::max(rates[cell], rate_per_crossing * speed / cell_size(grid, cell));
  }
  return rates;
}

/// Lowers each cell to at most `rise` above the cells that share a node with it. True if any changed.
bool lower_to_neighbours(const Grid &grid, double rise, const std::vector<Index> &tied, std::vector<double> &levels) {
  double tied_level = highest_level;
  for (const Index cell : tied) tied_level = std::min(tied_level, levels[cell]);
  tied_level = mpi::min(tied_level);
  bool changed = false;
  for (const Index cell : tied) changed = std::exchange(levels[cell], tied_level) != tied_level || changed;
  grid.cell_exchange.update(levels);
  std::vector<double> lowest(grid.n_nodes(), highest_level);
  for (Index cell = 0; cell < grid.n_cells(); ++cell)
    for (const Index node : grid.cell_nodes[cell]) lowest[node] = std::min(lowest[node], levels[cell]);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    for (const Index node : grid.cell_nodes[cell])
      if (levels[cell] > lowest[node] + rise) {
        levels[cell] = lowest[node] + rise;
        changed = true;
      }
  return mpi::any(changed);
}

/// Lowers the top level while that adds little work, or while its step would be cut short. `room` is the longest step
/// over the shortest.
void cap_levels(const std::vector<double> &rates, double room, std::vector<double> &levels) {
  constexpr double little_more = 1.15;
  std::array<double, highest_level + 1> counts{};
  for (Index cell = 0; cell < rates.size(); ++cell) ++counts[static_cast<std::size_t>(levels[cell])];
  mpi::reduce(counts, mpi::Operation::sum);
  const auto work_up_to = [&](int top) {
    double work = 0;
    for (int level = 0; level <= highest_level; ++level) work += std::ldexp(counts[level], -std::min(level, top));
    return work;
  };
  int top = usual_top_level;
  while (top < highest_level && std::ldexp(8, top) <= room && work_up_to(top) > little_more * work_up_to(highest_level))
    ++top;
  const auto cut_work = [&](int highest) { return work_up_to(highest) * std::max(1., std::ldexp(1, highest) / room); };
  while (top > 0 && std::ldexp(1, top) > room && cut_work(top - 1) <= cut_work(top)) --top;
  for (double &level : levels) level = std::min<double>(level, top);
}

} // namespace

void StepLevels::load(const SavedState &state, Index n_cells) {
  levels.assign(n_cells, 0);
  top_level = 0;
  steps_left = rate_at_review = 0;
  if (!state.same_mesh) return;
  for (Index cell = 0; cell < n_cells; ++cell) levels[cell] = static_cast<std::uint8_t>(state.details[cell][0]);
  top_level = static_cast<int>(state.number("top step level"));
  steps_left = state.number("steps to review");
  rate_at_review = state.number("rate at review");
}

void StepLevels::save(SavedState &state) const {
  for (Index cell = 0; cell < levels.size(); ++cell) state.details[cell][0] = levels[cell];
  state.set("top step level", top_level);
  state.set("steps to review", steps_left);
  state.set("rate at review", rate_at_review);
}

bool StepLevels::review(const Grid &grid, double gravity, const Cells &cells) {
  const Cost present = cost_of(cells, levels);
  steps_left = steps_between_reviews;
  rate_at_review = std::ldexp(present.rate, -top_level);

  const std::vector<double> rates = cautious_rates(grid, gravity, cells);
  const double fastest = mpi::max(rates.empty() ? 0 : *std::max_element(rates.begin(), rates.end()));
  std::vector<double> proposed(grid.n_cells(), 0);
  // The small allowance keeps cells of exactly twice the size from falling either way by round-off.
  for (Index cell = 0; cell < rates.size() && fastest > 0; ++cell)
    proposed[cell] = std::clamp(std::ilogb(1.001 * fastest / rates[cell]), 0, highest_level);
  cap_levels(cells.rates, cells.longest_step * fastest, proposed);
  for (const Index cell : cells.busy) proposed[cell] = 0;
  const double single_level = cost_of(cells, std::vector<int>(rates.size())).work;
  if (top_level == 0 && cost_of(cells, proposed).work > promising * single_level) return false;

  // One layer of cells shields each fine zone: its short waves die out there before they meet a step too long for them.
  lower_to_neighbours(grid, 0, cells.tied, proposed);
  while (lower_to_neighbours(grid, 1, cells.tied, proposed)) {
  }
  if (cost_of(cells, proposed).work > worthwhile * single_level) std::fill(proposed.begin(), proposed.end(), 0);
  const Cost cost = cost_of(cells, proposed);
  if (cost.work >= better * present.work) return false;
  std::copy(proposed.begin(), proposed.end(), levels.begin());
  top_level = static_cast<int>(mpi::max(levels.empty() ? 0 : *std::max_element(levels.begin(), levels.end())));
  rate_at_review = std::ldexp(cost.rate, -top_level);
  return true;
}

} // namespace shoal
