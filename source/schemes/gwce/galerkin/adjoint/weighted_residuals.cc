#include "schemes/gwce/galerkin/adjoint/weighted_residuals.h"
#include "fem/evaluation.h"
#include <shoal/base/mpi.h>

#include <numeric>

namespace shoal::gwce {

WeightedResiduals::WeightedResiduals(const fem::Enrichment &spaces, const WeakForm &rich_form)
    : spaces(spaces), rich_form(rich_form), at_plain(spaces.plain.scalar.make_vector()),
      at_rich(spaces.rich.scalar.make_vector()), in_cells(spaces.rich.n_cells()) {}

void WeightedResiduals::add_component(const VectorType &residual, const VectorType &weight) {
  const VectorType interpolant = spaces.interpolate(weight);
  const VectorType lifted = spaces.lift(interpolant);
  for (Index i = 0; i < spaces.rich.scalar.n_owned(); ++i)
    at_rich.local_element(i) -= residual.local_element(i) * (weight.local_element(i) - lifted.local_element(i));
  const VectorType of_mesh = spaces.restrict_tests(residual);
  for (Index i = 0; i < spaces.plain.scalar.n_owned(); ++i)
    at_plain.local_element(i) -= of_mesh.local_element(i) * interpolant.local_element(i);
}

void WeightedResiduals::add_fine_part(const QuadratureVectors &values, const Weights &weights) {
  weights.projected.update_ghost_values();
  fem::FEEvaluation<2> projected(*spaces.rich.matrix_free, fem::Spaces::vector_index);
  for (Index cell = 0, point = 0; cell < spaces.rich.n_cells(); ++cell) {
    projected.reinit(spaces.rich.batches[cell]);
    projected.gather_evaluate(weights.projected, dealii::EvaluationFlags::values);
    for (Index q = 0; q < projected.n_q_points; ++q, ++point)
      in_cells[cell] -= (values[point] * (weights.of.defect[point] - projected.get_value(q)) * projected.JxW(q))[0] *
                        fem::PointMetric(spaces.rich, point).area();
  }
}

void WeightedResiduals::add(const Residuals &residuals, const Weights &weights) {
  from_steps -= residuals.level_of_steps * weights.of.level + residuals.discharge_of_steps * weights.of.discharge;
  add_component(residuals.of_mesh.level, weights.of.level);
  const VectorType of_defect = rich_form.test(residuals.defect);
  for (Index c = 0; c < 2; ++c) {
    const auto part = [&](const VectorType &pairs) { return fem::component_of(spaces.rich, pairs, c); };
    add_component(part(residuals.of_mesh.discharge), part(weights.of.discharge));
    add_component(part(of_defect), part(weights.projected));
  }
  add_fine_part(residuals.defect, weights);
}

// The defect starts at 0 in both spaces.
void WeightedResiduals::add_initial_error(const Flow &error, const Flow &unknowns) {
  for (Index i = 0; i < spaces.rich.scalar.n_owned(); ++i)
    at_rich.local_element(i) += error.level.local_element(i) * unknowns.level.local_element(i) +
                                dot(fem::pair_at(error.discharge, i), fem::pair_at(unknowns.discharge, i));
}

void WeightedResiduals::report(GoalError &error) const {
  error.cells = in_cells;
  fem::share_among_cells(spaces.plain, at_plain, error.cells);
  fem::share_among_cells(spaces.rich, at_rich, error.cells);
  error.space = mpi::sum(std::accumulate(error.cells.begin(), error.cells.end(), 0.));
  error.time = from_steps;
}

} // namespace shoal::gwce
