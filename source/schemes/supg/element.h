#pragma once

#include "explicit/plain_terms.h"

namespace shoal::supg {

/// A bilinear quadrilateral with its 2 x 2 Gauss points, or a linear triangle with three points. Both rules are exact
/// for the mass matrix. A triangle's fourth node repeats its first, with no shape function.
struct Element {
  struct Point {
    double weight = 0;
    std::array<double, 4> shapes{};
    std::array<Vec2, 4> gradients{};
  };

  /// The cell must have no hanging node.
  Element(const Grid &grid, Index cell);

  template <typename Values> auto value(const Point &point, const Values &values) const {
    auto sum = point.shapes[0] * values[nodes[0]];
    for (Index k = 1; k < 4; ++k) sum += point.shapes[k] * values[nodes[k]];
    return sum;
  }
  /// The derivatives by x and y.
  template <typename Values> auto derivatives(const Point &point, const Values &values) const {
    std::array<typename Values::value_type, 2> sums{};
    for (Index k = 1; k < 4; ++k) {
      sums[0] += point.gradients[k].x * (values[nodes[k]] - values[nodes[0]]);
      sums[1] += point.gradients[k].y * (values[nodes[k]] - values[nodes[0]]);
    }
    return sums;
  }
  /// Takes the point's part of (N, plain) + (N_x, by_x) + (N_y, by_y) from each node's entry.
  void subtract(const Point &point, const Water &plain, const Water &by_x, const Water &by_y,
                std::vector<Water> &target) const {
    for (Index k = 0; k < 4; ++k)
      target[nodes[k]] +=
          -point.weight * (point.shapes[k] * plain + point.gradients[k].x * by_x + point.gradients[k].y * by_y);
  }

  std::array<Index, 4> nodes{};
  std::array<Point, 4> points{};
  /// The least height.
  double size;
};

/// The flux Jacobians A_j at an element's mean state. They make a system's weight N + tau A_j N_j of the paper's scalar
/// N + alpha (u_j / |u|) N_j, with alpha = 1 in units of half the element, and |u| + c for |u|.
struct Jacobians {
  Jacobians() = default;
  Jacobians(const Equations &equations, const Water &mean, double size)
      : u(advecting_velocity(equations, mean)), c(celerity_of(equations, mean)), speed(norm(u) + c),
        tau(size / (2 * speed)), streamline(norm(u) > 0 ? size / 2 * (u / norm(u)) : Vec2{}) {}

  /// tau (A . n) V.
  Water upwinded(const Water &v, Vec2 n) const {
    const double flow = dot(v.discharge, n);
    return tau * change_of(flow, c * c * v.depth * n + dot(u, n) * (v.discharge - v.depth * u) + flow * u);
  }
  /// The square of the norm in which the equations are symmetric.
  double energy(const Water &v) const {
    const Vec2 excess = v.discharge - v.elevation * u;
    return square(c * v.elevation) + dot(excess, excess);
  }

  Vec2 u;
  double c = 0, speed = 0, tau = 0;
  /// alpha u / |u| of the scalar weight, which still water lacks.
  Vec2 streamline;
};

} // namespace shoal::supg
