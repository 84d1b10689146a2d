#pragma once
#include "schemes/gwce/flux/layout.h"

namespace shoal::gwce {

/// The triangles of a node on a wall all lie to one side of it, so their mean acceleration is of first order. A wall
/// with slip is a streamline, though, along which the pressure and the advection are the slope of g xi + u^2 / 2. That
/// slope is taken from the node's two neighbours on the wall, which is of second order. Curved walls are left as they
/// are, since there it would add energy to a rotating flow.
class WallFlow {
public:
  WallFlow(const Grid &grid, const Problem &problem, const FluxLayout &tables);
  /// Changes the impulses that the triangles have just given to the nodes of a step level.
  void correct(FluxLayout &tables, int level, double kick) const;

private:
  struct Node {
    /// By position: the node itself, and its neighbours on the wall.
    Index own, behind, ahead;
    Vec2 tangent;
    /// From one neighbour to the other.
    double length;
  };
  /// By step level.
  std::vector<std::vector<Node>> nodes;
};

} // namespace shoal::gwce
