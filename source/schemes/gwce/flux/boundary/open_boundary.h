#pragma once

#include "schemes/gwce/flux/layout.h"
#include <shoal/physics/boundary_points.h>

namespace shoal::gwce {

/// The flux form's boundaries other than walls. All their nodes are on one step level. Every call is collective.
class OpenBoundary {
public:
  OpenBoundary(const Grid &grid, const Problem &problem, Ledger &ledger, BoundaryPoints &points);

  /// Before a step: finds what is prescribed at its middle and its end.
  void prescribe(const FluxLayout &tables, double time, double step);
  /// After the velocities have stepped: gives them the prescribed flux.
  void hold_velocities(FluxLayout &tables, Timing timing) const;
  /// After the triangles have moved water: adds the flux that the level at the start of the step gives, and finds the
  /// nodes' damping.
  void add_fluxes(FluxLayout &tables, double step);
  /// Centres that flux in time, given the nodes' change of level; if that is empty, with lumped mass.
  void centre_fluxes(FluxLayout &tables, const Column &change);
  /// Calls use(position, change of depth) for each node whose level is prescribed.
  template <typename Use> void for_levels(const FluxLayout &tables, const Use &use) const {
    for (Index p = 0; p < points.size(); ++p)
      if (holds_level(p)) use(tables.position[points.points[p].owner], level_change(tables, p));
  }
  /// Takes from these changes of velocity, by position, what the boundary has just held.
  void remove_held(const FluxLayout &tables, std::vector<Vec2> &changes) const;
  /// After the limiter: adds whatever brings those nodes to their levels.
  void hold_levels(FluxLayout &tables);

  /// 1 / (the longest step in which no node loses more through the boundary than it may). Not collective.
  double drain_rate(const FluxLayout &tables) const;
  /// The cells at its nodes.
  std::vector<Index> cells() const;

  /// The solver's.
  BoundaryPoints &points;

private:
  bool holds_level(Index p) const {
    return kinds[p] == Prescription::Kind::level || kinds[p] == Prescription::Kind::state;
  }
  /// Finds the kind, the discharge and the conductance at a point.
  void interpret(Index p);
  /// Nothing if the boundary leaves the node's velocity as it is.
  std::optional<Vec2> held_velocity(const FluxLayout &tables, Index n, Timing timing) const;
  double level_change(const FluxLayout &tables, Index p) const;
  void add_inflow(FluxLayout &tables, Index p, double inflow);

  const Grid &grid;
  const Problem &problem;
  Ledger &ledger;
  /// The points of each open node.
  Lists by_node;
  std::vector<Prescription::Kind> kinds;
  /// The outward discharge at each point, where the kind gives one.
  std::vector<double> outward;
  /// Its derivative by the level.
  std::vector<double> conductances;
  /// What leaves at each point in add_fluxes().
  std::vector<double> volumes;
  /// Whether the point's discharge answers to its own water alone, and not to data or to a weir's other side.
  std::vector<bool> follows_level;
  /// What the points prescribe at the end of the step, for water that is a little higher.
  std::vector<Prescription> raised;
  /// The same at the time of the present prescriptions. Only if a discharge follows the level, on any rank.
  std::vector<Prescription> probed;
  bool probes = false;
  /// The volume that each open node may still lose in this step.
  std::vector<double> available;
  /// The velocity of each open node before the step.
  std::vector<Vec2> old_velocities;
  /// Of continuity at each open node, over its depth.
  std::vector<double> imbalances;
};

} // namespace shoal::gwce
