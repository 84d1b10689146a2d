#include "schemes/gwce/galerkin/time_stepping.h"

namespace shoal::gwce {
namespace {

struct Kick {
  /// The forces are taken at `time`, and U and D are moved by `length` to `arrival`.
  double time, arrival, length;
  /// The weight of the new U in the viscous term.
  double implicit;
};

/// The rate of the staggered U under these forces.
VectorType discharge_rate(Rates &rates, const State &state, const Kick &kick, const Forces &forces, double span) {
  VectorType rate = rates.discharge_increments(kick.arrival, state.now, state.staggered.discharge);
  rate /= kick.length;
  rates.solve_discharge(forces.rhs, &state.staggered.discharge, kick.implicit * kick.length, span, rate);
  return rate;
}

/// Extrapolation shifts the phase of short waves, and advection by such a U makes those against the current grow.
/// After one trial step, U is interpolated instead, and what error is left damps them.
void centre_discharge(Rates &rates, State &state, const Kick &kick) {
  const VectorType trial = discharge_rate(rates, state, kick, rates.forces(state.now, 0, false), 0);
  state.now.discharge = state.staggered.discharge;
  state.now.discharge.add(state.last_step / 2, trial);
}

/// Steps the staggered U and D with the forces of `now`, and returns their rates.
Flow step_momentum(Rates &rates, State &state, const Kick &kick) {
  Flow &staggered = state.staggered;
  rates.recovery.begin_step(kick.time);
  rates.form.set_time(kick.time, {kick.arrival - kick.length, kick.arrival});
  if (rates.problem.equations.advection && !rates.settings.projected && state.last_step > 0)
    centre_discharge(rates, state, kick);
  Forces forces = rates.forces(state.now, kick.length);
  Flow rate(rates.spaces);
  rate.discharge = discharge_rate(rates, state, kick, forces, kick.length);
  rates.drive_defect(forces, rate.defect);
  for (std::size_t q = 0; q < rate.defect.size(); ++q) {
    const double tau0 = rates.form.tau0[q] + forces.tau0[q];
    rate.defect[q] = (rate.defect[q] - Number(tau0) * staggered.defect[q]) / Number(1 + kick.length * tau0 / 2);
  }
  staggered.add(kick.length, rate);
  return rate;
}

/// Steps the level from `time` with the staggered U and D, and the data at `flux_time`. Both flows get the new level.
void step_level(Rates &rates, State &state, double time, double flux_time, double step) {
  Flow &staggered = state.staggered;
  staggered.level.add(step / 2, state.level_rate);
  const VectorType rhs = rates.continuity(flux_time, staggered, step);
  VectorType rate = rates.level_increments(time + step, staggered, state.now.level);
  rate /= step;
  rates.solve_levels_centred(rhs, step, state.level_rate, rate);
  state.level_rate = rate;
  state.now.level.add(step, rate);
  staggered.level = state.now.level;
}

} // namespace

void classical_step(Rates &rates, State &state, double time, double step) {
  rates.begin_step({time, time + step}, state.now);
  // The first half step is by the backward Euler method.
  const Flow rate = step_momentum(
      rates, state, {time, time + step / 2, (state.last_step + step) / 2, state.last_step == 0 ? 1 : 0.5});
  step_level(rates, state, time, time + step / 2, step);
  state.now = state.staggered;
  state.now.add(step / 2, rate);
}

void projected_step(Rates &rates, State &state, double time, double step) {
  rates.begin_step({time, time + step}, state.now);
  step_level(rates, state, time, time, step);
  step_momentum(rates, state, {time + step, time + step, step, 1});
  state.now = state.staggered;
}

} // namespace shoal::gwce
