/// Explicit steps in time.
#pragma once

#include <vector>

namespace shoal {

/// One stage of a strong-stability-preserving method in Shu and Osher's form: U = kept U0 + (1 - kept) (U + dt L(U)).
struct Stage {
  /// The weight of U0, the state at the start of the step.
  double kept;
  /// The times of the U that goes in and of the one that comes out, as parts of the step.
  double start, end;
  /// The part that this L has in the whole step.
  double weight;
};

/// Forward Euler, and the optimal strong-stability-preserving methods of two and three stages.
enum class RungeKutta { euler, rk2, rk3 };

inline std::vector<Stage> stages_of(RungeKutta method) {
  if (method == RungeKutta::euler) return {{0, 0, 1, 1}};
  if (method == RungeKutta::rk2) return {{0, 0, 1, 0.5}, {0.5, 1, 1, 0.5}};
  return {{0, 0, 1, 1. / 6}, {0.75, 1, 0.5, 1. / 6}, {1. / 3, 0.5, 1, 2. / 3}};
}

} // namespace shoal
