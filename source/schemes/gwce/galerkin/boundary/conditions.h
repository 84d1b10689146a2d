#pragma once

#include <shoal/physics/boundary_condition.h>

// How the Galerkin form imposes each kind of boundary condition at one site.
namespace shoal::gwce {

/// What a condition imposes strongly. The rest is imposed through the fluxes.
enum class Dirichlet { none, level, normal_discharge, discharge };

struct SiteState {
  Water inside;
  Vec2 normal;
  Prescription given;
  /// The condition answers to the water inside. It may change its kind at any time, and imposes nothing strongly.
  bool responds;
  /// For a Dirichlet level: the outflow that has kept it, above U . n.
  double excess;
};

struct SiteFlux {
  /// Its normal part is the q of the continuity equation.
  Vec2 discharge;
  /// The momentum that leaves, above the (U . n) u that the water inside carries: q u_upwind - (U . n) u.
  Vec2 momentum = {};
  /// dq / d(xi).
  double slope = 0;
};

Dirichlet dirichlet_kind(const Equations &equations, const SiteState &site);
SiteFlux flux_of(const Equations &equations, const SiteState &site, Dirichlet kind);

} // namespace shoal::gwce
