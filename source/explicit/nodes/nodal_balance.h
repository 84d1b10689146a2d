/// Conservation and positive depths for nodal schemes.
#pragma once

#include "explicit/nodes/triangles.h"
#include <shoal/base/exchange.h>

namespace shoal {

/// Continuity at the nodes, as volumes that each triangle moves among its three nodes. Whatever is added in that form
/// conserves water, and limit() can keep every depth positive.
class NodalBalance {
public:
  NodalBalance() = default;
  /// `owned_mass` is 0 at ghosts and padding. The arguments must outlive this.
  NodalBalance(const Triangles &triangles, const Column &owned_mass, const Exchange &exchange);

  /// Adds (M_L - M - K) x to `target`, where the triangles count in the mass matrix M as far as `coupling` (0 or 1)
  /// says, and K is the stiffness matrix with the coefficient `stiffness`, which may be empty.
  void add_defect(const Column &x, Column &target);
  /// The same, to `net` and to the triangles' volumes.
  void move_defect(const Column &x);

  /// Collective. Scales back what the triangles take from any node that would end with less than no water, and in
  /// each such triangle what the others get. Only the first `n_nodes` nodes and `n_triangles` triangles are at work.
  void limit(const Column &depth, Index n_nodes, Index n_triangles);

  /// Starts a step's account of the triangles' volumes, which tally() adds to.
  void start_tally() { tally1 = tally2 = Column(gain1.size(), 0); }
  /// Adds the present volumes of the first `n_triangles` triangles, times the weight. It needs start_tally().
  void tally(Index n_triangles, double weight);
  /// What each vertex of a cell has gained in that account. The cell's triangles start at `first`.
  std::vector<double> vertex_gains(const Grid &grid, Index cell, Index first) const;
  /// 4 * triangle + corner, for each triangle at the node.
  Lists::Row triangles_at(Index node) const { return around[node]; }

  /// The volumes that each triangle brings to its nodes 1 and 2 in a step [m^3]. Node 0 gets minus their sum.
  Column gain1, gain2;
  /// What each node gains in all, boundaries and rain included. Those two may not take more than the node holds.
  Column net;
  /// By triangle: the coefficients of add_defect(). They are empty until the solver fills them.
  Column coupling, stiffness;

  /// Its sweeps, as simd::kernels() picks them.
  struct Kernels {
    /// Behind add_defect(), and with `record` behind move_defect().
    void (*defect)(const Triangles &, NodalBalance &, const Column &x, Column &target, bool record);
    /// Lists the nodes that `net` would leave with less than no water.
    void (*find_overdrawn)(const Column &mass, const Column &depth, const Column &net, Index count,
                           std::vector<Index> &nodes);
  };

private:
  std::array<double, 3> gains(Index t) const { return {-gain1[t] - gain2[t], gain1[t], gain2[t]}; }
  void scale_triangle(Index t);

  const Triangles *triangles = nullptr;
  const Column *mass = nullptr;
  const Exchange *exchange = nullptr;
  Kernels kernels{};
  /// Entries are 4 * triangle + corner.
  Lists around;
  /// The part of its outflow that each node loses in this round.
  Column cut;
  Column tally1, tally2;
  std::vector<Index> ghosts, overdrawn, touched;
};

} // namespace shoal
