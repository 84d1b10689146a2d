#pragma once

// For *.simd.cc files only.

#include <shoal/explicit/kernel_parts.h>

namespace shoal::simd {
namespace {

/// One variable of a batch of cells: its least-squares gradient, limited as Barth and Jespersen do.
struct Slope {
  Vector gradient{zero, zero};
  /// The extremes of its rise to the neighbours, and of that to the faces.
  Real low = zero, high = zero;
  Real least = zero, most = zero;

  SHOAL_INLINE void allow(Real rise) {
    low = min(low, rise);
    high = max(high, rise);
  }
  SHOAL_INLINE void add_neighbour(Real rise, const Vector &weight) {
    gradient = {gradient.x + rise * weight.x, gradient.y + rise * weight.y};
    allow(rise);
  }
  SHOAL_INLINE void add_face(const Vector &offset) {
    const Real rise = dot(gradient, offset);
    least = min(least, rise);
    most = max(most, rise);
  }
  /// As if a neighbour on the same plane lay at this offset.
  SHOAL_INLINE void go_on(const Vector &offset, Mask where) { allow(where ? dot(gradient, offset) : zero); }
  /// Faces may go the part `reach` of the way to the neighbours' extremes, and `slack` beyond. The gradient grows by
  /// `boost` at most.
  SHOAL_INLINE void limit(Real reach, Real slack, Real boost) {
    const Real up = most + tiny;
    const Real down = tiny - least;
    const Real factor = min(min((reach * high + slack) * down, (slack - reach * low) * up) / (up * down), boost);
    gradient = {factor * gradient.x, factor * gradient.y};
  }
};

/// The principal axis of the differences of velocity round a cell. Components along and across it are limited apart,
/// which unlike those in x and y turn with the problem.
struct Axis {
  Real difference = zero, product = zero;
  Vector unit{one, zero};

  SHOAL_INLINE void add(const Vector &rise) {
    difference += rise.x * rise.x - rise.y * rise.y;
    product += 2. * rise.x * rise.y;
  }
  SHOAL_INLINE void find() {
    const Real longer = hypot(difference, product) + abs(difference) + tiny;
    const Real scale = 1. / hypot(longer, product);
    unit = {scale * (difference < 0. ? product : longer), scale * (difference < 0. ? longer : product)};
  }
  SHOAL_INLINE Vector components(const Vector &a) const { return {dot(a, unit), unit.x * a.y - unit.y * a.x}; }
  /// From the gradients of the x and y components to those of the components along and across, and back.
  SHOAL_INLINE void to_components(const Vector &du, const Vector &dv, Vector &along, Vector &across) const {
    along = {unit.x * du.x + unit.y * dv.x, unit.x * du.y + unit.y * dv.y};
    across = {unit.x * dv.x - unit.y * du.x, unit.x * dv.y - unit.y * du.y};
  }
  SHOAL_INLINE void from_components(const Vector &along, const Vector &across, Vector &du, Vector &dv) const {
    du = {unit.x * along.x - unit.y * across.x, unit.x * along.y - unit.y * across.y};
    dv = {unit.y * along.x + unit.x * across.x, unit.y * along.y + unit.x * across.y};
  }
};

} // namespace
} // namespace shoal::simd
