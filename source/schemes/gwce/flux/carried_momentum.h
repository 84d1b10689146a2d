#pragma once

#include "schemes/gwce/flux/layout.h"

namespace shoal::gwce {

/// At bores and shores, momentum rides upwind on the very volumes that the nodes exchange (Stelling and Duinmeijer,
/// 2003). It is then conserved, whatever the limiter has done, and newly wetted ground gets the water's speed.
class CarriedMomentum {
public:
  /// After the nodes have their new depths, for the first `n_triangles` triangles. The ghosts need their velocities.
  void hand_over(FluxLayout &tables, Index n_triangles);

private:
  struct Arrival {
    double volume = 0;
    /// The volume times the lead of its velocity over the node's.
    Vec2 lead;
  };

  void add_triangle(const FluxLayout &tables, Index t);

  /// By position. They are empty between calls.
  std::vector<Arrival> arrivals;
  std::vector<Index> reached;
};

} // namespace shoal::gwce
