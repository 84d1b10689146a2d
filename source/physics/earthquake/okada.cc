#include "physics/earthquake/okada.h"

#include <tuple>

namespace shoal {
namespace {

/// mu / (lambda + mu), for a Poisson's ratio of 1/4.
constexpr double rigidity = 0.5;
/// Below this cosine of the dip, the formulas for a vertical fault are the more accurate.
constexpr double vertical = 1e-6;

/// Returns R + a, where R^2 = a^2 + rest, without cancellation.
double plus(double r, double a, double rest) { return a >= 0 ? r + a : rest / (r - a); }

} // namespace

Dislocation::Dislocation(double length, double width, double depth, double dip, Slip slip)
    : length(length), width(width), depth(depth), sine(std::sin(dip * degree)), cosine(std::cos(dip * degree)),
      slip(slip) {
  if (std::abs(cosine) < vertical) std::tie(sine, cosine) = std::pair(std::copysign(1., sine), 0.);
}

// Chinnery's sum over the corners, Okada's (24): f(x, p) - f(x, p - W) - f(x - L, p) + f(x - L, p - W).
Dislocation::Displacement Dislocation::operator()(Vec2 point) const {
  const double p = point.y * cosine + depth * sine;
  const double q = point.y * sine - depth * cosine;
  const std::array corners{corner(point.x, p, q), corner(point.x, p - width, q), corner(point.x - length, p, q),
                           corner(point.x - length, p - width, q)};
  Displacement sum;
  for (std::size_t k = 0; k < 3; ++k)
    sum[k] = (corners[0][k] - corners[1][k] - corners[2][k] + corners[3][k]) / (2 * pi);
  return sum;
}

// Okada's (25) to (30), with his rules for q = 0, xi = 0 and R + eta = 0. `y` and `d` are those with a tilde.
Dislocation::Displacement Dislocation::corner(double xi, double eta, double q) const {
  const double y = eta * cosine + q * sine;
  const double d = eta * sine - q * cosine;
  const double r = std::sqrt(xi * xi + eta * eta + q * q);
  const double r_eta = plus(r, eta, xi * xi + q * q);
  const double log_r_eta = r_eta > 0 ? std::log(r_eta) : -std::log(r - eta);
  const double by_eta = r_eta > 0 ? q / (r * r_eta) : 0;
  const double by_xi = q / (r * plus(r, xi, eta * eta + q * q));
  const double theta = q == 0 ? 0 : std::atan(xi * eta / (q * r));

  double i1 = -rigidity / 2 * xi * q / square(r + d);
  double i3 = rigidity / 2 * (eta / (r + d) + y * q / square(r + d) - log_r_eta);
  double i4 = -rigidity * q / (r + d);
  double i5 = -rigidity * xi * sine / (r + d);
  if (cosine != 0) {
    const double x = std::sqrt(xi * xi + q * q);
    i5 = xi == 0 ? 0
                 : 2 * rigidity / cosine *
                       std::atan((eta * (x + q * cosine) + x * (r + x) * sine) / (xi * (r + x) * cosine));
    i4 = rigidity / cosine * (std::log(r + d) - sine * log_r_eta);
    i3 = rigidity * (y / (cosine * (r + d)) - log_r_eta) + sine / cosine * i4;
    i1 = -rigidity * xi / (cosine * (r + d)) - sine / cosine * i5;
  }
  const double i2 = -rigidity * log_r_eta - i3;

  const Displacement of_strike{xi * by_eta + theta + i1 * sine, (y + r * cosine) * by_eta + i2 * sine,
                               (d + r * sine) * by_eta + i4 * sine};
  const Displacement of_dip{q / r - i3 * sine * cosine, y * by_xi + cosine * theta - i1 * sine * cosine,
                            d * by_xi + sine * theta - i5 * sine * cosine};
  const Displacement of_opening{q * by_eta - i3 * sine * sine,
                                -d * by_xi - sine * (xi * by_eta - theta) - i1 * sine * sine,
                                y * by_xi + cosine * (xi * by_eta - theta) - i5 * sine * sine};
  Displacement sum;
  for (std::size_t k = 0; k < 3; ++k)
    sum[k] = slip.opening * of_opening[k] - slip.strike * of_strike[k] - slip.dip * of_dip[k];
  return sum;
}

} // namespace shoal
