#pragma once

#include "schemes/gwce/flux/boundary/open_boundary.h"

namespace shoal::gwce {

/// A node's slope is the mean of its triangles'. Where they do not lie evenly round it, as on a boundary, that misses
/// by C : (the level's second derivatives), with C of the order of the cell size. Without advection the velocity's
/// error then obeys e_t + k e + f z x e = -g C : grad grad xi at each node. This class follows -e, which the output
/// adds. The steps never see it, so it cannot make them unstable.
class VelocityRecovery {
public:
  /// Collective.
  VelocityRecovery(const Grid &grid, const FluxLayout &tables);
  /// Collective. After each step of the top level.
  void advance(const OpenBoundary &boundary, double step);

  /// By position.
  std::vector<Vec2> corrections;

private:
  /// The second derivatives xx, xy and yy, and 1 if the node has them.
  using Curvature = std::array<double, 4>;
  struct Uneven {
    Index node;
    /// The slope's error for each second derivative.
    std::array<Vec2, 3> errors;
    /// The nodes whose curvature it takes: itself, or else its neighbours.
    Range lenders;
  };
  /// A quadratic fitted to a node's neighbours: its curvature is the sum of weight * (their level - its own).
  struct Fit {
    Index node;
    Range terms;
  };
  struct Term {
    Index neighbour;
    std::array<double, 3> weights;
  };
  void add_fit(Index node, const std::vector<Index> &ring, const std::vector<Vec2> &offsets);

  const FluxLayout &tables;
  std::vector<Uneven> uneven;
  std::vector<Index> lenders;
  std::vector<Fit> fits;
  std::vector<Term> terms;
  std::vector<Curvature> curvatures;
};

} // namespace shoal::gwce
