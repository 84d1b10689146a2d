#pragma once

#include <shoal/physics/boundary_condition.h>

namespace shoal {

/// What a boundary does to the water at one site. It is decided here for all schemes, which only impose it.
struct Closure {
  /// What the flow regime leaves of the condition's prescription. `level` holds the elevation, `state` and `exact` hold
  /// the discharge too, and `outflow` holds nothing. The other kinds give the discharge across the boundary.
  Prescription imposed;
  /// Outward, for each metre of the boundary [m^2/s]. Where the level is held, it is that of the water inside.
  double discharge = 0;
  /// Of the water that crosses [m/s].
  Vec2 velocity = {};
  /// The derivative of the discharge by the level inside [m/s].
  double slope = 0;

  bool is(Prescription::Kind kind) const { return imposed.kind == kind; }
};

/// `normal` points outward, and has length 1.
Closure closure_of(const Equations &equations, const Water &inside, Vec2 normal, const Prescription &given);

} // namespace shoal
