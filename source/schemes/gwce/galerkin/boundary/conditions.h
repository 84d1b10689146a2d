#pragma once

#include <shoal/physics/boundary_condition.h>

// How the Galerkin form imposes each kind of boundary condition at one site.
namespace shoal::gwce {

/// What a condition holds strongly. The rest is imposed through the fluxes.
enum class Hold { nothing, level, normal_discharge, discharge };

struct SiteState {
  Water inside;
  Vec2 normal;
  Prescription given;
  /// The condition answers to the water inside. It may change its kind at any time, and holds nothing.
  bool responds;
  /// For a held level: the outflow that has held it, above U . n.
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

/// A discharge cannot be held along such a flow, so there an exact solution is taken as the far field.
bool is_supercritical(const Equations &equations, const Prescription &given, double bed);

Hold hold_of(const Equations &equations, const SiteState &site);
SiteFlux flux_of(const Equations &equations, const SiteState &site, Hold hold);

} // namespace shoal::gwce
