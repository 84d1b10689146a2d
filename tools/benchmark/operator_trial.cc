#include "benchmark/operator_trial.h"
#include "base/stopwatch.h"
#include "fem/algebra/linear_system.h"
#include "fem/cell_matrices.h"
#include "fem/evaluation.h"

namespace shoal::fem {

OperatorTimes time_operators(const Grid &grid) {
  using dealii::EvaluationFlags::gradients;
  const Spaces spaces(grid);
  LinearSystem system(
      spaces, spaces.scalar, [&](const dealii::FEValues<2> &fe_values) { return mass_matrix(fe_values, grid.metric); },
      [&](const dealii::FEValues<2> &fe_values) { return laplace_matrix(fe_values, grid.metric); });
  const VectorType x = spaces.interpolate([](Index cell, Index k) { return std::sin(cell + 0.1 * k); });
  const auto quickest = [&](VectorType &result, const auto &work) {
    constexpr int repeats = 10;
    double least = infinity;
    for (int repeat = 0; repeat < repeats; ++repeat) {
      result = spaces.scalar.make_vector();
      const Stopwatch watch;
      work();
      least = std::min(least, watch.seconds());
    }
    return least / static_cast<double>(x.size());
  };
  VectorType by_rows;
  VectorType by_cells;
  VectorType solution;
  const OperatorTimes times{quickest(by_rows, [&] { system.add_stiffness(1, x, by_rows); }),
                            quickest(by_cells,
                                     [&] {
                                       FEEvaluation<1> v(*spaces.matrix_free, Spaces::scalar_index);
                                       for (const Index batch : spaces.batches) {
                                         v.reinit(batch);
                                         v.gather_evaluate(x, gradients);
                                         for (Index q = 0; q < v.n_q_points; ++q)
                                           v.submit_gradient(v.get_gradient(q), q);
                                         v.integrate_scatter(gradients, by_cells);
                                       }
                                     }),
                            quickest(solution, [&] {
                              VectorType rhs = by_rows;
                              system.solve({}, rhs, solution);
                            })};
  by_cells -= by_rows;
  if (!(by_cells.l2_norm() < 1e-10 * by_rows.l2_norm())) throw RunError("the two products differ.");
  return times;
}

} // namespace shoal::fem
