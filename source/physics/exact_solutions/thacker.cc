#include <shoal/physics/problem.h>

namespace shoal {
namespace {

/// A plane surface that circles in the bowl z = h0 (r^2 / a^2 - 1), at the frequency sqrt(2 g h0) / a (Thacker, 1981).
class Thacker final : public ExactSolution {
public:
  explicit Thacker(const Section &section)
      : centre(section.pair("Centre", "2, 2", "Of the bowl [m].")),
        radius(section.number("Radius", "1", "Of the pool [m].", positive)),
        depth(section.number("Depth", "0.1", "Of the pool [m].", positive)),
        orbit(section.number("Orbit", "0.5", "The radius of the circle on which the pool moves [m].")) {}

  void prepare(const Problem &problem) override {
    frequency = std::sqrt(2 * problem.equations.gravity * depth) / radius;
  }

  Value value(Vec2 point, double time) const override {
    const Vec2 shift = orbit * Vec2{std::cos(frequency * time), std::sin(frequency * time)};
    const double elevation = depth / square(radius) * dot(shift, 2 * (point - centre) - shift);
    return {elevation, std::max(0., elevation - *bed(point)) * frequency * turn_left(shift)};
  }

  std::optional<double> bed(Vec2 point) const override { return depth * (square(norm(point - centre) / radius) - 1); }

private:
  Vec2 centre;
  double radius, depth, orbit;
  double frequency = 0;
};

const Registration<ExactSolution, Thacker> entry("thacker", "A pool that circles in a paraboloid bowl.");

} // namespace
} // namespace shoal
