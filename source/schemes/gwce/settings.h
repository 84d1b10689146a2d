#pragma once

#include <shoal/discretization/scheme.h>

namespace shoal::gwce {

struct Settings {
  bool projected = false;
  /// The mass matrix is not lumped.
  bool consistent = false;
  int degree = 1;
  /// In time.
  bool fourth_order = false;
  /// Nothing for auto.
  std::optional<Field> tau0;
  /// A cap on the part of tau0 that does not follow the flow, for the Galerkin form.
  double greatest_tau0 = infinity;
  /// The weight of the new and of the old time level in the gravity wave term; 0 is explicit.
  double implicit_weight = 0;
  double step_multiple = 1;
  double artificial_viscosity = 0;
  /// For the flux form alone.
  std::optional<Field> advection_where, slope_limit;
};

/// Linear elements with lumped momentum, drying and local steps.
std::unique_ptr<Solver> flux_form_solver(const SolverSetup &setup, const Settings &settings);
/// Dawson and Martinez-Canales's Galerkin method, of any degree, on water that stays wet.
std::unique_ptr<Solver> galerkin_solver(const SolverSetup &setup, const Settings &settings);

/// How a wall or a given flux holds the velocity of a node, from the boundary edges that meet there.
class NodalNormal {
public:
  /// `normal` is outward, and as long as the node's part of the edge.
  void add(Vec2 normal);
  bool is_held() const { return edges > 0; }
  /// The boundary turns in by more than 70 degrees here, or back on itself, so both components are held.
  bool is_corner(bool convex) const {
    return edges > 2 || (edges == 2 && alignment < (convex ? convex_corner : reflex_corner));
  }
  Vec2 direction() const { return sum / norm(sum); }

private:
  /// Cosines of the angle between the two normals.
  static constexpr double convex_corner = 0.342, reflex_corner = -0.9;

  Vec2 sum;
  double alignment = 1;
  int edges = 0;
};

/// For each node, whether the domain's angle there is less than 180 degrees.
std::vector<bool> convex_nodes(const Grid &grid);

} // namespace shoal::gwce
