#pragma once

#include <shoal/discretization/stores.h>

namespace shoal {

/// The passages of an interval, cell by cell, and the tracer that they carry.
class PassingWater {
public:
  PassingWater(std::vector<Passage> all, Index n_cells);

  /// Collective. The mass that each cell is given in the interval, if the cells that water is taken from keep these
  /// concentrations. `poured` is the inflows' part of it.
  void find_arrivals(const std::vector<double> &poured, const std::function<double(Index)> &concentration);

  std::vector<Passage> passages;
  /// By cell: volumes, and that mass.
  std::vector<double> taken, given, arriving;
  /// Those that have any.
  std::vector<Index> cells;

private:
  /// Over all ranks, by passage: the volume taken, or 0 if it goes nowhere.
  std::vector<double> carried;
};

/// Makes a passage of what crosses each stretch of a levee, and takes it out of the face volumes.
void add_levee_passages(const Grid &grid, const Problem &problem, std::vector<double> &face_volumes,
                        std::vector<Passage> &passages);

} // namespace shoal
