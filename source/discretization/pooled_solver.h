#pragma once

#include "physics/terrain/pool_network.h"
#include "physics/terrain/pool_water.h"
#include <shoal/discretization/scheme.h>

namespace shoal {

/// A solver that keeps its water in the pools of a subgrid terrain. A saved cell has the mean depth and discharge, and
/// then a PoolContent for each of most_pools.
class PooledSolver {
public:
  static constexpr unsigned first_saved_pool = 3, saved_pool_width = 5;
  static PoolContent saved_pool(const double *cell, Index pool) {
    const double *own = cell + first_saved_pool + saved_pool_width * pool;
    return {own[0], {own[1], own[2]}, own[3], own[4]};
  }
  /// Writes a cell's row, given its area.
  static void save_pools(std::span<const PoolContent> contents, double area, double *cell) {
    std::fill_n(cell, first_saved_pool + saved_pool_width * most_pools, 0);
    for (double *own = cell + first_saved_pool; const auto &[volume, momentum, runoff, perched] : contents) {
      own = std::ranges::copy(std::array{volume, momentum.x, momentum.y, runoff, perched}, own).out;
      cell[0] += volume / area;
      cell[1] += momentum.x / area;
      cell[2] += momentum.y / area;
    }
  }

  /// Returns null for any other solver.
  static PooledSolver *of(Solver &solver) { return dynamic_cast<PooledSolver *>(&solver); }
  virtual ~PooledSolver() = default;

  virtual const PoolNetwork &network() const = 0;
  /// Returns the water of an owned pool, after Solver::observe().
  virtual PoolWater water_in(Index pool) const = 0;
  /// Returns the water of an owned pool at any time between steps.
  virtual const PoolContent &content_of(Index pool) const = 0;
  /// Adds a volume to an owned pool, or takes one from it, as Stores::pour() does for a cell. It lands on ground of
  /// the given elevation.
  virtual void pour_into(Index pool, double volume, double ground) = 0;
  /// Returns the part of an owned cell's open ground that is under water, at any time between steps.
  virtual double wet_part(Index cell) const = 0;

  /// Returns the area of an owned cell in which the water is deeper than this, after Solver::observe().
  double area_deeper_than(Index cell, double depth) const {
    double area = 0;
    for (Index p = network().first_pool[cell]; p < network().first_pool[cell + 1]; ++p) {
      if (content_of(p).volume == 0) continue;
      const CellTerrain::Pool &pool = network().pool(p);
      const PoolWater water = water_in(p);
      area += std::min(std::max(pool.table.at_level(water.level - water.lift - depth).size,
                                water.stream_depth > depth ? pool.course.area : 0) +
                           (water.runoff_depth > depth ? pool.course.runoff_area : 0),
                       pool.catchment);
    }
    return area;
  }
};

} // namespace shoal
