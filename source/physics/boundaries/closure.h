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

/// Returns the kind as which a prescription can be imposed strongly. A discharge cannot be imposed along a
/// supercritical stream, so there an exact solution stands for the far field.
Prescription::Kind imposable_kind(const Equations &equations, const Prescription &given, double bed);

/// Limits the outward speed that a boundary would give water of this depth, which now has the speed `present`. A
/// boundary makes no flow faster than critical.
double within_critical(double speed, double present, double gravity, double depth);

/// Returns the outward discharge at an `outflow` or an `outfall`, where water of this depth arrives at this speed.
double free_discharge(Prescription::Kind kind, double gravity, double depth, double speed);

} // namespace shoal
