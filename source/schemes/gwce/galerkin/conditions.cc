#include <shoal/physics/boundary_flux.h>
#include <shoal/schemes/gwce/galerkin/conditions.h>

namespace shoal::gwce {
namespace {

using Kind = Prescription::Kind;

class Characteristics {
public:
  Characteristics(const Equations &equations, const SiteState &site)
      : equations(equations), site(site), n(site.normal), h(equations.flow_depth(site.inside)),
        c(celerity(site.inside)),
        u(equations.velocity(site.inside)), outside{site.given.elevation, site.given.elevation - site.inside.bed(),
                                                    site.given.discharge} {}

  /// A level that is below the critical one cannot hold the water back.
  bool spills() const { return equations.is_nonlinear() && dot(u, n) + 2 * c > 3 * celerity(outside); }

  /// Outflow q, with the velocity `entering` where it is negative.
  SiteFlux carrying(double q, Vec2 entering, double slope = 0) const {
    const double own = dot(site.inside.discharge, n);
    return {site.inside.discharge + (q - own) * n, equations.advection ? q * (q < 0 ? entering : u) - own * u : Vec2{},
            slope};
  }
  /// The same, when only the velocity along the boundary comes from outside.
  SiteFlux crossing(double q, Vec2 outer, double slope = 0) const {
    return carrying(q, outer + (q / h - dot(outer, n)) * n, slope);
  }

  SiteFlux given_state() const { return carrying(dot(outside.discharge, n), equations.velocity(outside)); }

  /// The incoming invariant u . n - 2 c, or without the nonlinear terms U . n - c xi, is that of `far`.
  SiteFlux radiating(const Water &far) const {
    const Vec2 far_velocity = equations.velocity(far);
    if (!equations.is_nonlinear())
      return crossing(dot(far.discharge, n) + c * (site.inside.elevation - far.elevation), far_velocity, c);
    if (dot(far_velocity, n) < -celerity(far)) return carrying(dot(far.discharge, n), far_velocity);
    const double speed = dot(far_velocity, n) + 2 * (c - celerity(far));
    return speed > c ? falling() : crossing(h * speed, far_velocity, speed + c);
  }
  SiteFlux radiating() const { return radiating(outside); }

  SiteFlux outflow() const {
    const SiteFlux flux = radiating(site.arriving);
    return dot(flux.discharge, n) > 0 ? flux : crossing(0, {}, c);
  }

  /// At the critical speed, or as it comes if that is faster.
  SiteFlux falling() const { return carrying(h * std::max(dot(u, n), c), u, dot(u, n) > c ? 0 : 1.5 * c); }

private:
  double celerity(const Water &water) const {
    return std::sqrt(equations.gravity * std::max(equations.flow_depth(water), 0.));
  }

  const Equations &equations;
  const SiteState &site;
  Vec2 n;
  double h, c;
  Vec2 u;
  Water outside;
};

Kind regime(const Equations &equations, const SiteState &site) {
  return regime_of(site.given, site.inside.bed(), site.normal, equations.gravity);
}

} // namespace

Hold hold_of(const Equations &equations, const SiteState &site) {
  if (site.given.kind == Kind::exact) return Hold::discharge;
  if (site.given.kind == Kind::wall || site.given.kind == Kind::flux) return Hold::normal_discharge;
  return regime(equations, site) == Kind::level && !Characteristics(equations, site).spills() ? Hold::level
                                                                                              : Hold::nothing;
}

SiteFlux flux_of(const Equations &equations, const SiteState &site, Hold hold) {
  const Characteristics waves(equations, site);
  const double given = dot(site.given.discharge, site.normal);
  const Water outside{site.given.elevation, site.inside.depth, site.given.discharge};
  if (hold == Hold::level)
    return waves.crossing(dot(site.inside.discharge, site.normal),
                          site.given.kind == Kind::state ? equations.velocity(outside) : site.first_velocity);
  switch (site.given.kind) {
  case Kind::wall: return {};
  case Kind::exact: return {site.given.discharge};
  case Kind::flux: return {given * site.normal, waves.crossing(given, equations.velocity(outside)).momentum};
  case Kind::radiating: return waves.radiating();
  case Kind::outflow: return waves.outflow();
  case Kind::outfall: return equations.is_nonlinear() ? waves.falling() : waves.outflow();
  case Kind::level: return waves.falling();
  case Kind::state: break;
  }
  if (regime(equations, site) == Kind::state) return waves.given_state();
  return given > 0 && waves.spills() ? waves.falling() : waves.crossing(given, equations.velocity(outside));
}

} // namespace shoal::gwce
