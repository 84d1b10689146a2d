/// @file
/// The sizes of a problem.
#pragma once

#include <shoal/mesh/mesh.h>

namespace shoal {

/// The part of a Problem that only the mesh can tell, and that Problem::attach sets. It is the same on every rank.
struct ProblemScales {
  /// The length of the domain, however it is turned: the longer side of a rectangle with its moments, in metres.
  double extent() const { return length; }

  /// It may hold only this rank's part.
  const Mesh *starting_mesh = nullptr;
  /// From the mesh's coordinates to metres.
  Metric metric;
  /// The corners of the mesh's bounding box.
  Vec2 lower, upper;
  /// Over samples of the mesh and of the run, and never negative [m/s].
  double greatest_rain = 0;
  /// Somewhere the rain is negative at some time.
  bool evaporates = false;
  /// No automatic step is longer, so that it resolves rotation and the source terms [s].
  double longest_step = infinity;
  /// The centre of the cell that is deepest at the start, among Mesh::samples.
  Vec2 inner_point;
  /// The initial level there [m]. Solvers count levels from it, so that a far datum costs no digits.
  double datum = 0;
  /// The initial depth there [m].
  double greatest_depth = 0;
  /// Results count what has less water as dry [m].
  double dry_depth = 0;

protected:
  /// As extent() gives it.
  double length = 0;
};

} // namespace shoal
