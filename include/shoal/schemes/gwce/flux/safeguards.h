#pragma once

#include <shoal/explicit/kernel_parts.h>
#include <shoal/schemes/gwce/flux/kernels.h>

/// What the flux form's kernels do where the plain scheme would fail: on shores, in rough flow and on steep surfaces.
namespace shoal::simd {
namespace {

/// In rough supercritical flow, a node on a shore that has only water downstream of it would speed itself up without
/// bound. So the part `part` of u . grad u goes to the downstream nodes alone. Returns what nodes 1 and 2 gain by that.
SHOAL_INLINE std::array<Vector, 2> upwinded(const TriangleBatch &cell, const Vector &velocity, const Vector &advection,
                                            Real part) {
  const Real first = dot(velocity, cell.d1);
  const Real second = dot(velocity, cell.d2);
  const Real scale = 3. / (max(first, 0.) + max(second, 0.) + max(-first - second, 0.) + tiny);
  const auto gain = [&](Real drift) __attribute__((always_inline)) {
    const Real share = part * (scale * max(drift, 0.) - 1.);
    return Vector{share * advection.x, share * advection.y};
  };
  return {gain(first), gain(second)};
}

/// The volume that runs from a to b along an edge of a triangle with a dry node: sqrt(area) / 2 * h * sqrt(g d), where
/// the upper level stands h above the higher bed, and d above that bed or the lower level.
SHOAL_INLINE Real downhill(const gwce::FluxTables &d, const Four &a, const Four &b, Real weight, double step) {
  const Real sill = max(a.a - a.d, b.a - b.d);
  const Real upper = max(a.a, b.a);
  const Real height = upper - sill;
  const Real drop = max(upper - max(sill, min(a.a, b.a)), 0.);
  const Real volume = min(0.5 * step * height * sqrt(3. * weight * d.equations.gravity * drop), 0.25 * weight * drop);
  return height > 0.1 * d.dry_depth ? (a.a > b.a ? volume : -volume) : zero;
}

/// The volumes that nodes 1 and 2 gain where the surface is too steep. Each node goes a quarter of the way to the
/// triangle's mean level, which does not overshoot even with consistent mass.
SHOAL_INLINE Vector smoothing(const gwce::FluxTables &d, const TriangleBatch &cell, Index t) {
  const auto [p, q, r] = cell.corners(d.surface);
  const Vector slope = cell.gradient(p.a, q.a, r.a);
  const Real weight = dot(slope, slope) >= load(d.squared_slope_limit, t) ? 0.25 * cell.weight : zero;
  const Real level = mean(p.a, q.a, r.a);
  return {weight * (level - q.a), weight * (level - r.a)};
}

} // namespace
} // namespace shoal::simd
