/// Vectors of the plane, and sweeps in stages. For `*.simd.cc` files only.
#pragma once

#include "base/simd.h"

#include <algorithm>
#include <array>

namespace shoal::simd {
namespace {

/// A vector of the plane in each lane.
struct Vector {
  /// East and north.
  Real x, y;
};
/// @{
/// As for Vec2, lane by lane.
SHOAL_INLINE Vector operator+(const Vector &a, const Vector &b) { return {a.x + b.x, a.y + b.y}; }
SHOAL_INLINE Vector operator-(const Vector &a, const Vector &b) { return {a.x - b.x, a.y - b.y}; }
SHOAL_INLINE Vector operator-(const Vector &a) { return {-a.x, -a.y}; }
SHOAL_INLINE Vector operator*(Real s, const Vector &a) { return {s * a.x, s * a.y}; }
SHOAL_INLINE Vector operator*(double s, const Vector &a) { return {s * a.x, s * a.y}; }
SHOAL_INLINE Real dot(const Vector &a, const Vector &b) { return a.x * b.x + a.y * b.y; }
SHOAL_INLINE Real cross(const Vector &a, const Vector &b) { return a.x * b.y - a.y * b.x; }
SHOAL_INLINE Real norm(const Vector &a) { return hypot(a.x, a.y); }
/// @}
/// k x a: a quarter turn to the left.
SHOAL_INLINE Vector turn_left(const Vector &a) { return {-a.y, a.x}; }
/// `a` in the lanes of the mask, and `b` in the others.
SHOAL_INLINE Vector select(Mask mask, const Vector &a, const Vector &b) { return {mask ? a.x : b.x, mask ? a.y : b.y}; }

/// From two columns of components.
template <typename T> SHOAL_INLINE Vector load(const Array<T> &x, const Array<T> &y, Index i) {
  return {load(x, i), load(y, i)};
}
/// Empty columns stand for zeros.
SHOAL_INLINE Vector load_or_zero(const Column &x, const Column &y, Index i) {
  return x.empty() ? Vector{} : load(x, y, i);
}
/// To two columns of components.
SHOAL_INLINE void store(Column &x, Column &y, Index i, const Vector &value) {
  store(x, i, value.x);
  store(y, i, value.y);
}

/// @{
/// Of three values, such as a triangle's corners, lane by lane.
SHOAL_INLINE Real mean(Real a, Real b, Real c) { return (a + b + c) * (1. / 3); }
SHOAL_INLINE Vector mean(const Vector &a, const Vector &b, const Vector &c) {
  return {mean(a.x, b.x, c.x), mean(a.y, b.y, c.y)};
}
SHOAL_INLINE Real least(Real a, Real b, Real c) { return min(min(a, b), c); }
SHOAL_INLINE Real greatest(Real a, Real b, Real c) { return max(max(a, b), c); }
/// @}
/// x, held within [0, 1].
SHOAL_INLINE Real saturated(Real x) { return min(max(x, 0.), 1.); }
/// 1 / x, or 0 where x is not above 0, as the mass of a ghost is not.
SHOAL_INLINE Real inverse_or_zero(Real x) { return x > 0. ? 1. / x : zero; }
/// 0, or NaN if x is not finite. Added to a rate, it stops a run whose state has broken, at no cost of a branch.
SHOAL_INLINE Real nan_unless_finite(Real x) { return 0. * x; }

/// Keeps the greatest of its values, and becomes NaN with any of them.
struct Greatest {
  /// So far, by lane. It starts at 0, so negative values do not count.
  Real most = zero;
  /// 0, or NaN in a lane that has met a value that is not finite.
  Real poison = zero;
  /// Takes one more value in each lane.
  SHOAL_INLINE void add(Real value) {
    most = max(most, value);
    poison += nan_unless_finite(value);
  }
  /// Over all lanes.
  SHOAL_INLINE double value() const { return max_of(most) + sum_of(poison); }
};

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmissing-braces"
/// Gives a record's four numbers the names of `Named`, a struct of `Real` and `Vector` members.
template <typename Named> SHOAL_INLINE Named named(const Four &record) {
  static_assert(sizeof(Named) == sizeof(Four));
  return {record.a, record.b, record.c, record.d};
}
#pragma GCC diagnostic pop

/// Sweeps a range in stages, each called as stage(work, arguments...). `Work` holds what they hand on for one vector,
/// which starts at its member `at`. The first stage returns false for a vector that needs no more.
/// One long loop would wait on its own roots and divisions. So each stage is a short loop over a few vectors, whose
/// turns the processor overlaps.
template <typename Work, auto First, auto... Later, typename... Arguments>
SHOAL_INLINE void in_stages(Range range, Arguments &...arguments) {
  constexpr Index depth = 8;
  std::array<Work, depth> structures; // NOLINT: the first stage fills them
  for (Index at = range.begin; at < range.end;) {
    Work *end = structures.data();
    for (; at < range.end && end != structures.data() + depth; at += lanes) {
      end->at = at;
      if (First(*end, arguments...)) ++end;
    }
    const auto run = [&]<auto Stage>() __attribute__((always_inline)) {
#pragma GCC unroll 1
      for (Work *work = structures.data(); work != end; ++work) Stage(*work, arguments...);
    };
    (run.template operator()<Later>(), ...);
  }
}

} // namespace
} // namespace shoal::simd
