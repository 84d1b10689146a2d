#pragma once

// For *.simd.cc files only.

#include "explicit/kernel_parts.h"

namespace shoal::simd {
namespace {

/// The records of godunov's cells and slots, one in each lane.
struct State {
  Real level, depth;
  Vector velocity;
};
struct Change {
  Real volume;
  Vector momentum;
  Real drained;
};

/// One variable of a batch of cells: its least-squares gradient, limited as Barth and Jespersen do.
struct Slope {
  Vector gradient;
  /// The extremes of its rise to the neighbours, and of that to the faces.
  Real low, high;
  Real least, most;

  SHOAL_INLINE void allow(Real rise) {
    low = min(low, rise);
    high = max(high, rise);
  }
  SHOAL_INLINE void add_neighbour(Real rise, const Vector &weight) {
    gradient = gradient + rise * weight;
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
  /// `boost` at most. Returns the factor.
  SHOAL_INLINE Real limit(Real reach, Real slack, Real boost) {
    const Real up = most + tiny;
    const Real down = tiny - least;
    const Real factor = min(min((reach * high + slack) * down, (slack - reach * low) * up) / (up * down), boost);
    gradient = factor * gradient;
    return factor;
  }
};

/// The principal axis of the differences of velocity round a cell. Components along and across it are limited apart,
/// which unlike those in x and y turn with the problem.
struct Axis {
  Real difference, product;
  Vector unit;

  SHOAL_INLINE void add(const Vector &rise) {
    difference += rise.x * rise.x - rise.y * rise.y;
    product += 2. * rise.x * rise.y;
  }
  SHOAL_INLINE void find() {
    const Real longer = hypot(difference, product) + abs(difference) + tiny;
    const Real scale = 1. / hypot(longer, product);
    unit = {scale * (difference < 0. ? product : longer), scale * (difference < 0. ? longer : product)};
  }
  SHOAL_INLINE Vector components(const Vector &a) const { return {dot(a, unit), cross(unit, a)}; }
  /// From the gradients of the x and y components to those of the components along and across, and back.
  SHOAL_INLINE void to_components(const Vector &du, const Vector &dv, Vector &along, Vector &across) const {
    along = unit.x * du + unit.y * dv;
    across = unit.x * dv - unit.y * du;
  }
  SHOAL_INLINE void from_components(const Vector &along, const Vector &across, Vector &du, Vector &dv) const {
    du = unit.x * along - unit.y * across;
    dv = unit.y * along + unit.x * across;
  }
};

} // namespace
} // namespace shoal::simd
