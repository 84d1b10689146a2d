/// How far a run is from the truth, or from another run.
#pragma once

#include "simulation/model.h"

namespace shoal {

/// A run's errors, by the names of their columns in convergence.csv. Each function is collective.
using Errors = std::vector<std::pair<std::string, double>>;
/// NaN if there is none of that name.
double error_named(const Errors &errors, const std::string &name);

/// Against the exact solution, by Gauss quadrature.
Errors exact_errors(Model &model);
/// Of those, elevation_l2, discharge_l2 and elevation_h1. It is cheaper, and leaves the run as it is.
std::array<double, 3> chief_errors(Model &model);

/// A run's water at the centres of its cells, on every rank.
struct Sampled {
  /// In the mesh's coordinates.
  Vec2 point;
  /// Its weight in an integral [m^2].
  double area;
  /// At that point.
  Water water;
};
/// One sample for each cell of every rank.
std::vector<Sampled> sample_cells(Model &model);
/// The same at the Gauss points of each cell, where an error cannot hide as it does at the centre.
std::vector<Sampled> sample_gauss_points(Model &model);
/// Against another run, at its samples.
Errors differences(Model &model, const std::vector<Sampled> &other);

} // namespace shoal
