/// Pieces that the kernels of several schemes share. For `*.simd.cc` files only.
#pragma once

#include "explicit/nodes/triangle_batch.h"
#include <shoal/physics/forcing.h>
#include <shoal/physics/water.h>

namespace shoal::simd {
namespace {

/// From 0 to 1, how far a viscosity should act on the depth in place of the level. It takes the smoother of the two, so
/// that it moves neither a lake nor a stream on a slope. The depth takes over as its change falls from a half to a
/// quarter of the level's.
SHOAL_INLINE Real part_by_depth(Real depth_change, Real level_change) {
  return saturated(2. - 4. * depth_change / (level_change + tiny));
}

/// The discharge that upwinds a sheet of water on a slope. Its kinematic wave, of speed 5 |u| / 3, needs the
/// diffusivity 5 |u| size / 6 along the flow, and has D |u| / (2 S) of its own. So this is zero unless both the surface
/// and the bed fall by more than 0.6 D within a cell.
SHOAL_INLINE Vector sheet_upwinding(const Vector &velocity, Real speed, Real depth, const Vector &level_slope,
                                    const Vector &depth_slope, Real size) {
  constexpr double half_wave_speed = 5. / 6;
  constexpr double least_fall = 0.5 / half_wave_speed;
  const Real deepening = dot(velocity, depth_slope);
  const Real fall = size * (min(deepening, 0.) - dot(velocity, level_slope));
  const Real excess = fall - least_fall * depth * speed;
  if (!any(excess > 0.)) return {zero, zero};
  const Real scale = excess > 0. ? -half_wave_speed * size * excess * deepening / (fall * speed + tiny) : zero;
  return scale * velocity;
}

/// The depth of rain, or of evaporation as far as `water` allows. In the linear equations a depth may be far below 0,
/// which is nothing for the rain to fill.
SHOAL_INLINE Real rain_onto(const Equations &equations, Real water, Real rain) {
  return max(equations.finite_amplitude ? -water : min(-water, 0.), rain);
}

/// sqrt(2 S:S), S the symmetric part of the velocity gradient.
SHOAL_INLINE Real strain_rate(const Vector &du, const Vector &dv) {
  return sqrt(2. * (du.x * du.x + dv.y * dv.y) + (du.y + dv.x) * (du.y + dv.x));
}

/// Adds what the sphere gives `scale` (grad u, grad w) at each node. The axes turn along a parallel, so the eastward
/// derivative of a vector a is a_x + curvature k x a.
SHOAL_INLINE void add_curved_stress(const TriangleBatch &cell, Real curvature, Real scale, const Vector &velocity,
                                    const Vector &eastward, const std::array<Vector *, 3> &loads) {
  const Vector turning = curvature * turn_left(velocity);
  const Vector shared = -curvature * (1. / 3) * turn_left(eastward + turning);
#pragma GCC unroll 3
  for (Index k = 0; k < 3; ++k) *loads[k] = *loads[k] + scale * (cell.shape_gradient(k).x * turning + shared);
}

/// x^(-1/3), for x > 0. A call to the library would cost every register. A third of the number's bits, taken from a
/// constant, is right to 4%, and four of Newton's steps make that round-off.
SHOAL_INLINE Real inverse_cube_root(Real x) {
  Mask third = Mask(Bits(x) >> 2U);
  for (const unsigned shift : {2U, 4U, 8U}) third += Mask(Bits(third) >> shift);
  Real y = Real(0x553ef0ff289dd796 - third);
  for (int pass = 0; pass < 4; ++pass) y += y * (1. / 3) * (1. - (x * y) * (y * y));
  return y;
}

/// Cf of the quadratic laws, as FrictionLaw defines it. Needs depth > 0.
SHOAL_INLINE Real drag_coefficient(const FrictionLaw &law, Real c, Real depth) {
  if (law.kind == FrictionLaw::Kind::manning) return max(c * inverse_cube_root(depth), law.least_drag);
  if (law.kind != FrictionLaw::Kind::hybrid) return c;
  const Real shallowness = law.break_depth / depth;
  Real power = shallowness * shallowness;
  // The usual exponent takes four products.
  if (law.theta == 10) power *= (power * power) * (power * power);
  else power = exp(law.theta * log(shallowness));
  // Below this, the first term of the series is right to round-off.
  constexpr double slight = 1e-8;
  if (!any(power > slight)) return c * (1. + law.gamma / law.theta * power);
  return c * (power > slight ? exp(law.gamma / law.theta * log(1. + power)) : 1. + law.gamma / law.theta * power);
}

/// Friction and drag together are -(linear + quadratic |u|) U.
struct Drag {
  Real linear, quadratic;
  SHOAL_INLINE Real rate(Real speed) const { return linear + quadratic * speed; }
};

/// Returns the bed's friction, given its coefficients, which are empty if there is none. Needs depth > 0.
SHOAL_INLINE Drag friction_at(const FrictionLaw &law, const Column &coefficients, Index i, Real depth) {
  if (coefficients.empty()) return {zero, zero};
  const Real c = load(coefficients, i);
  if (law.kind == FrictionLaw::Kind::linear) return {c, zero};
  return {zero, drag_coefficient(law, c, depth) / depth};
}

/// Returns that friction with the drags of the source terms.
SHOAL_INLINE Drag drag_at(const Forcing &forcing, const Column &coefficients, Index i, Real depth) {
  Drag drag = friction_at(forcing.law, coefficients, i, depth);
  if (!forcing.linear_drag.empty()) drag.linear += load(forcing.linear_drag, i);
  if (!forcing.quadratic_drag.empty()) drag.quadratic += load(forcing.quadratic_drag, i) / depth;
  return drag;
}
SHOAL_INLINE Drag drag_at(const Forcing &forcing, Index i, Real depth) {
  return drag_at(forcing, forcing.friction, i, depth);
}

/// Returns the part of the speed `free` that an implicit step of the drag leaves: s + step k(s) s = free.
SHOAL_INLINE Real braked_part(const Forcing &forcing, const Drag &drag, Real step, Real free) {
  const Real diagonal = 1. + step * drag.linear;
  if (!forcing.has_quadratic_drag) return 1. / diagonal;
  return 2. / (diagonal + sqrt(diagonal * diagonal + 4. * step * drag.quadratic * free));
}

/// The velocity after friction has acted for `step` on `pushed`, which started the step as `old`. It is the trapezoid
/// rule while that is safe, and leans to the backward Euler rule beyond, so friction never turns the flow round.
SHOAL_INLINE Vector with_friction(const Forcing &forcing, Index i, Real depth, const Vector &old, const Vector &pushed,
                                  double step) {
  if (!forcing.has_drag) return pushed;
  const Drag drag = drag_at(forcing, i, depth);
  const Real old_drag = step * (forcing.has_quadratic_drag ? drag.rate(norm(old)) : drag.linear);
  const Real old_part = 0.5 / max(old_drag, 1.);
  const Vector left = pushed - old_part * old_drag * old;
  return braked_part(forcing, drag, (1. - old_part) * step, forcing.has_quadratic_drag ? norm(left) : zero) * left;
}

/// Solves u = pushed - angle k x u: an implicit step of the Coriolis force, with angle = f dt.
SHOAL_INLINE Vector turned(const Vector &pushed, Real angle) {
  return 1. / (1. + angle * angle) * (pushed - angle * turn_left(pushed));
}

/// Water thinner than this has no velocity.
constexpr double thinnest = 1e-10;
/// 1 / depth, or 0 in such water.
SHOAL_INLINE Real inverse_depth(Real depth) { return depth > thinnest ? 1. / depth : zero; }

/// The factor that brings a discharge down to the given speed.
SHOAL_INLINE Real speed_limiter(const Vector &discharge, Real depth, Real fastest) {
  const Real allowed = depth > thinnest ? depth * fastest : zero;
  const Real squared = dot(discharge, discharge);
  return any(squared > allowed * allowed) ? min(allowed / (sqrt(squared) + tiny), 1.) : one;
}

/// True for a discharge that no more than a few roundings of the depth would drive. It is dropped, or it would spread
/// through still water far ahead of any wave.
SHOAL_INLINE Mask is_round_off(const Vector &discharge, Real depth, double gravity) {
  constexpr double least_froude = 1e-15;
  return dot(discharge, discharge) < least_froude * least_froude * gravity * depth * depth * depth;
}

/// Across a face, per unit length. Each side's momentum flux leaves out that side's own pressure.
struct NormalFlux {
  /// The volume [m^2/s], and the normal momentum for each side [m^3/s^2], from left to right.
  Real volume, left, right;
};

/// The part of its momentum that a cell keeps, given the water that has passed its faces and what its discharge would
/// have carried above the critical one. It stops a film that steps in the bed have trapped, which would otherwise speed
/// up for ever.
SHOAL_INLINE Real kept_if_trapped(Real passed, Real expected) {
  // Any film that runs freely passes far more than this part.
  constexpr double least_part = 0.05;
  const Mask trapped = abs(passed) < least_part * expected;
  return any(trapped) ? (trapped ? abs(passed) / (least_part * expected) : one) : one;
}

/// Roe's flux between two depths and normal velocities over one bed. In a sonic rarefaction, and near dry ground, his
/// wave speeds are widened to Einfeldt's, which is the entropy fix.
SHOAL_INLINE NormalFlux roe_flux(double gravity, Real hl, Real ul, Real hr, Real ur) {
  const Real cl = sqrt(gravity * hl);
  const Real cr = sqrt(gravity * hr);
  const Real c2 = 0.5 * gravity * (hl + hr);
  const Real c = sqrt(c2);
  const Real ql = hl * ul;
  const Real qr = hr * ur;
  const Real pressure_jump = c2 * (hr - hl);
  const auto between = [&](Real slow, Real fast, Real per_span) __attribute__((always_inline)) {
    const Real left = per_span * (fast * ql * ul - slow * (qr * ur + pressure_jump) + slow * fast * (qr - ql));
    return NormalFlux{per_span * (fast * ql - slow * qr + slow * fast * (hr - hl)), left, left - pressure_jump};
  };
  // Beyond this ratio of the two sides' wave speeds, the shallower is as good as dry.
  constexpr double dry_ratio = 3;
  const Mask is_near_dry = max(cl, cr) > dry_ratio * min(cl, cr);
  // Most water is far from critical, and needs one division and no fix.
  if (!any((2. * max(abs(ul), abs(ur)) >= min(cl, cr)) | is_near_dry)) {
    const Real per_both = 1. / ((cl + cr) * c + tiny);
    const Real u = (cl * ul + cr * ur) * c * per_both;
    return between(u - c, u + c, 0.5 * (cl + cr) * per_both);
  }
  const Real u = (cl * ul + cr * ur) / (cl + cr + tiny);
  const Mask harsh = is_near_dry | (ur - ul > c);
  const Real slow = min(harsh | ((ul < cl) & (ur > cr)) ? min(u - c, ul - cl) : u - c, 0.);
  const Real fast = max(harsh | ((ul < -cl) & (ur > -cr)) ? max(u + c, ur + cr) : u + c, 0.);
  return between(slow, fast, 1. / (fast - slow + tiny));
}

} // namespace
} // namespace shoal::simd
