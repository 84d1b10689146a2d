#pragma once

#include "fem/mesh/domain.h"
#include "fem/mesh/refinement.h"

#include <deal.II/distributed/tria.h>

namespace shoal::fem {

/// The cells' wanted levels, values and details, attached to p4est's leaves while the mesh changes. A child has its
/// parent's values, and a parent its children's by their rule of merging.
class CarriedCells {
public:
  using Cell = dealii::Triangulation<2>::cell_iterator;

  CarriedCells(const Grid &grid, const std::vector<int> &levels, const Cargo &cargo);

  /// Counted from the coarse mesh.
  int wanted_level(const Cell &cell) const { return static_cast<int>(packets[cell->active_cell_index()][wanted]); }

  /// These go before and after each change. The second is true if a cell of any rank has changed.
  void pack(dealii::parallel::distributed::Triangulation<2> &triangulation);
  bool unpack(dealii::parallel::distributed::Triangulation<2> &triangulation);
  /// Gives the cargo the new grid's values and details.
  void unload(const Grid &grid, Cargo &cargo) const;

private:
  enum Head : Index { wanted, area, depth, head_size };

  std::vector<double> merged(const Cell &parent) const;

  /// After the head come all parts' values, and then all their details.
  std::vector<SavedState::Merging> mergings;
  /// By active cell.
  Block packets;
  unsigned handle = 0;
};

} // namespace shoal::fem
