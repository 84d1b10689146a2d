#pragma once

#include "fem/mesh/boundary_faces.h"
#include "schemes/gwce/galerkin/boundary/conditions.h"
#include "schemes/gwce/galerkin/weak_form.h"
#include <shoal/physics/boundary_points.h>

namespace shoal::gwce {

/// The boundary's data and its integrals. A site is an unknown of one face, so a vertex has one for each side.
/// Functions that are not const are collective.
class Boundary {
public:
  Boundary(const fem::Spaces &spaces, const Problem &problem, const WeakForm &form, const Settings &settings);

  /// Decides the Dirichlet condition of each site for the step that has this middle. True if that has changed on any
  /// rank.
  bool begin_step(double middle, const Flow &flow);
  /// Finds the data and the fluxes at a time within the step. Tables of discharges may give their means instead.
  void evaluate(double time, const Flow &flow, std::optional<Interval> mean_over = {});

  /// -<q, v>, but for Dirichlet levels. It records `span` seconds of it.
  void add_outflow(double span, VectorType &rhs, Ledger &ledger);
  /// -<q u_upwind - (U . n) u, w>.
  void add_carried_momentum(Forces &forces) const;
  /// A given level leaves the profile of an inflow free, and so jets across it would grow. This upwinds the highest
  /// Legendre mode of U . n on each such face against 0, and each lower mode by a further factor of the face's share of
  /// the domain's length. So it stays of the order of h^degree.
  void damp_jets(const Flow &flow, Forces &forces) const;
  /// dq / d(xi) at each site, also where a given discharge depends on the level.
  std::vector<double> slopes(double time, const Flow &flow);
  /// Returns the fluxes that there would be if the water at every site were changed by so much.
  std::vector<SiteFlux> fluxes_with(const Water &change, double time, const Flow &flow);

  Index size() const { return points.size(); }
  /// The site's local unknown.
  Index dof(Index site) const { return points.points[site].owner; }
  const BoundarySite &site(Index site) const { return points.points[site].site; }
  int id(Index site) const { return points.points[site].boundary; }
  const Prescription &given(Index site) const { return points.prescribed[site]; }
  /// As in SiteState.
  bool responds(Index site) const { return responding[id(site)]; }
  /// Into a far field that is given.
  bool radiates(Index site) const { return !responding[id(site)] && given(site).kind == Prescription::Kind::radiating; }
  /// At each unknown, the sum of weight(site) * length over its sites on all ranks. Collective.
  VectorType totals(const std::function<double(Index)> &weight) const;

  /// Face f has the sites from f * sites_per_face on.
  std::vector<fem::BoundaryFace> faces;
  Index sites_per_face;
  /// At each unknown, as in SiteState.
  VectorType excess;
  std::vector<Dirichlet> dirichlet_kinds;
  std::vector<SiteFlux> fluxes;
  BoundaryPoints points;

private:
  /// Gives the conditions the water at their sites, changed by `change`.
  void show(double time, const Flow &flow, const Water &change);
  void prescribe(double time, const Flow &flow, std::optional<Interval> mean_over = {});
  SiteState state_of(Index site) const;

  const fem::Spaces &spaces;
  const Problem &problem;
  const WeakForm &form;
  /// By boundary, as in SiteState.
  std::vector<bool> responding;
  std::vector<Prescription> of_step;
};

} // namespace shoal::gwce
