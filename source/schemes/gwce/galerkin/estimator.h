#pragma once

#include "base/stopwatch.h"
#include "discretization/finite_element_solver.h"
#include "fem/residuals.h"
#include "schemes/gwce/galerkin/time_stepping.h"

namespace shoal::gwce {

/// The wave equation is (d/dt + tau0)(xi_t - rain) + div F = 0, with F = U_t + pi J - J and a continuous rest. What the
/// solution leaves of it in the cells, across their faces and on the boundary gives the level's error in the H1
/// seminorm. doc/adaptivity.md derives this. Calls are collective.
class Estimator {
public:
  explicit Estimator(Rates &rates);

  /// After each step, of which it looks at some.
  void follow(const State &state, double time);
  RunEstimate estimate() const;

  /// As FiniteElementSolver::cell_errors(). It takes the gradients of xi and U for F, and so needs no step before it.
  std::vector<double> cell_errors(const Flow &flow, bool from_jumps_alone) const;

private:
  std::vector<double> squared_errors(const State &state, double time);
  /// At the quadrature points.
  QuadratureVectors level_slopes(const Flow &flow) const;
  void sample(const State &state, double time);
  Water mean_water(const Flow &flow, Index cell) const;
  double error_of_steps() const;
  double drift_of_mesh() const;

  Rates &rates;
  const fem::Spaces &spaces;
  const Equations &equations;
  fem::FluxResiduals residuals;
  RunEstimate found;

  /// The level before the last step, its rate over the step before that, and the length of that step.
  VectorType earlier_level, earlier_rate;
  double earlier_step = 0;
  double steps_since_sample = 0, sample_time = 0, longest_step = 0;
  /// The greatest L2 norms of xi_t, of xi_tt, and of xi_t / c.
  double rate_size = 0, acceleration_size = 0, slope_size = 0;
};

} // namespace shoal::gwce
