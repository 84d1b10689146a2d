#pragma once

#include "explicit/runge_kutta.h"
#include "schemes/fevm/kernels.h"
#include <shoal/discretization/scheme.h>
#include <shoal/physics/boundary_points.h>

namespace shoal::fevm {

/// Evaporation takes at most this part of a node's water in a stage, and leaves the rest to the boundary.
constexpr double greatest_loss = 0.5;

/// The boundaries other than walls: water crosses at the nodes, and momentum at the edges. Calls are collective.
class Boundary {
public:
  /// The two triangles at a boundary face, which may be the same.
  using Pair = std::array<Index, 2>;
  Boundary(const Grid &grid, const Problem &problem, Ledger &ledger, BoundaryPoints &at_nodes,
           std::vector<Pair> triangles_at);

  /// After the triangles have moved water: adds what crosses, and finds the levels to hold.
  void add_fluxes(Tables &tables, const Stage &stage, double time, double step);
  /// After the limiter: adds whatever brings those nodes to their levels.
  void hold_levels(Tables &tables, const Stage &stage);

  /// 1 / (the longest step in which no node loses more through the boundary than it may). Not collective.
  double drain_rate(const Tables &tables);

  /// A node whose level is given, and the change of depth that brings it there.
  struct Held {
    Index point, node;
    double change;
  };
  std::vector<Held> held;

private:
  struct Crossing {
    /// Per unit length.
    double outflow;
    Vec2 velocity;
    bool holds_level;
  };
  Crossing crossing(const Tables &tables, const BoundaryPoints &points, Index p) const;
  /// The node's depth, with the velocity of triangle t.
  Water water_at(const Tables &tables, Index node, Index t) const;
  void move_momentum(Tables &tables, Index side, double time, Interval step);
  void add_inflow(Tables &tables, Index p, double inflow, double weight);

  BoundaryPoints &at_nodes;
  const Grid &grid;
  Ledger &ledger;
  BoundaryPoints at_edges;
  std::vector<Pair> triangles_at;
  /// By owned node: the volume that it may still lose. drain_rate() and hold_levels() use it for their own sums.
  std::vector<double> available;
};

} // namespace shoal::fevm
