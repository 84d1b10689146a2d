#pragma once

#include <shoal/physics/boundary_points.h>

namespace shoal {

/// What a node on the boundary shows to its condition: its own water, except at a subcritical `outflow` with friction.
/// That may pass on the discharge that arrives, and a node that fed its own discharge back would drift. So there the
/// incoming invariant U . n - c xi comes from the nodes of its cell, with the slope of the surface that friction needs.
template <typename Nodes, typename WaterAt>
Water arriving_water(const Problem &problem, const BoundaryPoints::Point &point, const Nodes &cell,
                     const std::vector<Vec2> &places, const WaterAt &water_at, double time) {
  Water own = water_at(point.owner);
  if (problem.friction.kind == FrictionLaw::Kind::none || !problem.equations.finite_amplitude ||
      problem.boundaries.of(point.boundary).usual_kind != Prescription::Kind::outflow)
    return own;
  const double gravity = problem.equations.gravity;
  const double c = std::sqrt(gravity * own.depth);
  const Vec2 normal = point.site.normal;
  if (!(dot(own.discharge, normal) < c * own.depth)) return own;

  Water mean;
  Vec2 offset;
  for (const Index node : cell) {
    // At a shore the level is the land's.
    if (water_at(node).depth <= problem.dry_depth) return own;
    mean += 1. / cell.size() * water_at(node);
    offset += problem.metric.displacement(places[node], point.site.point) / cell.size();
  }
  const Vec2 u = problem.equations.velocity(mean);
  const double coefficient = problem.friction.prepared(problem.friction_coefficient(point.site.point, time), gravity);
  const double fall = problem.friction.rate(coefficient, mean.depth, norm(u)) * dot(u, offset) / gravity;
  own.discharge += (dot(mean.discharge - own.discharge, normal) + c * (own.elevation - mean.elevation + fall)) * normal;
  return own;
}

} // namespace shoal
