/// Water that is closed in.
#pragma once

#include <shoal/mesh/grid.h>
#include <shoal/physics/problem.h>

namespace shoal {

/// By face: a boundary whose flux a projection may change.
std::vector<bool> open_faces(const Grid &grid, const Problem &problem);

/// The bodies of water that reach no open boundary. Their cells can balance only if their outflows add up.
/// Calls are collective.
class Basins {
public:
  Basins() = default;
  /// `active` is above 0 on the faces whose flux may change.
  Basins(const Grid &grid, const std::vector<double> &active, const std::vector<bool> &is_open);

  /// Takes what each basin lacks as a whole out of its cells' `lack` and `outflow`, in proportion to `volumes`. Returns
  /// the largest such defect.
  double spread_defects(const Grid &grid, std::vector<double> &lack, std::vector<double> &outflow,
                        const std::vector<double> &volumes) const;

  /// A basin's multipliers are free up to a constant, so one face of each is pinned.
  std::vector<Index> pinned_faces;

private:
  /// Of each owned cell, or no_index if it reaches an open boundary.
  std::vector<Index> basin;
  Index n_basins = 0;
};

} // namespace shoal
