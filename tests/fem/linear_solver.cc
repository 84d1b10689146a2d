#include "support.h"

#include "fem/algebra/linear_solver.h"

namespace shoal::test {
namespace {

TEST(LinearSolver, TakesNewValuesOfTheSameEntries) {
  // Two springs in a row, whose first end is held at 1.
  const auto springs = [](double a, double b) {
    return std::vector<LinearSolver::Entry>{{0, 0, a}, {0, 1, -a}, {1, 0, -a}, {1, 1, a},
                                            {1, 1, b}, {1, 2, -b}, {2, 1, -b}, {2, 2, b}};
  };
  const Exchange alone;
  LinearSolver solver({{true, true, true}, {true, false, false}, alone}, springs(1, 1));
  ASSERT_TRUE(solver.update(springs(2, 4)));
  std::vector<double> x{1, 0, 0};
  solver.solve(std::vector<double>{0, 0, 8}, x);
  EXPECT_LT(largest_difference(x, {1, 5, 7}), 1e-14);
}

} // namespace
} // namespace shoal::test
