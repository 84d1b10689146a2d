#pragma once

#include "explicit/runge_kutta.h"
#include <shoal/discretization/scheme.h>

namespace shoal::supg {

struct Settings {
  std::string mass;
  RungeKutta method = RungeKutta::rk2;
  double beta = 0;
  /// Of the lumped solution. As published, they go on until the mass matrix is solved.
  int corrections = 0;
  /// As published: whether the weight is the printed scalar, and not that of a system.
  bool has_streamline_weight = false;
  /// Of shock capturing; below 0 if there is none.
  double threshold = -1;
  /// In two dimensions, the Courant number at which the scheme turns unstable.
  double critical_courant = 0;
};

/// An open boundary draws a node to its data at the rate c length / mass, which at a corner outruns the waves. This
/// part of that rate counts as theirs does.
constexpr double boundary_stiffness = 0.4;

/// The part of the critical step that the automatic one takes.
constexpr double safety = 0.8;

/// Bonet, Nigro, Storti and Idelsohn's scheme as they print it. `settings` must outlive it.
std::unique_ptr<Solver> published_solver(const SolverSetup &setup, const Settings &settings);

} // namespace shoal::supg
