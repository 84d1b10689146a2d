#pragma once

#include <shoal/discretization/scheme.h>

namespace shoal::fds {

/// Jha, Akiyama and Ura's scheme as they print it: Roe's, or of second order with van Albada's limiter.
std::unique_ptr<Solver> published_solver(const SolverSetup &setup, bool is_second_order);

} // namespace shoal::fds
