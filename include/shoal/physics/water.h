#pragma once

#include <shoal/base/types.h>

namespace shoal {

/// The water at a point, or its mean over a cell.
struct Water {
  double elevation = 0;
  double depth = 0;
  Vec2 discharge;

  double bed() const { return elevation - depth; }
  Water &operator+=(const Water &other) {
    return *this = {elevation + other.elevation, depth + other.depth, discharge + other.discharge};
  }
};

inline Water operator*(double s, const Water &w) { return {s * w.elevation, s * w.depth, s * w.discharge}; }
inline Water operator+(Water a, const Water &b) { return a += b; }
inline Water operator-(const Water &a, const Water &b) { return a + -1. * b; }

/// Which of the nonlinear terms are kept, in
///   xi_t + div U = R,   U_t + [advection] div(U U / D) + g D grad xi = forces,
/// where D is the depth, or without finite amplitude the still-water depth.
struct Equations {
  double gravity = 9.81;
  bool advection = true;
  bool finite_amplitude = true;
  double still_level = 0;

  bool is_nonlinear() const { return advection && finite_amplitude; }
  /// D.
  double flow_depth(const Water &water) const { return finite_amplitude ? water.depth : still_level - water.bed(); }
  Vec2 velocity(const Water &water) const {
    return flow_depth(water) > 1e-12 ? water.discharge / flow_depth(water) : Vec2{};
  }
};

} // namespace shoal
