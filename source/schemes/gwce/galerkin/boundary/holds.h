#pragma once

#include "schemes/gwce/galerkin/boundary/boundary.h"

namespace shoal::gwce {

/// The unknowns that the boundary holds strongly, for as long as its sites' holds stay the same. Calls are collective.
///
/// deal.II's compute_no_normal_flux_constraints stops the flow wherever one cell has two faces on the boundary, as many
/// triangles along a coast have. Here the angle decides, and the normal is the one that conserves volume.
class Holds {
public:
  Holds(const fem::Spaces &spaces, const Boundary &boundary);

  /// What the held unknowns lack of the boundary's present data; 0 at the others.
  Vector level_misses(const Vector &level, double datum) const;
  Vector discharge_misses(const Vector &discharge) const;

  /// Homogeneous.
  fem::Constraints level_constraints, discharge_constraints;
  /// At each unknown, the length of boundary that holds its level.
  Vector level_lengths;
  /// Each site's part of its unknown's held level; 0 if it holds none.
  std::vector<double> level_shares;

private:
  /// U . axis is held, or all of U if the axis is 0.
  struct Held {
    Index dof;
    Vec2 axis;
  };
  /// A site's part of its unknown's held discharge, from its own discharge Q: share Q + pull (Q . n).
  struct Part {
    double share = 0;
    Vec2 pull = {};
  };
  struct Record;
  class Meeting;

  void constrain(Index dof, Vec2 axis);

  const fem::Spaces &spaces;
  const Boundary &boundary;
  std::vector<Held> held;
  std::vector<Part> parts;
};

} // namespace shoal::gwce
