#pragma once

#include "schemes/fevm/boundary.h"

namespace shoal::fevm {

/// The grid's cells as triangles that know their neighbours. A quadrilateral gives the triangles of both its
/// diagonals at half weight, since either alone would favour one direction.
struct Triangulation {
  /// Fills in the triangles of `tables`. Collective.
  Triangulation(const Grid &grid, Tables &tables);

  /// By cell, and one more for the end.
  std::vector<Index> first_triangle;
  Exchange exchange;
  /// By face of the grid.
  std::vector<Boundary::Pair> at_boundary;
};

} // namespace shoal::fevm
