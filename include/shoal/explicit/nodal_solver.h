/// @file
/// A base for solvers that keep their water at the nodes.
#pragma once

#include <shoal/discretization/scheme.h>
#include <shoal/explicit/flat_solver.h>

namespace shoal {

/// A solver whose depth is linear between the nodes. A derived class writes show_nodes(), initial_state(), load(),
/// save(), step_limit(), advance(), cell_rates() and add_face_volumes().
class NodalSolver : public FlatSolver {
public:
  /// Samples the beds. Cell means weigh the nodes as triangles_of() does. Collective.
  explicit NodalSolver(const SolverSetup &setup);
  /// Also binds the boundary conditions, as BoundaryPoints::at_nodes() does.
  NodalSolver(const SolverSetup &setup, bool with_walls);

  const std::vector<Water> &observe() override;
  Water value(Index cell, Vec2 point) const override;
  std::span<const Water> at_nodes() const override { return nodes; }
  double vertex_share(Index cell, Index k) const final {
    return vertex_shares.empty() ? 1. / 3 : vertex_shares[grid.cell_nodes.start[cell] + k];
  }

protected:
  /// Puts the water at the owned nodes into `nodes`. refresh_nodes() calls it.
  virtual void show_nodes() = 0;
  /// The same, and then the ghosts. Collective.
  void refresh_nodes();
  /// The problem's, over the node's bed. A node on a levee gets that of its own side.
  Water initial_water(Index node) const {
    return problem.initial_water_at_node(own_sides.empty() ? grid.points[node] : own_sides[node], beds[node]);
  }
  /// Adds step times the flux of `nodes` through each inner face. It does not refresh them.
  void add_inner_face_volumes(double step, std::vector<double> &volumes);
  /// The greatest of `incoming` over cell_size(), among this rank's cells [1/s].
  double incoming_rate() const;

  /// By node: what at_nodes() returns.
  std::vector<Water> nodes;
  /// By cell: what observe() returns.
  std::vector<Water> means;

private:
  void find_own_sides();
  void find_vertex_shares();

  /// With levees: the nodes, but for one on a levee a point on its own side.
  std::vector<Vec2> own_sides;
  /// Each vertex's part in its cell's mean, by entry of cell_nodes. Empty on triangles.
  std::vector<double> vertex_shares;
  std::vector<Vec2> face_normals;
};

} // namespace shoal
