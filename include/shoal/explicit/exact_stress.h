/// @file
/// The viscous stress of an exact solution on the boundary.
#pragma once

#include <shoal/physics/boundary_points.h>

namespace shoal {

/// Boundaries are free of viscous stress, but an exact solution need not be. Where it is manufactured or gives the
/// boundary's data, this is its own stress nu D du/dn, or nu dU/dn if the viscosity acts on the discharge.
class ExactStress {
public:
  /// At the faces of cells, or at their halves by nodes. Collective.
  ExactStress(const Grid &grid, const Problem &problem, bool at_nodes);
  /// At those of these points that need it.
  ExactStress(std::vector<BoundaryPoints::Point> all, const Problem &problem);

  /// Calls use(node or cell, the force on it over the water's density [m^4/s^2]).
  template <typename Use> void apply(double time, const Use &use) const {
    for (const BoundaryPoints::Point &point : points) use(point.owner, force(point.site, time));
  }
  /// True if apply() does nothing on any rank.
  static bool is_needless(const Problem &problem);

private:
  Vec2 force(const BoundarySite &site, double time) const;

  const Problem &problem;
  std::vector<BoundaryPoints::Point> points;
};

} // namespace shoal
