#pragma once

#include <shoal/discretization/scheme.h>

namespace shoal::godunov {

/// Dawson and Chippada's scheme as they print it, of order 1 or 2, with the cut-off depth H0.
std::unique_ptr<Solver> published_solver(const SolverSetup &setup, int order, double cut_off);

} // namespace shoal::godunov
