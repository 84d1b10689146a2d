// The adjoint of the equations in weak_form.h, linearised about a flow. phi, psi and chi are the multipliers of the
// equations of xi, U and D, and s is the time that is left. J is weighted with Psi = psi + (1 - pi) chi:
//   (phi_s, v) = -(dJ/dxi v, Psi) - <dq/dxi v, phi>
//   (psi_s, w) + (nu grad psi, grad w) = (grad phi, w) - (dJ/dU w, Psi) - <dq/dU w, phi>
//   chi_s + tau0 chi = grad phi.
// The stabilising terms are transposed too, with their coefficients frozen.
#pragma once

#include "schemes/gwce/galerkin/rates.h"

namespace shoal::gwce {

/// phi, psi and chi, in the places of xi, U and D; and pi chi.
struct Weights {
  explicit Weights(const fem::Spaces &spaces) : of(spaces), projected(of.discharge) {}
  void add(double factor, const Weights &other) {
    of.add(factor, other.of);
    projected.add(factor, other.projected);
  }

  Flow of;
  VectorType projected;
};

/// The right-hand sides of the adjoint. Calls are collective.
///
/// Its unknowns are the weights times their mass matrices. Those include the waves and the viscosity over one step,
/// as an implicit scheme's do, so an explicit method can step it however small the cells are.
class Adjoint {
public:
  /// `step` is the longest that will be taken. The rates must have implicit waves.
  Adjoint(Rates &rates, double step);

  /// Takes the flow that the rates have just evaluated to these forces. Both must stay until the next call.
  void linearise(double time, const Flow &flow, const Forces &forces);
  Weights weights_of(const Flow &unknowns);
  /// Returns the rate of the unknowns in s. It adds `span` seconds of these weights to the sensitivities.
  Flow rate_of(const Weights &weights, double span);

  /// The derivatives of the functional by the friction coefficient and by the bed at each unknown.
  VectorType by_friction, by_bed;

private:
  /// The right-hand sides of phi and psi, those of a change in the depth of the cells and in the bed of the boundary,
  /// and (Psi, w).
  struct Sides {
    VectorType level, discharge, depth, bed, tested;
  };
  struct Evaluations;

  void linearise_local_terms(double time);
  void linearise_boundary(double time);
  VectorType dirichlet_phi(const VectorType &psi) const;
  void submit_terms(Evaluations &on, Index cell, const Weights &weights, QuadratureVectors &defect_rate) const;
  void add_local_terms(const Weights &weights, double span, Sides &sides);
  void add_boundary_terms(const Weights &weights, Sides &sides);

  Rates &rates;
  const fem::Spaces &spaces;
  const Equations &equations;
  double step;
  const Flow *flow = nullptr;
  const Forces *forces = nullptr;
  /// The derivatives of the terms without a derivative, by the bed, the level and the two parts of the discharge.
  enum Variable { bed, level, discharge_x, discharge_y, n_variables };
  std::array<VectorType, n_variables> local_slopes, rain_slopes;
  std::array<std::vector<SiteFlux>, n_variables> flux_slopes;
  /// By site: the derivative by Boundary::excess. By unknown: the length of boundary that prescribes its level.
  std::vector<SiteFlux> excess_slopes;
  VectorType level_lengths;
  /// Of the rate of friction, by its coefficient.
  std::vector<double> friction_slopes;
  /// The changes by which the derivatives are taken.
  std::array<double, n_variables> nudges{};
};

} // namespace shoal::gwce
