#pragma once

#include "schemes/gwce/galerkin/rates.h"

namespace shoal::gwce {

/// All that one step hands to the next.
struct State {
  explicit State(const fem::Spaces &spaces) : now(spaces), staggered(spaces), level_rate(now.level) {}

  Flow now;
  /// The classical formulation of second order keeps U and D half a step behind, and extrapolates them to `now`.
  /// In the other steppers this equals `now`.
  Flow staggered;
  /// Over the last step.
  VectorType level_rate;
  double last_step = 0;
};

/// Leapfrog, with Crank-Nicolson's rule for viscosity and tau0. Of second order.
void classical_step(Rates &rates, State &state, double time, double step);
/// The level by the forward Euler method, and then the discharge by the backward one. Of first order.
void projected_step(Rates &rates, State &state, double time, double step);
/// An additive Runge-Kutta method, implicit in viscosity and the fixed tau0. Of fourth order.
void runge_kutta_step(Rates &rates, State &state, double time, double step);

} // namespace shoal::gwce
