#pragma once

#include "schemes/gwce/galerkin/boundary/boundary.h"

namespace shoal::gwce {

/// The Dirichlet constraints, for as long as the kinds of the sites stay the same. Calls are collective.
///
/// deal.II's compute_no_normal_flux_constraints stops the flow wherever one cell has two faces on the boundary, as many
/// triangles along a coast have. Here the angle decides, and the normal is the one that conserves volume.
class DirichletConstraints {
public:
  DirichletConstraints(const fem::Spaces &spaces, const Boundary &boundary);

  /// Returns the present boundary value minus the function at each Dirichlet degree of freedom, and 0 elsewhere.
  VectorType level_increments(const VectorType &level, double datum) const;
  VectorType discharge_increments(const VectorType &discharge) const;

  /// Homogeneous.
  dealii::AffineConstraints<double> level_constraints, discharge_constraints;
  /// At each unknown, the length of boundary that prescribes its level.
  VectorType level_lengths;
  /// Each site's part of its unknown's Dirichlet level; 0 if it gives none.
  std::vector<double> level_shares;

private:
  /// U . axis is prescribed, or all of U if the axis is 0.
  struct Constrained {
    Index dof;
    Vec2 axis;
  };
  /// A site's part of its unknown's Dirichlet discharge, from its own discharge Q: share Q + pull (Q . n).
  struct Part {
    double share = 0;
    Vec2 pull = {};
  };
  struct Record;
  class Meeting;

  void constrain(Index dof, Vec2 axis);

  const fem::Spaces &spaces;
  const Boundary &boundary;
  std::vector<Constrained> constrained;
  std::vector<Part> parts;
};

} // namespace shoal::gwce
