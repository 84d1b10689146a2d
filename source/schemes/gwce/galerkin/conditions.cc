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

  /// The incoming invariant u . n - 2 c, or without the nonlinear terms U . n - c xi, is the far field's.
  SiteFlux radiating() const {
    const Vec2 far = equations.velocity(outside);
    if (!equations.is_nonlinear())
      return crossing(dot(outside.discharge, n) + c * (site.inside.elevation - outside.elevation), far, c);
    if (dot(far, n) < -celerity(outside)) return given_state();
    const double speed = dot(far, n) + 2 * (c - celerity(outside));
    return speed > c ? falling() : crossing(h * speed, far, speed + c);
  }

  SiteFlux closed() const { return crossing(0, {}, c); }
  SiteFlux as_it_arrives() const { return dot(u, n) > 0 ? crossing(h * dot(u, n), {}) : closed(); }

  /// Without the nonlinear terms there is no critical speed, and waves leave into still water.
  SiteFlux outfall() const {
    if (equations.is_nonlinear()) return falling();
    return crossing(c * std::max(site.inside.elevation - equations.still_level, 0.), {}, c);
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

bool is_supercritical(const Equations &equations, const Prescription &given, double bed) {
  const double depth = given.elevation - bed;
  return equations.is_nonlinear() && dot(given.discharge, given.discharge) > equations.gravity * depth * depth * depth;
}

Hold hold_of(const Equations &equations, const SiteState &site) {
  if (site.responds) return Hold::nothing;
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
    return {site.inside.discharge,
            waves
                .crossing(dot(site.inside.discharge, site.normal) + site.excess,
                          site.given.kind == Kind::state ? equations.velocity(outside) : site.first_velocity)
                .momentum};
  switch (site.given.kind) {
  case Kind::wall: return site.responds ? waves.closed() : SiteFlux{};
  case Kind::exact: return {site.given.discharge};
  case Kind::flux: return {given * site.normal, waves.crossing(given, equations.velocity(outside)).momentum};
  case Kind::radiating: return waves.radiating();
  case Kind::outflow: return waves.as_it_arrives();
  case Kind::outfall: return waves.outfall();
  case Kind::level: return waves.falling();
  case Kind::state: break;
  }
  if (regime(equations, site) == Kind::state) return waves.given_state();
  return given > 0 && waves.spills() ? waves.falling() : waves.crossing(given, equations.velocity(outside));
}

} // namespace shoal::gwce
