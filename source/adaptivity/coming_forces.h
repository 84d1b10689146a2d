#pragma once

#include "mesh/descent.h"
#include <shoal/mesh/grid.h>
#include <shoal/physics/problem.h>
#include <shoal/physics/time_means.h>

namespace shoal {

/// What will act on the water before the mesh next adapts: a moving bed, the weather, rain, inflows and boundaries.
/// The present water shows none of it, and what a coarse cell has missed no later refinement brings back.
class ComingForces {
public:
  /// `finest` is the greatest level, and `lifetime` the time until the next adaptation. Collective.
  ComingForces(const Grid &grid, const Problem &problem, const std::vector<Water> &water,
               const std::vector<Descent> &descents, int finest, double time, double lifetime);

  /// By owned cell: by how much a linear function would miss the change of level that they make [m].
  std::vector<double> bends;
  /// By owned cell: water is poured into it, or enters it while it is dry.
  std::vector<bool> is_inlet;
  /// Of that change of level, over all ranks [m].
  double range = 0;

private:
  /// Calls use(the change of level at each point) for each way in which one may come about.
  template <typename Use>
  void for_changes(const std::vector<Vec2> &points, const std::vector<Index> &cells, const Use &use) const;
  void judge_fields(const std::vector<Descent> &descents, int finest);
  void judge_inflows();
  void judge_boundaries();
  double celerity(Index cell) const;

  const Grid &grid;
  const Problem &problem;
  const std::vector<Water> &water;
  Interval ahead;
};

} // namespace shoal
