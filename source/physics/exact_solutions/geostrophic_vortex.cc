#include <shoal/physics/problem.h>

namespace shoal {
namespace {

/// The swirl v = V (r/R) G, G = exp((1 - r^2/R^2) / 2), in the balance g xi' = f v + v^2 / r:
///   xi = -(f V R G + V^2 G^2 / 2) / g.   Without advection the last term of each is absent.
class GeostrophicVortex final : public FlatBedSolution {
public:
  explicit GeostrophicVortex(const Section &section)
      : FlatBedSolution(section), speed(section.number("Speed", "0.1", "The greatest speed, anticlockwise [m/s].")),
        radius(section.optional_number(
            "Radius", "auto", "Of the greatest speed; a twelfth of the domain's width unless given [m].", positive)) {}

  void prepare(const Problem &problem) override {
    FlatBedSolution::prepare(problem);
    equations = problem.equations;
  }

  Value value(Vec2 point, double /*time*/) const override {
    const double size = radius.value_or((upper.x - lower.x) / 12);
    const Vec2 r = (point - 0.5 * (lower + upper)) / size;
    const double swirl = speed * std::exp((1 - dot(r, r)) / 2);
    const double elevation = -(coriolis * size * swirl + (equations.advection ? swirl * swirl / 2 : 0)) / gravity;
    return {elevation, equations.flow_depth({elevation, depth + elevation, {}}) * swirl * turn_left(r)};
  }

private:
  double speed;
  std::optional<double> radius;
  Equations equations;
};

const Registration<ExactSolution, GeostrophicVortex> entry("geostrophic vortex",
                                                           "A steady eddy in gradient-wind balance.");

} // namespace
} // namespace shoal
