#pragma once

#include "schemes/fds/kernels.h"
#include <shoal/discretization/scheme.h>

namespace shoal::fds {

std::unique_ptr<Solver> make_solver(const SolverSetup &setup, Limiter limiter);

} // namespace shoal::fds
