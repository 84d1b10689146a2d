#pragma once

#include "fem/algebra/linear_solver.h"
#include "schemes/gwce/flux/boundary/open_boundary.h"
#include "schemes/gwce/flux/mass_matrix.h"

namespace shoal::gwce {

/// Consistent mass and implicit gravity waves for the flux form. It solves (M + B + weight dt^2 g D K) x = net for the
/// change of level x, B the open boundary's damping, and adds the difference from the lumped step as volumes that the
/// triangles move. So water is conserved however inexactly x is known, and the limiter still applies.
class LevelSystem {
public:
  LevelSystem(FluxLayout &tables, const Settings &settings);
  /// Collective.
  void correct(OpenBoundary &boundary, double step);

  /// B as the matrix has it, with implicit waves.
  Column damping;

  /// Whether some triangle's stiffness is not within one to two times what it needs, and whether one has too little or
  /// has dried.
  struct Fit {
    bool is_stale, is_outgrown;
  };
  struct Kernels {
    /// A triangle needs `per_depth` times the sum of its nodes' depths.
    Fit (*check_stiffness)(const FluxTables &, double per_depth);
    /// Adds (grad x, v) to the nodes' impulses, over the triangles with a stiffness.
    void (*add_slopes)(FluxTables &, const Column &x);
  };

private:
  /// True if the matrix must be made again.
  bool update_coefficients(double step);
  void update_coupling();
  void factorise();
  void iterate_on_mass();
  void update_velocities(const OpenBoundary &boundary, double step);

  FluxLayout &tables;
  const Settings &settings;
  Kernels kernels;
  std::vector<bool> fixed, fixed_in_matrix;
  /// By position: x; 1 where the boundary holds it; and the columns of MassMatrix::Pass.
  Column change, marks, scales, next_change, direction;
  /// The triangles that were idle when the coupling was last set; empty before that.
  std::vector<std::uint8_t> idle;
  std::optional<MassMatrix> mass_matrix;
  std::vector<Vec2> slopes;
  std::optional<LinearSolver> solver;
};

} // namespace shoal::gwce
