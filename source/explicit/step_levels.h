/// Local time steps.
#pragma once

#include <shoal/discretization/scheme.h>

#include <bit>

namespace shoal {

/// Local time stepping: a cell of level l takes steps 2^l times the shortest. Cells that share a node differ by one
/// level at most. A solver's step is one step of the top level.
class StepLevels {
public:
  /// No cell's step is more than 2^12 times the shortest.
  static constexpr int highest_level = 12;
  /// Takes the levels from a saved state. Unless it is of the same mesh, all are 0.
  void load(const SavedState &state, Index n_cells);
  /// Writes them into the first column of the state's details, and adds its numbers.
  void save(SavedState &state) const;

  /// Whether it is time to look for better levels, given the solver's present rate (1 / its longest stable step).
  bool is_due(double rate) const { return steps_left <= 0 || rate > due_growth * rate_at_review; }
  /// Call it after each step of the solver, for is_due().
  void count_step() { --steps_left; }

  /// What review() judges by.
  struct Cells {
    /// 1 / (stable step) of each owned cell.
    std::vector<double> rates;
    /// The mean of each cell, ghosts included.
    const std::vector<Water> &water;
    /// Owned cells that must share one level, with those of the other ranks.
    std::vector<Index> tied = {};
    /// As Solver::expect() is given them.
    std::span<const double> incoming = {};
    /// Cells that must be on level 0.
    std::span<const Index> busy = {};
    /// As in Usage.
    double longest_step = infinity;
  };
  /// Collective. Takes new levels if they pay, and then returns true.
  bool review(const Grid &grid, double gravity, const Cells &cells);

  /// The cell's level.
  int of(Index cell) const { return levels[cell]; }
  /// The highest, over all ranks.
  int top() const { return top_level; }
  /// The highest level whose step begins, or ends, at this multiple of the shortest step.
  int highest_at(Index substep) const { return std::countr_zero(substep | 1U << top_level); }

private:
  /// A rate that has grown by this factor calls for an early review.
  static constexpr double due_growth = 1.15;

  std::vector<std::uint8_t> levels;
  int top_level = 0;
  double steps_left = 0;
  double rate_at_review = 0;
};

} // namespace shoal
