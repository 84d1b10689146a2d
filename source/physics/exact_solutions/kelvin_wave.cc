#include <shoal/physics/exact_solution.h>

namespace shoal {
namespace {

/// xi = a exp(-f y / c) cos(k (x - c t)), U = (c xi, 0), with y from the bottom wall. It solves the linear equations.
class KelvinWave final : public FlatBedSolution {
public:
  explicit KelvinWave(const Section &section)
      : FlatBedSolution(section), amplitude(section.number("Amplitude", "0.01", "At the bottom wall [m].")),
        wavelength(section.optional_number("Wavelength", "auto", "The domain's length, unless given [m].", positive)) {}

  Value value(Vec2 point, double time) const override {
    const double c = std::sqrt(gravity * depth);
    const double k = 2 * pi / wavelength.value_or(upper.x - lower.x);
    const double elevation =
        amplitude * std::exp(-coriolis * (point.y - lower.y) / c) * std::cos(k * (point.x - lower.x - c * time));
    return {elevation, {c * elevation, 0}};
  }

private:
  double amplitude;
  std::optional<double> wavelength;
};

const Registration<ExactSolution, KelvinWave> entry("kelvin wave",
                                                    "A linear wave that rotation holds against a coast.");

} // namespace
} // namespace shoal
