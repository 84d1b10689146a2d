#pragma once

#include <shoal/mesh/grid.h>
#include <shoal/physics/problem.h>

namespace shoal {

/// Problem::local_dry_depth() of each cell, ghosts included, for these beds of the nodes.
inline std::vector<double> dry_depths_of(const Grid &grid, const Problem &problem, const std::vector<double> &beds) {
  std::vector<double> depths(grid.n_cells());
  for (Index cell = 0; cell < grid.n_cells(); ++cell) {
    const auto [low, high] = std::ranges::minmax(grid.cell_nodes[cell], {}, [&](Index node) { return beds[node]; });
    depths[cell] = problem.local_dry_depth(std::sqrt(grid.areas[cell]), beds[high] - beds[low]);
  }
  return depths;
}

} // namespace shoal
