#pragma once

#include "schemes/fds/kernels.h"
#include <shoal/mesh/grid.h>
#include <shoal/mesh/mesh.h>
#include <shoal/physics/problem.h>

namespace shoal::fds {

/// True if the mesh's cells are equal rectangles in rows and columns.
bool is_cartesian(const Mesh &mesh);

/// The tables over the box round this rank's cells.
struct Lattice : Tables {
  /// Collective.
  Lattice(const Grid &grid, const Problem &problem, const std::vector<double> &beds, const Forcing &forcing);

  /// By owned cell.
  std::vector<Index> place;
  /// Fills the places within the margin that other ranks own, or that lie beyond a periodic side.
  Exchange exchange;
  /// The centre of the cell at each place, or a point of the mesh where there is none.
  std::vector<Vec2> points;
};

} // namespace shoal::fds
