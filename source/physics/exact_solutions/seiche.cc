#include <shoal/physics/exact_solution.h>

namespace shoal {
namespace {

/// xi = a cos(k x) cos(c k t), U = a c sin(k x) sin(c k t), with k = pi / L. It solves the linear equations.
class Seiche final : public FlatBedSolution {
public:
  explicit Seiche(const Section &section)
      : FlatBedSolution(section),
        amplitude(section.number("Amplitude", "0.01", "Peak elevation at the end walls [m].")) {}

  Value value(Vec2 point, double time) const override {
    const double k = pi / (upper.x - lower.x);
    const double c = std::sqrt(gravity * depth);
    const double x = point.x - lower.x;
    return {amplitude * std::cos(k * x) * std::cos(c * k * time),
            {amplitude * c * std::sin(k * x) * std::sin(c * k * time), 0}};
  }

private:
  double amplitude;
};

const Registration<ExactSolution, Seiche> entry("seiche", "Gravest linear mode of a closed, flat basin.");

} // namespace
} // namespace shoal
