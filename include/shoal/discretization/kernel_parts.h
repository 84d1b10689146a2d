#pragma once

// Pieces that the kernels of several schemes share. For *.simd.cc files only.

#include <shoal/base/simd.h>
#include <shoal/discretization/triangles.h>
#include <shoal/physics/friction.h>

namespace shoal::simd {
namespace {

struct Vector {
  Real x, y;
};
SHOAL_INLINE Real dot(const Vector &a, const Vector &b) { return a.x * b.x + a.y * b.y; }

/// One triangle in each lane.
struct TriangleBatch {
  SHOAL_INLINE TriangleBatch(const Triangles &triangles, Index t)
      : nodes{&triangles.nodes[0][t], &triangles.nodes[1][t], &triangles.nodes[2][t]},
        weight(load(triangles.weight, t)), d1{load(triangles.dx1, t), load(triangles.dy1, t)},
        d2{load(triangles.dx2, t), load(triangles.dy2, t)} {}

  SHOAL_INLINE Vector gradient(Real f0, Real f1, Real f2) const {
    return {d1.x * (f1 - f0) + d2.x * (f2 - f0), d1.y * (f1 - f0) + d2.y * (f2 - f0)};
  }
  SHOAL_INLINE Vector shape_gradient(Index k) const {
    return k == 1 ? d1 : k == 2 ? d2 : Vector{-d1.x - d2.x, -d1.y - d2.y};
  }

  template <typename T> SHOAL_INLINE std::array<Four, 3> corners(const Array<T> &array) const {
    return {gather_records(array, nodes[0]), gather_records(array, nodes[1]), gather_records(array, nodes[2])};
  }
  /// Adds volumes that sum to zero to the nodes.
  SHOAL_INLINE void hand_out(Column &net, Real to_first, Real to_second) const {
    scatter_add(net, nodes[0], -to_first - to_second);
    scatter_add(net, nodes[1], to_first);
    scatter_add(net, nodes[2], to_second);
  }

  std::array<const Index *, 3> nodes;
  Real weight;
  Vector d1, d2;
};

SHOAL_INLINE Real mean(Real a, Real b, Real c) { return (a + b + c) * (1. / 3); }
SHOAL_INLINE Real least(Real a, Real b, Real c) { return min(min(a, b), c); }
SHOAL_INLINE Real greatest(Real a, Real b, Real c) { return max(max(a, b), c); }

/// sqrt(2 S:S), S the symmetric part of the velocity gradient.
SHOAL_INLINE Real strain_rate(const Vector &du, const Vector &dv) {
  return sqrt(2. * (du.x * du.x + dv.y * dv.y) + (du.y + dv.x) * (du.y + dv.x));
}

/// Cf of the quadratic laws, as FrictionLaw defines it. Needs depth > 0.
SHOAL_INLINE Real drag_coefficient(const FrictionLaw &law, Real c, Real depth) {
  if (law.kind == FrictionLaw::Kind::manning) return max(c * exp(log(depth) * (-1. / 3)), law.least_drag);
  if (law.kind != FrictionLaw::Kind::hybrid) return c;
  const Real shallowness = law.break_depth / depth;
  Real power = shallowness * shallowness;
  // The usual exponent takes four products.
  if (law.theta == 10) power *= (power * power) * (power * power);
  else power = exp(law.theta * log(shallowness));
  if (!any(power > 1e-8)) return c * (1. + law.gamma / law.theta * power);
  return c * (power > 1e-8 ? exp(law.gamma / law.theta * log(1. + power)) : 1. + law.gamma / law.theta * power);
}

/// k, where friction is -k U. `coefficients` is empty if there is none.
SHOAL_INLINE Real friction_rate(const FrictionLaw &law, const Column &coefficients, Index i, Real depth, Real speed) {
  if (coefficients.empty()) return zero;
  const Real c = load(coefficients, i);
  return law.kind == FrictionLaw::Kind::linear ? c : drag_coefficient(law, c, depth) * speed / depth;
}

/// Keeps the greatest of its values, and becomes NaN with any of them.
struct Greatest {
  Real most = zero;
  Real poison = zero;
  SHOAL_INLINE void add(Real value) {
    most = max(most, value);
    poison += 0. * value;
  }
  SHOAL_INLINE double value() const { return max_of(most) + sum_of(poison); }
};

} // namespace
} // namespace shoal::simd
