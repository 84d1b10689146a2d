// From the indicators' errors to the levels that the cells should have.

#include "adaptivity/indicators.h"
#include "base/limits.h"
#include <shoal/base/mpi.h>

#include <deque>

namespace shoal {
namespace {

/// The part of a path over faces that counts, since it is longer than a straight one by up to a factor of sqrt 2.
constexpr double straightness = 0.8;
/// In levels. Coarsening waits for this margin, so that cells do not go back and forth.
constexpr double coarsening_margin = 0.25;
/// Each try at the cap on cells scales the errors by this.
constexpr double loosening_factor = 0.6;
constexpr int most_loosenings = 100;

} // namespace

// Raises to `level` every cell within reach of one that needs it.
void Indicators::spread(int level, std::vector<double> &wanted) const {
  std::vector<double> left(grid.n_cells(), -1);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    if (wanted[cell] == level) left[cell] = reach[cell];
  for (bool changed = true; changed;) {
    std::deque<Index> queue;
    for (Index cell = 0; cell < grid.n_cells(); ++cell)
      if (left[cell] > 0) queue.push_back(cell);
    for (; !queue.empty(); queue.pop_front())
      for (const Index face : grid.cell_faces(queue.front())) {
        const Index other = grid.neighbour(queue.front(), face);
        if (other >= grid.n_owned_cells) continue;
        const double rest =
            std::max(0., left[queue.front()] - straightness * norm(grid.offset(other, grid.centres[queue.front()])));
        if (rest <= left[other] + 1e-3 * rest) continue;
        left[other] = rest;
        if (rest > 0) queue.push_back(other);
      }
    const std::vector<double> before = left;
    grid.cell_exchange.update(left);
    changed = mpi::any(left != before);
  }
  // Half a level is rounded up later, and keeps these cells from spreading in their turn.
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    if (left[cell] >= 0 && wanted[cell] < level) wanted[cell] = level - 0.5;
}

std::vector<int> Indicators::wanted_levels(double strictness) const {
  std::vector<double> wanted(grid.n_owned_cells);
  for (Index cell = 0; cell < wanted.size(); ++cell) {
    const double change = std::log2(strictness * errors[cell] + 1e-30) / 2;
    wanted[cell] = std::clamp<double>(descents[cell].level +
                                          std::ceil(change > 0 ? change : std::min(change + coarsening_margin, 0.)),
                                      0, settings.levels);
  }
  for (int level = 1; level <= settings.levels; ++level) spread(level, wanted);
  std::vector<int> levels(wanted.size());
  for (Index cell = 0; cell < wanted.size(); ++cell) {
    if (settings.greatest_level)
      wanted[cell] = std::min(wanted[cell], settings.greatest_level->checked(grid.centres[cell], state.time));
    if (settings.least_level)
      wanted[cell] = std::max(wanted[cell], settings.least_level->checked(grid.centres[cell], state.time));
    levels[cell] = static_cast<int>(std::clamp<double>(std::ceil(wanted[cell]), 0, settings.levels));
  }
  return levels;
}

double Indicators::most_cells() const { return settings.most_cells.value_or(limits::cells_per_rank * mpi::size()); }

bool Indicators::meet_cap(const std::function<bool(const std::vector<int> &)> &accepts) const {
  for (int loosening = 0; loosening < most_loosenings; ++loosening) {
    const std::vector<int> wanted = wanted_levels(std::pow(loosening_factor, loosening));
    double expected = 0;
    for (Index cell = 0; cell < wanted.size(); ++cell)
      expected += std::ldexp(1, 2 * (wanted[cell] - descents[cell].level));
    if (mpi::sum(expected) <= most_cells() && accepts(wanted)) return true;
  }
  if (grid.total_cells > most_cells() || state.time == state.problem.start_time)
    settings.section.fail("Most cells", "is below what the starting mesh and 'Least level' take. Raise it.");
  return false;
}

std::vector<int> Indicators::levels() const {
  std::vector<int> result;
  for (const Descent &descent : descents) result.push_back(descent.level);
  meet_cap([&](const std::vector<int> &wanted) {
    result = wanted;
    return true;
  });
  return result;
}

Forest Indicators::adapted() const {
  std::optional<Forest> result;
  const bool is_met = meet_cap([&](const std::vector<int> &wanted) {
    result.emplace(*forest).adapt(wanted);
    return result->total_leaves() <= most_cells();
  });
  return is_met ? std::move(*result) : Forest(*forest);
}

} // namespace shoal
