#pragma once

#include "fem/algebra/linear_system.h"
#include "schemes/gwce/galerkin/boundary/holds.h"
#include "schemes/gwce/galerkin/boundary/recovery.h"

namespace shoal::gwce {

/// The weak form with its boundary, solved for the rates of the unknowns. A time stepper combines them.
/// `span` is the time for which the stepper lets a rate act, and which the budgets book. Calls are collective.
class Rates {
public:
  Rates(const fem::Spaces &spaces, const SolverSetup &setup, const Settings &settings);

  /// Sets the constraints for a step.
  void begin_step(Interval step, const Flow &flow);
  /// What the held unknowns of `from` lack of the boundary's data at this time, when the water there is `flow`.
  Vector level_misses(double time, const Flow &flow, const Vector &from);
  Vector discharge_misses(double time, const Flow &flow, const Vector &from);

  /// (U + D, grad v) - <q, v> + (rain, v).
  Vector continuity(double time, const Flow &flow, double span);
  /// Solves M xi_t = load, where `rate` comes with its held part. Implicit waves add theta step^2 g H K to M.
  /// The level in q was extrapolated with `old_rate`; where waves radiate, it takes the new rate instead.
  void solve_levels_centred(Vector load, double step, const Vector &old_rate, Vector &rate);
  /// The same for q as it is, with the error of the implicit term reduced from step^2 to step^4.
  void solve_levels_closely(Vector load, double step, double span, Vector &rate);

  /// What J does at the form's time, with the boundary's part. Without `with_drive`, only its load on U.
  Forces forces(const Flow &flow, double span, bool with_drive = true);
  /// Solves (M + implicit nu K) U_t = load, with the viscous stress of `discharge` added unless it is null. `rate`
  /// comes with its held part.
  void solve_discharge(Vector load, const Vector *discharge, double implicit, double span, Vector &rate);

  /// pi, of the pair whose load this is.
  Vector project(Vector &load);
  /// pi J - J, or 0 for the projected formulation.
  void drive_defect(Forces &forces, std::vector<Vec2> &rate);

  const fem::Spaces &spaces;
  const Problem &problem;
  const Settings &settings;
  WeakForm form;
  Boundary boundary;
  Recovery recovery;
  /// At each unknown, the integral of the dq / d(xi) that the level's matrix holds for radiating boundaries.
  Vector radiation;
  /// If the run uses face volumes: the integrals of U and of the rain over the step, at the owned unknowns.
  Vector moved, fallen;

private:
  float implicit_waves(double step) const { return static_cast<float>(settings.implicit_weight * step * step); }
  void solve_and_book(fem::LinearSystem::Weights weights, Vector &load, double span, Vector &rate);
  void update_radiation();

  Ledger &ledger;
  bool sums_movement;
  Interval this_step{};
  Vector first_depth;
  fem::LinearSystem levels, momentum;
  std::optional<fem::LinearSystem> projection;
  std::optional<Holds> holds;
  bool has_radiation_matrix = false;
};

} // namespace shoal::gwce
