/// Sparse linear systems over all ranks.
#pragma once

#include <shoal/base/exchange.h>

#include <memory>
#include <span>

namespace shoal {

/// Assembles a symmetric positive definite matrix from entries at the places of a grid, eliminates the fixed unknowns,
/// and solves with its SparseInverse. All ranks call it together.
class LinearSolver {
public:
  /// Entries with the same row and column are added.
  struct Entry {
    /// @{
    /// This rank's indices of unknowns, ghosts included.
    Index row;
    Index column;
    /// @}
    /// Added to the matrix there.
    double value;
  };
  /// The part that each of this rank's unknowns plays.
  struct Unknowns {
    /// Ghosts have false, and padding too.
    std::vector<bool> owned;
    /// These keep the value that they come with. Their rows are ignored.
    std::vector<bool> fixed;
    /// Between their owners and ghosts. It must outlive the solver.
    const Exchange &exchange;
  };

  /// Entries in rows that are not owned are ignored.
  LinearSolver(const Unknowns &unknowns, const std::vector<Entry> &entries);
  ~LinearSolver();

  /// Takes new values of the same entries, in the same order. False if it cannot, and a new solver must be made.
  /// Only a factorisation on a single rank can.
  bool update(const std::vector<Entry> &entries);

  /// x holds the fixed values, ghosts included, and gets the others, at the ghosts too. An iteration ends once its
  /// residual is the part `tolerance` of the right side's norm, and throws a RunError if it never is.
  void solve(std::span<const double> right_side, std::span<double> x, double tolerance = 1e-12);

private:
  struct Assembled;

  /// Null if every unknown is fixed.
  std::unique_ptr<Assembled> assembled;
  const Exchange &exchange;
  /// The local index of each of this rank's rows.
  std::vector<Index> rows;
  /// The entries in fixed columns, by row of the system.
  std::vector<Entry> lifted;
};

} // namespace shoal
