#include "base/tolerances.h"
#include "physics/boundaries/closure.h"
#include <shoal/physics/boundary_flux.h>

namespace shoal {
namespace {

using Kind = Prescription::Kind;

/// Depth, and the velocity across and along the boundary.
struct Side {
  double h;
  double un;
  double ut;
};

/// The water on the boundary, from what is given there and the invariant un + 2 c that leaves the domain.
class Characteristics {
public:
  Characteristics(double gravity, const Water &water, Vec2 normal)
      : g(gravity), normal(normal), in(side(water.depth, water.discharge)), c(std::sqrt(g * in.h)),
        invariant(in.un + 2 * c) {}

  Side side(double depth, Vec2 discharge) const {
    return depth > Water::negligible_depth
               ? Side{depth, dot(discharge, normal) / depth, cross(normal, discharge) / depth}
               : Side{std::max(depth, 0.), 0, 0};
  }

  /// The flux of that water on the boundary.
  BoundaryFlux of(const Side &s) const {
    return {s.h * s.un, s.h * s.un * (s.un * normal + s.ut * turn_left(normal)), g * (s.h - in.h) * (s.h + in.h) / 2,
            std::max(std::abs(s.un) + std::sqrt(g * s.h), std::abs(in.un) + c)};
  }

  /// Roe's flux against the mirror image.
  BoundaryFlux wall() const {
    return {0, {}, std::max(in.h * in.un * (c + std::max(in.un, 0.)), -g * in.h * in.h / 2), std::abs(in.un) + c};
  }
  BoundaryFlux outflow() const { return of(in); }

  /// The state on the outgoing characteristic at which un = c.
  Side critical() const {
    return in.un >= c ? in : Side{square(std::max(invariant, 0.) / 3) / g, std::max(invariant, 0.) / 3, in.ut};
  }

  /// `along` is the velocity along the boundary of water that enters, here and in discharge().
  BoundaryFlux level(double depth, double along) const {
    // A bore runs in against a supercritical stream.
    if (in.un > c) return riemann({depth, in.h * in.un / depth, in.ut});
    const double wave = std::sqrt(g * depth);
    const double un = std::max(invariant - 2 * wave, -wave);
    return of({depth, un, un > 0 ? in.ut : along});
  }

  BoundaryFlux discharge(double outward, double along) const {
    if (outward == 0) return wall();
    if (outward > 0 && outward >= (1 - 1e-12) * critical().h * critical().un) return of(critical());
    // Newton's method for g q / c^2 + 2 c = un + 2 c inside, on the subcritical branch.
    // That ends at the critical c, where an outflow's derivative is 0, so the iterates keep a little above it.
    const double least = std::cbrt(g * std::abs(outward));
    double wave = std::max({c, invariant / 2, 1.01 * least});
    for (int iteration = 0; iteration < 30; ++iteration) {
      const double un = g * outward / (wave * wave);
      const double next =
          std::max(wave - (un + 2 * wave - invariant) / (2 - 2 * un / wave), outward > 0 ? 1.001 * least : least);
      if (std::abs(next - std::exchange(wave, next)) < 1e-12 * next) break;
    }
    BoundaryFlux flux = of({wave * wave / g, g * outward / (wave * wave), outward > 0 ? in.ut : along});
    if (in.un > c) flux.pressure = std::min(flux.pressure, wall().pressure);
    flux.volume = outward;
    return flux;
  }

  /// The HLL flux, with the velocity along the boundary upwinded.
  BoundaryFlux riemann(const Side &out) const {
    const double outer = std::sqrt(g * out.h);
    const double slow = std::min({0., in.un - c, out.un - outer});
    const double fast = std::max({0., in.un + c, out.un + outer});
    if (fast == slow) return {};
    const auto blend = [&](double left, double right, double jump) {
      return (fast * left - slow * right + slow * fast * jump) / (fast - slow);
    };
    const double volume = blend(in.h * in.un, out.h * out.un, out.h - in.h);
    const double across = blend(in.h * in.un * in.un, out.h * out.un * out.un, 0);
    return {volume, across * normal + volume * (volume > 0 ? in.ut : out.ut) * turn_left(normal),
            blend(0, of(out).pressure, out.h * out.un - in.h * in.un), std::max(fast, -slow)};
  }

private:
  double g;
  Vec2 normal;
  Side in;
  double c;
  double invariant;
};

/// Without the nonlinear terms, q + c xi leaves along the outgoing characteristic.
BoundaryFlux linear_flux(const Equations &equations, const Water &inside, Vec2 normal, const Closure &closure) {
  const Prescription &given = closure.imposed;
  const double c = std::sqrt(equations.gravity * std::max(equations.flow_depth(inside), 0.));
  const double outward = dot(inside.discharge, normal);
  const double by_level = outward + c * (inside.elevation - given.elevation);
  double volume = closure.discharge;
  if (closure.is(Kind::level)) volume = by_level;
  if (closure.is(Kind::radiating) || closure.is(Kind::state) || closure.is(Kind::exact))
    volume = (by_level + dot(given.discharge, normal)) / 2;
  return {volume, equations.advection ? volume * equations.velocity(inside) : Vec2{}, c * (outward - volume), c};
}

} // namespace

BoundaryFlux boundary_flux(const Equations &equations, const Water &inside, Vec2 normal,
                           const Prescription &prescription) {
  if (std::isnan(prescription.elevation + prescription.discharge.x + prescription.discharge.y)) return {not_a_number};
  if (prescription.kind == Kind::wall && equations.is_nonlinear())
    return Characteristics(equations.gravity, inside, normal).wall();
  const Closure closure = closure_of(equations, inside, normal, prescription);
  if (!equations.is_nonlinear()) return linear_flux(equations, inside, normal, closure);

  const Characteristics solver(equations.gravity, inside, normal);
  const double depth = std::max(closure.imposed.elevation - inside.bed(), 0.);
  const auto along = [&] { return entering_velocity(equations, inside, normal, prescription); };
  switch (closure.imposed.kind) {
  case Kind::wall: return solver.wall();
  case Kind::level: return solver.level(depth, along());
  case Kind::flux: return solver.discharge(closure.discharge, along());
  case Kind::outflow: return solver.outflow();
  case Kind::outfall: return solver.of(solver.critical());
  case Kind::state:
  case Kind::exact:
  case Kind::radiating: break;
  }
  return solver.riemann(solver.side(depth, closure.imposed.discharge));
}

} // namespace shoal
