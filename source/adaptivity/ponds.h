#pragma once

#include <shoal/mesh/grid.h>
#include <shoal/physics/problem_scales.h>
#include <shoal/physics/water.h>

#include <span>

namespace shoal {

/// The water in and round a cell, or for dry ground the nearest.
struct Pond {
  /// The highest level of water, and the lowest of water or ground.
  double highest = -infinity, lowest = infinity;
  double deepest = 0;
  /// Rings of cells away; the sum of the levels of the water that near, and their count.
  double distance = infinity, levels = 0, count = 0;

  void join(const Pond &other);
  double level() const { return levels / count; }
  /// Its surface is level against its depth, as a lake's or a tide's is, and a front's or a sheet's is not.
  bool is_level() const { return count > 0 && highest - lowest < 0.25 * deepest; }
};

/// For each cell. `nodes` is empty unless the water lives there. Collective.
std::vector<Pond> find_ponds(const Grid &grid, const ProblemScales &scales, const std::vector<Water> &means,
                             std::span<const Water> nodes);

} // namespace shoal
