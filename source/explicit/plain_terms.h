#pragma once

// The terms of the equations in conservation form, U_t + div F = S, one point at a time, for the schemes as published.
// A change of U is held in a Water, whose elevation and depth then change alike.

#include <shoal/physics/forcing.h>
#include <shoal/physics/problem.h>

namespace shoal {

inline Water change_of(double depth, Vec2 discharge) { return {depth, depth, discharge}; }

/// The depth, or without finite amplitude the level above the still one. The bed pushes with -g (this) grad(bed).
inline double pressure_height(const Equations &equations, const Water &water) {
  return equations.finite_amplitude ? water.depth : water.elevation - equations.still_level;
}

/// g H^2 / 2, or without finite amplitude g D xi.
inline double pressure_of(const Equations &equations, const Water &water) {
  return equations.gravity * (equations.finite_amplitude ? 0.5 : 1) * equations.flow_depth(water) *
         pressure_height(equations, water);
}

inline double celerity_of(const Equations &equations, const Water &water) {
  return std::sqrt(equations.gravity * std::max(equations.flow_depth(water), 0.));
}

/// The velocity that carries momentum.
inline Vec2 advecting_velocity(const Equations &equations, const Water &water) {
  return equations.advection ? equations.velocity(water) : Vec2{};
}

/// (U . n, u (U . n)): F . n without the pressure.
inline Water carried_flux(const Equations &equations, const Water &water, Vec2 normal) {
  const double volume = dot(water.discharge, normal);
  return change_of(volume, volume * advecting_velocity(equations, water));
}

/// F . n.
inline Water flux_of(const Equations &equations, const Water &water, Vec2 normal) {
  return carried_flux(equations, water, normal) + change_of(0, pressure_of(equations, water) * normal);
}

/// k at the forcing's point i, where friction is -k U.
inline double drag_of(const Problem &problem, const Forcing &forcing, Index i, const Water &water) {
  const double depth = problem.equations.flow_depth(water);
  return depth > 0 ? forcing.drag_rate(i, depth, norm(problem.equations.velocity(water))) : 0;
}

/// Rain, wind and rotation at the forcing's point i. In a step, evaporation takes no more than there is.
inline Water source_of(const Problem &problem, const Forcing &forcing, Index i, const Water &water, double step) {
  const double rain = forcing.rain.empty() ? 0 : std::max(forcing.rain[i], -std::max(water.depth, 0.) / step);
  Vec2 force = forcing.force(i);
  if (!forcing.coriolis.empty()) force -= forcing.coriolis[i] * turn_left(water.discharge);
  if (forcing.loses_momentum) force += std::min(rain, 0.) * problem.equations.velocity(water);
  return change_of(rain, force);
}

/// Brings every term to `time`, within the step, for this water at the forcing's points.
inline void update_forcing(Forcing &forcing, double time, Interval step, std::span<const Water> water) {
  forcing.update(
      time, step, forcing.all(), [&](Index i) { return water[i]; }, Forcing::of_all);
}

/// The papers' equations are those of a plane.
constexpr const char *objection_to_sphere =
    "as published it has no geographic coordinates. Project the mesh, or set 'Scheme/As published = false'.";

} // namespace shoal
