/// @file
/// Friction and viscosity.
#pragma once

#include <shoal/input/parameters.h>
#include <shoal/physics/friction.h>

namespace shoal {

/// What slows the water: the part of a Problem that is friction and viscosity.
struct Resistance {
  /// True if the case has an eddy viscosity, given or Smagorinsky's.
  bool has_viscosity() const { return !viscosity.is_zero() || smagorinsky > 0; }

  /// Of the bed.
  FrictionLaw friction;
  /// As the user gives it. FrictionLaw::prepared makes it what the law takes.
  Field friction_coefficient;
  /// The floor under Manning's drag coefficient if it varies in space, and otherwise 0.
  Field local_least_drag;
  /// The eddy viscosity, which is constant in time [m^2/s].
  Field viscosity;
  /// The eddy viscosity gains this times the cell's area times |strain rate|.
  Field local_smagorinsky;
  /// Its greatest value. If it varies in space, that is known only after Problem::attach().
  double smagorinsky = 0;
  /// The viscous term is div(nu grad U), not div(nu D grad u). The scheme decides.
  bool viscosity_acts_on_discharge = false;

protected:
  /// From the section Physics.
  void read_resistance(const Section &physics);

private:
  void read_friction(const Section &physics);
};

} // namespace shoal
