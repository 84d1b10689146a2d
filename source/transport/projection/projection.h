/// Makes fluxes conservative in each cell.
#pragma once

#include "fem/algebra/linear_solver.h"
#include "transport/projection/basins.h"
#include <shoal/mesh/grid.h>
#include <shoal/physics/problem.h>

#include <optional>

namespace shoal {

/// Changes the volumes that cross the faces as little as possible, so that each cell balances (Chippada, Dawson,
/// Martinez and Wheeler, 1998). The change is in the lowest-order Raviart-Thomas space, hybridised. Calls are
/// collective.
class Projection {
public:
  /// The grid must outlive it.
  Projection(const Grid &grid, const Problem &problem);

  /// Makes the matrix. The change is weighted by 1 / weights[cell], ghosts included.
  /// Cells of weight 0 are closed off.
  void prepare(const std::vector<double> &weights);
  /// True once prepare() has been called, as apply() needs.
  bool is_prepared() const { return solver.has_value(); }

  /// `outflow` is the volume that each owned cell must lose through its faces, and has room for the ghosts. Where water
  /// is closed in and those do not add up, it is adjusted in proportion to `volumes`. Returns the largest such defect.
  double apply(std::vector<double> &face_volumes, std::vector<double> &outflow, const std::vector<double> &volumes);

  /// What each cell must lose, less what it does [m^3]. Ghosts get their owners'.
  std::vector<double> imbalance(const std::vector<double> &face_volumes, const std::vector<double> &outflow) const;
  /// The largest of those over the largest face volume, on all ranks; at most 1.
  double relative(const std::vector<double> &imbalances, const std::vector<double> &face_volumes) const;
  /// Whether a relative imbalance is small enough after so many passes. Throws a RunError once there is no hope.
  static bool is_balanced(double left, int passes);

private:
  void eliminate(Index cell, double weight, std::vector<LinearSolver::Entry> &entries);

  const Grid &grid;
  Exchange face_exchange;
  std::vector<bool> is_open;
  /// By face, 1 if its flux may change.
  std::vector<double> active;
  /// By entry of cell_nodes: the face's part of the cell's imbalance, a / alpha. By cell: its matrix S, row by row.
  std::vector<double> parts, schur;
  std::vector<std::size_t> schur_start;
  Basins basins;
  std::optional<LinearSolver> solver;
};

} // namespace shoal
