#include <shoal/physics/problem.h>

namespace shoal {
namespace {

/// The swirl v = V (r/R) G, G = exp((1 - r^2/R^2) / 2), in the balance g xi' = f v + v^2 / r:
///   xi = -(f V R G + V^2 G^2 / 2) / g.   Without advection the last term of each is absent.
class GeostrophicVortex : public FlatBedSolution {
public:
  explicit GeostrophicVortex(const Section &section)
      : FlatBedSolution(section), speed(section.number("Speed", "0.1", "The greatest speed, anticlockwise [m/s].")),
        radius(section.optional_number(
            "Radius", "auto", "Of the greatest speed; a twelfth of the domain's width unless given [m].", positive)) {}
  void prepare(const Problem &problem) override {
    FlatBedSolution::prepare(problem);
    equations = problem.equations;
    metric = problem.metric;
  }
  Value value(Vec2 point, double time) const override {
    const double size = radius.value_or((upper.x - lower.x) / 12);
    const Vec2 centre = 0.5 * (lower + upper) + time * current;
    const Vec2 r = (metric.nearest_image(point, centre) - centre) / size;
    const double swirl = speed * std::exp((1 - dot(r, r)) / 2);
    const double elevation = -(coriolis * size * swirl + (equations.advection ? swirl * swirl / 2 : 0)) / gravity;
    return {elevation, equations.flow_depth({elevation, depth + elevation, {}}) * (swirl * turn_left(r) + current)};
  }

protected:
  Vec2 current;

private:
  double speed;
  std::optional<double> radius;
  Equations equations;
  Metric metric;
};

/// Without rotation, the equations are the same for an observer who moves with a uniform current.
class TravellingVortex final : public GeostrophicVortex {
public:
  explicit TravellingVortex(const Section &section) : GeostrophicVortex(section) {
    current = section.pair("Current", "0.1, 0.1", "The uniform velocity that carries it [m/s].");
  }
  void prepare(const Problem &problem) override {
    GeostrophicVortex::prepare(problem);
    if (!problem.manufactured && (coriolis != 0 || !problem.equations.advection))
      section.fail("Current", "carries the vortex only with advection and without rotation. Change 'Physics', or set "
                              "'Exact solution/Manufactured'.");
  }
};

const Registration<ExactSolution, GeostrophicVortex> entry("geostrophic vortex",
                                                           "A steady eddy in gradient-wind balance.");
const Registration<ExactSolution, TravellingVortex> travelling("travelling vortex",
                                                               "An eddy that a current carries round a periodic mesh.");

} // namespace
} // namespace shoal
