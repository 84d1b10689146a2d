#pragma once

#include <shoal/mesh/grid.h>

namespace shoal::fem {

/// Seconds for each unknown: of a product with (grad phi_i, grad phi_j) in two ways, and of a solve with (phi_i,
/// phi_j).
struct OperatorTimes {
  double assembled, matrix_free, mass_solve;
};

/// On a grid from make_grid(). Throws a RunError if the two products differ.
OperatorTimes time_operators(const Grid &grid);

} // namespace shoal::fem
