#pragma once

#include "physics/earthquake/okada.h"
#include <shoal/input/field.h>

namespace shoal {

/// A rectangle of an earthquake's fault, placed on the mesh.
struct Fault {
  /// Returns how far the whole slip lifts the bed at a point of the mesh [m].
  double uplift(Vec2 point) const;
  /// Returns the part of its slip that has happened by then. It grows evenly from `start` to `end`.
  double slipped(double time) const { return time >= end ? 1 : time <= start ? 0 : (time - start) / (end - start); }

  Dislocation dislocation;
  /// The middle of the upper edge, in the mesh's coordinates and in Okada's.
  Vec2 place, in_own_axes;
  /// A unit vector in the mesh's axes.
  Vec2 strike;
  bool is_geographic;
  /// On the run's clock [s].
  double start, end;
};

/// Reads a table that has a fault in each row. `file` is "PATH with NOTES".
std::vector<Fault> read_faults(const std::string &file, const Location &cited, const FieldContext &context);

} // namespace shoal
