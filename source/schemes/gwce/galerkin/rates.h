#pragma once

#include "fem/algebra/linear_system.h"
#include "schemes/gwce/galerkin/boundary/dirichlet.h"
#include "schemes/gwce/galerkin/boundary/recovery.h"

namespace shoal::gwce {

/// What a flow and its rate leave of the continuity and the momentum equation, tested with the shape functions.
struct Residual {
  VectorType level, discharge;
  Forces forces;
};

/// The weak form with its boundary, solved for the rates of the unknowns. A time stepper combines them.
/// `span` is the time for which the stepper lets a rate act, and which the budgets record. Calls are collective.
class Rates {
public:
  Rates(const fem::Spaces &spaces, const SolverSetup &setup, const Settings &settings);

  /// Sets the constraints for a step.
  void begin_step(Interval step, const Flow &flow);
  /// Makes implicit waves stable for this flow, whose explicit terms reach the rate `damping` on this rank.
  void prepare_implicit_waves(const Flow &flow, double damping);
  /// Returns the boundary value minus `from` at each Dirichlet degree of freedom, and 0 elsewhere. The conditions are
  /// evaluated at `time`, for the state `flow`.
  VectorType level_increments(double time, const Flow &flow, const VectorType &from);
  VectorType discharge_increments(double time, const Flow &flow, const VectorType &from);

  /// (U + D, grad v) - <q, v> + (rain, v).
  VectorType continuity(double time, const Flow &flow, double span);
  /// Solves M xi_t = rhs, where `rate` comes with its Dirichlet values. Implicit waves add theta step^2 g H K to M.
  /// The level in q was extrapolated with `old_rate`; where waves radiate, it takes the new rate instead.
  void solve_levels_centred(VectorType rhs, double step, const VectorType &old_rate, VectorType &rate);
  /// The same for q as it is, with the error of the implicit term reduced from step^2 to step^4.
  void solve_levels_closely(VectorType rhs, double step, double span, VectorType &rate);

  /// What J does at the form's time, with the boundary's part. Without `with_drive`, only its right-hand side on U.
  Forces forces(const Flow &flow, double span, bool with_drive = true);
  /// Solves (M + implicit nu K) U_t = rhs, with the viscous stress of `discharge` added unless it is null. `rate`
  /// comes with its Dirichlet values.
  void solve_discharge(VectorType rhs, const VectorType *discharge, double implicit, double span, VectorType &rate);

  /// pi, of the pair whose right-hand side this is.
  VectorType project(VectorType &rhs);
  /// pi J - J, or 0 for the projected formulation.
  void drive_defect(Forces &forces, QuadratureVectors &rate);
  /// Adds the term of the orthogonal subscales for this discharge, if these forces have one. The caller compresses.
  void add_subscales(const VectorType &discharge, const Forces &forces, VectorType &rhs);

  /// Returns the mass times the rate, less the right-hand side. It is taken in the middle of the interval, over
  /// which tables give their means. It records nothing, and sets the constraints.
  Residual residual(Interval around, const Flow &flow, const Flow &rate);
  /// Returns the rate that the equations give at that time less this one, which has the right Dirichlet values.
  Flow missing_rate(Interval around, const Flow &flow, const Flow &rate);
  /// Adds `factor` times the mass times this rate to the right-hand sides of the two equations.
  void add_mass(double factor, const Flow &rate, VectorType &level, VectorType &discharge) const;
  /// rhs += factor M x, for the level; and rhs += factor nu K x, for the discharge.
  void add_level_mass(double factor, const VectorType &x, VectorType &rhs) const { levels.add_mass(factor, x, rhs); }
  void add_viscosity(double factor, const VectorType &x, VectorType &rhs) const {
    momentum.add_stiffness(factor, x, rhs);
  }

  const fem::Spaces &spaces;
  const Problem &problem;
  const Settings &settings;
  WeakForm form;
  Boundary boundary;
  Recovery recovery;
  /// At each unknown, the integral of the dq / d(xi) that the level's matrix has for radiating boundaries.
  VectorType radiation;
  /// If the run uses face volumes: the integrals of U and of the rain over the step, at the owned unknowns.
  VectorType moved, fallen;

private:
  /// Returns the weight of g H K in the level's matrix.
  float implicit_waves(double step) const;
  void solve_and_record(fem::LinearSystem::Weights weights, VectorType &rhs, double span, VectorType &rate);
  void update_radiation();

  Ledger &ledger;
  bool sums_movement;
  Interval this_step{};
  /// As prepare_implicit_waves() has found them: what the matrix adds to the first depths [m]; the greatest part of its
  /// depth that the waves need; and the greatest rate of the explicit terms [1/s].
  double added_depth = 0, wave_excess = 0, explicit_damping = 0;
  VectorType first_depth;
  fem::LinearSystem levels, momentum;
  std::optional<fem::LinearSystem> projection;
  std::optional<DirichletConstraints> dirichlet;
  bool has_radiation_matrix = false;
};

} // namespace shoal::gwce
