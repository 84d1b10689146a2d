#pragma once

#include "schemes/godunov/layout.h"

namespace shoal::godunov {

/// No cell may lose more than it started its step with. The few that would have their outflows cut back.
class DrainLimiter {
public:
  /// `point_of` has each face's boundary point or no_index, and `boundary_volumes` what has just left at each point.
  /// All must outlive this.
  DrainLimiter(const Grid &grid, Layout &tables, const std::vector<Index> &point_of,
               std::vector<double> &boundary_volumes);

  /// After the faces of the levels up to `top` have been crossed. Collective.
  void limit(int top);

private:
  /// Calls use(volume, sign, the cell beyond or no_index) for each face through which water has just left the cell.
  template <typename Use> void for_outflows(Index i, int top, const Use &use);
  /// Gives the cell back this part of each outflow, with the momentum that it has carried.
  void cut_outflows(Index i, int top, double cut);

  const Grid &grid;
  Layout &tables;
  const std::vector<Index> &point_of;
  std::vector<double> &boundary_volumes;
  const Kernels kernels;
  std::vector<Index> overdrawn;
  /// By position: the part of its outflow that a cell must keep. It is 0 between calls.
  std::vector<double> cuts;
};

} // namespace shoal::godunov
