#include "adaptivity/ponds.h"

namespace shoal {

void Pond::join(const Pond &other) {
  highest = std::max(highest, other.highest);
  lowest = std::min(lowest, other.lowest);
  deepest = std::max(deepest, other.deepest);
  if (other.distance < distance) levels = count = 0;
  distance = std::min(distance, other.distance);
  if (other.distance > distance) return;
  levels += other.levels;
  count += other.count;
}

std::vector<Pond> find_ponds(const Grid &grid, const ProblemScales &scales, const std::vector<Water> &means,
                             std::span<const Water> nodes) {
  // Finer cells may find a creek or a hollow this far into what was dry land.
  constexpr int most_rings = 12;
  const auto pond_of = [&](const Water &w) {
    return w.depth > scales.dry_depth ? Pond{w.elevation, w.elevation, w.depth, 0, w.elevation, 1}
                                      : Pond{-infinity, w.elevation};
  };
  std::vector<Pond> at_cells(grid.n_cells());
  std::vector<Pond> at_nodes(grid.n_nodes());
  for (Index cell = 0; cell < grid.n_cells(); ++cell) {
    if (nodes.empty()) at_cells[cell] = pond_of(means[cell]);
    for (Index k = 0; k < grid.cell_nodes[cell].size() && !nodes.empty(); ++k)
      at_cells[cell].join(pond_of(nodes[grid.cell_nodes[cell][k]]));
  }
  // Every cell looks one ring round, and dry ones go on until they meet water.
  for (int ring = 0; ring < most_rings; ++ring) {
    std::fill(at_nodes.begin(), at_nodes.end(), Pond{});
    for (Index cell = 0; cell < grid.n_cells(); ++cell)
      for (const Index node : grid.cell_nodes[cell]) at_nodes[node].join(at_cells[cell]);
    bool has_spread = false;
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      Pond &own = at_cells[cell];
      const bool is_dry = own.count == 0;
      if (!is_dry && ring > 0) continue;
      Pond round;
      for (const Index node : grid.cell_nodes[cell]) round.join(at_nodes[node]);
      if (round.count == 0) continue;
      round.distance += 1;
      round.levels = round.level();
      round.count = 1;
      own.join(round);
      has_spread = has_spread || is_dry;
    }
    grid.cell_exchange.update(at_cells);
    if (!mpi::any(has_spread)) break;
  }
  return at_cells;
}

} // namespace shoal
