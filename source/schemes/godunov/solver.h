#pragma once

#include <shoal/discretization/scheme.h>

namespace shoal::godunov {

struct Settings {
  int order = 2;
  double cut_off = 0;
};

/// The settings must outlive it.
std::unique_ptr<Solver> make_solver(const SolverSetup &setup, const Settings &settings);

} // namespace shoal::godunov
