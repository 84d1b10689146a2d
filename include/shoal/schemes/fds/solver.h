#pragma once

#include <shoal/discretization/scheme.h>
#include <shoal/schemes/fds/kernels.h>

namespace shoal::fds {

std::unique_ptr<Solver> make_solver(const SolverSetup &setup, Limiter limiter);

} // namespace shoal::fds
