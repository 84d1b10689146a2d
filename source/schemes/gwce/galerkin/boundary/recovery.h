#pragma once

#include "schemes/gwce/galerkin/boundary/boundary.h"

namespace shoal::gwce {

/// The momentum equation, tested with a function that does not vanish on the boundary, leaves the reaction
///   <nu lambda, w> = (U_t + J, w) + (nu grad U, grad w).
/// It gives the flux lambda, which approximates dU/dn, and closes the budget of momentum. Calls are collective.
class Recovery {
public:
  Recovery(const fem::Spaces &spaces, const Problem &problem, const Boundary &boundary);

  /// The flux will be the mean over the step, and stand for this time.
  void begin_step(double time);
  /// These acted for `span` seconds.
  void record(double span, const VectorType &reaction);
  void record(double span, const ForceSums &sums);

  /// Brings `totals` up to date.
  void sum_budget();
  /// Brings `flux` and `totals.flux` up to date.
  void recover();
  /// At Gauss's points, after recover(). Not collective.
  std::vector<RecoveredFlux> points() const;

  /// Lambda, if the viscosity is above 0 along all of the boundary.
  VectorType flux;
  double flux_time = 0;
  /// Over all ranks and all time.
  struct Totals {
    Vec2 initial_momentum;
    ForceSums forces;
    /// By boundary: the integrals of the reaction and of lambda.
    std::vector<Vec2> stresses, flux;
  } totals;

  /// <nu x, w>, for deal.II's solver.
  void vmult(VectorType &result, const VectorType &x) const;

private:
  VectorType solve(const VectorType &reaction) const;
  void add_by_boundary(const std::function<Vec2(Index)> &of_site, std::vector<Vec2> &sums) const;

  const fem::Spaces &spaces;
  const Boundary &boundary;
  /// nu times the length at each Gauss point, face by face.
  std::vector<double> weights;
  bool is_viscous;
  VectorType lengths;
  /// The reaction's integral over the last step, and since the budget and the flux were last brought up to date.
  VectorType of_step, for_budget, for_flux;
  double step_span = 0;
  ForceSums forces;
};

} // namespace shoal::gwce
