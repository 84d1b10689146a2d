#pragma once

#include "explicit/plain_terms.h"

namespace shoal {

/// Roe's split of a jump across a face with the unit normal n, which points from left to right:
///   U_r - U_l = sum_k alpha_k e_k,   lambda = (u.n + c, u.n, u.n - c),   e = (1, u + c n), (0, c k x n), (1, u - c n),
/// with c^2 = g (H_l + H_r) / 2, and u the sqrt(H)-weighted mean velocity. Jha and others' (7) and (A.4) to (A.8).
struct RoeWaves {
  using PerWave = std::array<double, 3>;

  RoeWaves(const Equations &equations, const Water &left, const Water &right, Vec2 normal)
      : normal(normal), mean_flux(0.5 * (flux_of(equations, left, normal) + flux_of(equations, right, normal))) {
    const double cl = celerity_of(equations, left);
    const double cr = celerity_of(equations, right);
    if (cl + cr == 0) return;
    c = std::sqrt((cl * cl + cr * cr) / 2);
    u = (cl * advecting_velocity(equations, left) + cr * advecting_velocity(equations, right)) / (cl + cr);
    speeds = speeds_of(dot(u, normal), c);
    const double rise = pressure_height(equations, right) - pressure_height(equations, left);
    const Vec2 excess = (right.discharge - left.discharge - rise * u) / c;
    strengths = {(rise + dot(excess, normal)) / 2, cross(normal, excess), (rise - dot(excess, normal)) / 2};
  }

  static PerWave speeds_of(double normal_velocity, double celerity) {
    return {normal_velocity + celerity, normal_velocity, normal_velocity - celerity};
  }

  /// (F_l + F_r) . n / 2 - sum_k damping_k alpha_k e_k / 2. Roe's own damping is |lambda|.
  Water flux(const PerWave &damping) const {
    const double fast = damping[0] * strengths[0];
    const double shear = damping[1] * strengths[1];
    const double slow = damping[2] * strengths[2];
    return mean_flux -
           0.5 * change_of(fast + slow, (fast + slow) * u + c * ((fast - slow) * normal + shear * turn_left(normal)));
  }

  PerWave speeds{}, strengths{};

private:
  Vec2 normal;
  Water mean_flux;
  Vec2 u;
  double c = 0;
};

} // namespace shoal
