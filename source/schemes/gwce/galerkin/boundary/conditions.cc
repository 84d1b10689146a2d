#include "schemes/gwce/galerkin/boundary/conditions.h"
#include "physics/boundaries/closure.h"
#include <shoal/physics/boundary_flux.h>

namespace shoal::gwce {

using Kind = Prescription::Kind;

Dirichlet dirichlet_kind(const Equations &equations, const SiteState &site) {
  if (site.responds) return Dirichlet::none;
  if (site.given.kind == Kind::exact) return Dirichlet::discharge;
  if (site.given.kind == Kind::wall || site.given.kind == Kind::flux) return Dirichlet::normal_discharge;
  return closure_of(equations, site.inside, site.normal, site.given).is(Kind::level) ? Dirichlet::level
                                                                                     : Dirichlet::none;
}

SiteFlux flux_of(const Equations &equations, const SiteState &site, Dirichlet kind) {
  if (site.given.kind == Kind::wall && !site.responds) return {};
  if (site.given.kind == Kind::exact) return {site.given.discharge};
  const Vec2 normal = site.normal;
  const Vec2 velocity = equations.velocity(site.inside);
  const double own = dot(site.inside.discharge, normal);
  const auto momentum = [&](double discharge, Vec2 carried) {
    return equations.advection ? discharge * carried - own * velocity : Vec2{};
  };
  const double depth = equations.flow_depth(site.inside);
  if (kind == Dirichlet::level) {
    const double discharge = own + site.excess;
    const double along = entering_velocity(equations, site.inside, normal, site.given);
    return {site.inside.discharge,
            momentum(discharge, discharge < 0 ? discharge / depth * normal + along * turn_left(normal) : velocity)};
  }
  const Closure closure = closure_of(equations, site.inside, normal, site.given);
  const Vec2 discharge = site.given.kind == Kind::flux ? closure.discharge * normal
                                                       : site.inside.discharge + (closure.discharge - own) * normal;
  // An outlet that is closed for now may open within the step, and the step must allow for that.
  const double slope = closure.is(Kind::wall) ? std::sqrt(equations.gravity * std::max(depth, 0.)) : closure.slope;
  return {discharge, momentum(closure.discharge, closure.velocity), slope};
}

} // namespace shoal::gwce
