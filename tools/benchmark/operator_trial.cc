#include "benchmark/operator_trial.h"
#include "base/stopwatch.h"
#include "fem/algebra/linear_system.h"
#include "fem/cell_values.h"
#include "fem/evaluator.h"

namespace shoal::fem {

OperatorTimes time_operators(const Grid &grid) {
  using dealii::EvaluationFlags::gradients;
  const Spaces spaces(grid);
  LinearSystem system(
      spaces, spaces.scalar, [](const CellValues &cell) { return cell.mass_matrix(false); },
      [](const CellValues &cell) { return cell.stiffness_matrix([](Index) { return 1.; }); });
  const Vector x = spaces.interpolate([](Index cell, Index k) { return std::sin(cell + 0.1 * k); });
  const auto quickest = [&](Vector &result, const auto &work) {
    constexpr int repeats = 10;
    double least = infinity;
    for (int repeat = 0; repeat < repeats; ++repeat) {
      result = spaces.scalar.zero();
      const Stopwatch watch;
      work();
      least = std::min(least, watch.seconds());
    }
    return least / static_cast<double>(x.size());
  };
  Vector by_rows;
  Vector by_cells;
  Vector solution;
  const OperatorTimes times{quickest(by_rows, [&] { system.add_stiffness(1, x, by_rows); }),
                            quickest(by_cells,
                                     [&] {
                                       Evaluator<double> v(spaces);
                                       for (Index cell = 0; cell < spaces.n_cells(); ++cell) {
                                         v.read(cell, x, gradients);
                                         for (Index q = 0, n = spaces.points_per_cell(); q < n; ++q)
                                           v.test_gradient(q, v.gradient(q));
                                         v.add_to(by_cells, gradients);
                                       }
                                     }),
                            quickest(solution, [&] {
                              Vector load = by_rows;
                              system.solve({}, load, solution);
                            })};
  by_cells -= by_rows;
  if (!(by_cells.l2_norm() < 1e-10 * by_rows.l2_norm())) throw RunError("the two products differ.");
  return times;
}

} // namespace shoal::fem
