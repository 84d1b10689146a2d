#pragma once

#include <shoal/physics/boundary_points.h>
#include <shoal/schemes/gwce/galerkin/function_space.h>
#include <shoal/schemes/gwce/settings.h>

namespace shoal::gwce {

/// The Galerkin form's boundary: which unknowns it holds, their data, and the flux that it recovers.
/// Functions that are not const are collective.
class GalerkinBoundary {
public:
  GalerkinBoundary(const Grid &grid, const Problem &problem, const FunctionSpace &space);

  void prescribe(double time, const std::vector<Water> &water);
  /// Gives the held components of the discharge their prescribed values.
  void hold_discharge(std::vector<Vec2> &discharge);
  /// Adds -<g . n, v> times the step to `volumes`, and books it.
  void add_fluxes(double step, std::vector<double> &volumes, Ledger &ledger);
  /// Sets the change of each prescribed level.
  void hold_levels(const std::vector<double> &depth, std::vector<double> &change);
  /// Books what the rows of the prescribed levels lack as inflow.
  void book_levels(const std::vector<double> &lack, Ledger &ledger);

  /// Solves <nu lambda, w> = residual for lambda, and adds its integral over the step.
  void recover(const std::vector<Vec2> &residual, double time, double step);
  std::vector<RecoveredFlux> recovered() const;

  /// Component 0 of the discharge at a degree of freedom lies along this, and component 1 to its left.
  std::vector<Vec2> axes;
  /// Two for each degree of freedom.
  std::vector<bool> held_components;
  std::vector<bool> held_levels;
  BoundaryPoints points;

  std::vector<Vec2> flux;
  double flux_time = 0;
  /// By boundary, over all ranks.
  std::vector<Vec2> integrals;

private:
  const Grid &grid;
  const FunctionSpace &space;
  std::optional<LinearSolver> edge_mass;
  /// The point of each edge's degrees of freedom, by 4 * face + its position there.
  std::map<Index, Index> point_of;
};

} // namespace shoal::gwce
