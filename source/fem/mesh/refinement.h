#pragma once

#include "discretization/finite_element_solver.h"

// Changes to the mesh of a grid from make_grid(). They are collective, and leave that grid and its solver unusable.
namespace shoal::fem {

/// Refines the fewest cells that hold `fraction` of the sum of the squared estimates, and the neighbours that hanging
/// nodes need. Returns the keys of all ranks' cells.
std::vector<Key> refine_greatest(const Grid &grid, const std::vector<double> &estimates, double fraction);

/// What goes along to a new mesh. The part named "flow" holds the functions.
struct Cargo {
  SavedParts parts;
  SavedFunctions functions;
  /// The mean depth of each owned cell, and afterwards that of the cells that it came from.
  std::vector<double> depths;
};

/// Brings each quadrilateral to its level, as far as its neighbours, its siblings and `most_cells` allow. Returns the
/// new grid; or nothing, and then all is as it was.
std::optional<Grid> adapt(const Grid &grid, const std::vector<int> &levels, double most_cells, Cargo &cargo);

} // namespace shoal::fem
