#include <shoal/physics/exact_solution.h>

namespace shoal {
namespace {

/// xi = A J_n(k r) cos(n phi) cos(c k t) with n = 2/3, where phi is the angle from the positive y axis, and
/// U = -(c / k) grad(xi at t = 0) sin(c k t). It solves the linear equations round the land x > 0, y > 0.
class CornerWave final : public FlatBedSolution {
public:
  explicit CornerWave(const Section &section)
      : FlatBedSolution(section, "1"), wavenumber(section.number("Wavenumber", "2", "[1/m]", positive)),
        amplitude(section.number("Amplitude", "0.01", "The factor of the Bessel function [m].")) {}

  Value value(Vec2 point, double time) const override {
    constexpr double order = 2. / 3;
    const double s = wavenumber * norm(point);
    // The discharge is unbounded at the corner, where a node gets none.
    if (s < 1e-9) return {0, {}};
    // The angle jumps in the middle of the land, so that round-off at a wall does no harm.
    const double phi = 0.75 * pi + std::atan2(point.x - point.y, -point.x - point.y);
    const double bessel = std::cyl_bessel_j(order, s);
    const double slope = order / s * bessel - std::cyl_bessel_j(order + 1, s);
    const Vec2 radial = point / norm(point);
    const double c = std::sqrt(gravity * depth);
    const double phase = c * wavenumber * time;
    return {
        amplitude * bessel * std::cos(order * phi) * std::cos(phase),
        -amplitude * c * std::sin(phase) *
            (slope * std::cos(order * phi) * radial - order / s * bessel * std::sin(order * phi) * turn_left(radial))};
  }

  Edge edge_at(Vec2 point, Vec2 normal) const override {
    const double tolerance = 1e-9 * norm(upper - lower);
    const auto is_coast = [&](double across, double along, double outward) {
      return std::abs(across) < tolerance && along > -tolerance && outward > 0.99;
    };
    return is_coast(point.x, point.y, normal.x) || is_coast(point.y, point.x, normal.y) ? Edge::wall : Edge::level;
  }

private:
  double wavenumber;
  double amplitude;
};

const Registration<ExactSolution, CornerWave> entry("corner wave",
                                                    "A standing linear wave round a corner of the land.");

} // namespace
} // namespace shoal
