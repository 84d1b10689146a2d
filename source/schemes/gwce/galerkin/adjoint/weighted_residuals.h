#pragma once

#include "discretization/finite_element_solver.h"
#include "fem/enrichment.h"
#include "schemes/gwce/galerkin/adjoint/adjoint.h"

namespace shoal::gwce {

/// What the stored run leaves of the equations at one time.
struct Residuals {
  /// In the richer space: what the mesh has left of the continuity and the momentum equation, and what the steps have.
  Residual of_mesh;
  VectorType level_of_steps, discharge_of_steps;
  /// Of the defect's equation, at the richer quadrature points.
  QuadratureVectors defect;
};

/// Adds up residuals times weights, and says which cells the sum comes from. Calls are collective.
///
/// A residual is small only against the run's own shape functions. So each weight is split into its interpolant in
/// those and the rest, and both products are shared out by the shape functions (Richter and Wick, 2015).
class WeightedResiduals {
public:
  WeightedResiduals(const fem::Enrichment &spaces, const WeakForm &rich_form);

  /// Adds the error that these residuals cause, where the weights hold their span of time.
  void add(const Residuals &residuals, const Weights &weights);
  /// Adds what an error of the initial flow causes, given the adjoint's unknowns at the start.
  void add_initial_error(const Flow &error, const Flow &unknowns);
  /// Fills in `space`, `time` and `cells`.
  void report(GoalError &error) const;

private:
  void add_component(const VectorType &residual, const VectorType &weight);
  /// -(values, chi - pi chi) for each cell.
  void add_fine_part(const QuadratureVectors &values, const Weights &weights);

  const fem::Enrichment &spaces;
  const WeakForm &rich_form;
  VectorType at_plain, at_rich;
  std::vector<double> in_cells;
  double from_steps = 0;
};

} // namespace shoal::gwce
