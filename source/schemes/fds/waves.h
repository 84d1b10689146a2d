#pragma once

// The formulas at one side, between the cells l and r. For *.simd.cc files only.

#include "schemes/fds/lanes.h"

namespace shoal::simd {
namespace {

using fds::Limiter;

/// Roe's linearisation serves only where the shallower side has this part of the deeper one's depth.
constexpr double least_depth_ratio = 1e-2;
/// Water that runs against a step presses on it with this part of the rise that a sweep gives it. A half would keep
/// its energy, and a little more makes sure that it gains none.
constexpr double piled_part = 0.625;
/// A sheet's own upwinding fades out between the Froude numbers this - 1 and this, where Roe's waves take over.
constexpr double upwinded_froude = 1.5;

/// One place in each lane. The discharge and u go along the sweep, v goes across it, and c = sqrt(g depth).
struct Cell {
  Real open, level, depth, discharge, u, v, c;
};

/// Harten and Hyman's addition to |speed|, in a rarefaction that spans the sonic point.
SHOAL_INLINE Real entropy_fix(Real speed, Real on_left, Real on_right) {
  const Real spread = max(speed - on_left, on_right - speed);
  const Mask is_sonic = (on_left < 0.) & (on_right > 0.) & (abs(speed) < spread);
  return is_sonic ? 0.5 * (speed * speed / spread + spread) - abs(speed) : zero;
}

/// Chen and Noelle's hydrostatic reconstruction, where the water is too thin for Roe's linearisation. `ratio` is dt /
/// dx.
SHOAL_INLINE NormalFlux shore_flux(const Equations &equations, const Cell &l, const Cell &r, double ratio) {
  const double g = equations.gravity;
  const Real sill = min(max(l.level - l.depth, r.level - r.depth), min(l.level, r.level));
  const Real hl = min(l.level - sill, l.depth);
  const Real hr = min(r.level - sill, r.depth);
  const NormalFlux flux = roe_flux(g, hl, l.u, hr, r.u);
  const auto piled = [&](const Cell &side, Real open_depth, Real speed) __attribute__((always_inline)) {
    return piled_part * ratio * g * side.depth * (side.depth - open_depth) * speed;
  };
  const Real sill_bed = max(l.level - l.depth, r.level - r.depth);
  const auto over_step = [&](const Cell &side) { return min(max(side.level - sill_bed, 0.), side.depth); };
  return {flux.volume, flux.left + 0.5 * g * (l.depth + hl) * (hl + sill - l.level) + piled(l, over_step(l), l.u),
          flux.right + 0.5 * g * (r.depth + hr) * (hr + sill - r.level) + piled(r, over_step(r), -r.u)};
}

/// Roe's two waves between l and r: their speeds, and their parts of the jump in the discharge.
struct Waves {
  Real u, c2, c, slow, fast, per_span;
  /// The jumps in the level and the discharge.
  Real rise, gain;
  Real first, second;
};

/// first + second = the jump in U, and slow first + fast second = that in U u + c^2 level.
SHOAL_INLINE Waves waves_between(const Equations &equations, const Cell &l, const Cell &r) {
  const double advection = equations.advection ? 1 : 0;
  const Real c2 = 0.5 * equations.gravity * (l.depth + r.depth);
  const Real c = sqrt(c2);
  const Real per_both = 1. / ((l.c + r.c) * c + tiny);
  const Real u = advection * (l.c * l.u + r.c * r.u) * c * per_both;
  const Real per_span = 0.5 * (l.c + r.c) * per_both;
  const Real rise = r.level - l.level;
  const Real gain = r.discharge - l.discharge;
  const Real force = advection * (r.discharge * r.u - l.discharge * l.u) + c2 * rise;
  const Real first = per_span * ((u + c) * gain - force);
  return {u, c2, c, u - c, u + c, per_span, rise, gain, first, gain - first};
}

/// The left side's flux, and what goes left of each wave.
SHOAL_INLINE NormalFlux upwind_flux(const Equations &equations, const Cell &l, const Cell &r, const Waves &waves) {
  const auto &[u, c2, c, slow, fast, per_span, rise, gain, first, second] = waves;
  Real first_left = slow < 0. ? first : zero;
  Real second_left = fast < 0. ? second : zero;
  if (equations.advection && any(((l.u < l.c) & (r.u > r.c)) | ((l.u < -l.c) & (r.u > -r.c)))) {
    first_left -= 0.5 * entropy_fix(slow, l.u - l.c, r.u - r.c) * per_span * (fast * rise - gain);
    second_left -= 0.5 * entropy_fix(fast, l.u + l.c, r.u + r.c) * per_span * (gain - slow * rise);
  }
  const double advection = equations.advection ? 1 : 0;
  const Real momentum = advection * l.discharge * l.u + first_left * slow + second_left * fast;
  return {l.discharge + first_left + second_left, momentum, momentum - c2 * rise};
}

/// False where the water is thinner than the bed's step, far thinner on one side, or torn apart.
SHOAL_INLINE Mask suits_roe(const Cell &l, const Cell &r, const Waves &waves) {
  const Real least_depth = min(l.depth, r.depth);
  return (least_depth > abs(waves.rise - (r.depth - l.depth)) + thinnest) &
         (least_depth > least_depth_ratio * max(l.depth, r.depth)) & (r.u - l.u < waves.c);
}

/// The discharge that upwinds a sheet whose fall friction holds.
SHOAL_INLINE Real sheet_discharge(const Cell &l, const Cell &r, const Waves &waves, Real held) {
  const Real lacking = saturated(upwinded_froude - abs(waves.u) / (waves.c + tiny));
  return lacking * sheet_upwinding({waves.u, zero}, abs(waves.u), 0.5 * (l.depth + r.depth), {waves.rise - held, zero},
                                   {r.depth - l.depth, zero}, one)
                       .x;
}

/// phi(upwind / own) * own. It moves towards the mean of the two by the slack, which limiter_slack() explains.
SHOAL_INLINE Real limited(Limiter limiter, Real upwind, Real own, Real slack) {
  const Real a = abs(upwind);
  const Real b = abs(own);
  const Real size = limiter == Limiter::van_albada ? a * b * (a + b) / (a * a + b * b + tiny)
                    : limiter == Limiter::superbee ? max(min(2. * a, b), min(a, 2. * b))
                                                   : min(0.5 * (a + b), 2. * min(a, b));
  const Real bounded = upwind * own > 0. ? (own > 0. ? size : -size) : zero;
  return bounded + min(max(0.5 * (upwind + own) - bounded, -slack), slack);
}

} // namespace
} // namespace shoal::simd
