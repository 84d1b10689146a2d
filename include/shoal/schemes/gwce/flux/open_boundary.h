#pragma once

#include <shoal/physics/boundary_points.h>
#include <shoal/schemes/gwce/flux/layout.h>

namespace shoal::gwce {

/// The flux form's boundaries other than walls. All their nodes are on one step level. Every call is collective.
class OpenBoundary {
public:
  OpenBoundary(const Grid &grid, const Problem &problem, Ledger &ledger);

  /// Before a step: finds what is prescribed at its middle and its end.
  void prescribe(const FluxLayout &tables, double time, double step);
  /// After the velocities have stepped: gives them the prescribed flux.
  void hold_velocities(FluxLayout &tables, Timing timing) const;
  /// After the triangles have moved water: adds the flux through the boundary.
  void add_fluxes(FluxLayout &tables, double step);
  /// Calls use(position, change of depth) for each node whose level is prescribed.
  template <typename Use> void for_levels(const FluxLayout &tables, const Use &use) const {
    for (Index p = 0; p < points.size(); ++p)
      if (holds_level(p)) use(tables.position[points.points[p].owner], level_change(tables, p));
  }
  /// After the limiter: adds whatever brings those nodes to their levels.
  void hold_levels(FluxLayout &tables);

  /// The cells at its nodes.
  std::vector<Index> cells() const;

  BoundaryPoints points;

private:
  bool holds_level(Index p) const {
    return kinds[p] == Prescription::Kind::level || kinds[p] == Prescription::Kind::state;
  }
  double level_change(const FluxLayout &tables, Index p) const;
  void book(FluxLayout &tables, Index p, double inflow);

  const Grid &grid;
  const Problem &problem;
  Ledger &ledger;
  /// The points of each open node.
  Lists by_node;
  std::vector<Prescription::Kind> kinds;
  std::vector<double> end_levels;
  /// The outward discharge at each point, where the kind gives one.
  std::vector<double> outward;
  /// The velocity of each open node before the step.
  std::vector<Vec2> old_velocities;
};

} // namespace shoal::gwce
