#include <shoal/physics/exact_solution.h>

namespace shoal {
namespace {

/// The first zero of J1'.
constexpr double first_crest = 1.8411837813406593;

/// xi = A J1(k r) cos(theta) cos(c k t) about the origin, with J1'(k R) = 0, and U = -(c / k) grad(xi at t = 0)
/// sin(c k t). It solves the linear equations.
class CircularSeiche final : public FlatBedSolution {
public:
  explicit CircularSeiche(const Section &section)
      : FlatBedSolution(section, "1"),
        wavenumber(first_crest /
                   section.number("Radius", "1", "Of the basin, which is centred on the origin [m].", positive)),
        amplitude(section.number("Amplitude", "0.01", "The factor of J1; the peak is 0.58 of it [m].")) {}

  Value value(Vec2 point, double time) const override {
    // J1(s) / s = (J0 + J2) / 2, and its derivative is -J2 / s: in these forms the centre is no exception.
    const double s = wavenumber * norm(point);
    const double j2 = jn(2, s);
    const double j1_over_s = (j0(s) + j2) / 2;
    const Vec2 radial = s > 0 ? point / norm(point) : Vec2{};
    const double c = std::sqrt(gravity * depth);
    const double phase = c * wavenumber * time;
    return {amplitude * j1_over_s * wavenumber * point.x * std::cos(phase),
            -amplitude * c * std::sin(phase) * (Vec2{j1_over_s, 0} - j2 * radial.x * radial)};
  }

private:
  double wavenumber;
  double amplitude;
};

const Registration<ExactSolution, CircularSeiche> entry("circular seiche",
                                                        "Gravest linear mode of a flat, round basin.");

} // namespace
} // namespace shoal
