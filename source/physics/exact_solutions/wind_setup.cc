#include <shoal/physics/problem.h>

namespace shoal {
namespace {

/// Water at rest under a uniform stress: g D grad xi = stress / density, with xi = 0 at the middle of the basin.
class WindSetup final : public FlatBedSolution {
public:
  using FlatBedSolution::FlatBedSolution;

  void prepare(const Problem &problem) override {
    FlatBedSolution::prepare(problem);
    stress = problem.wind_stress(0.5 * (lower + upper), problem.end_time);
    finite_amplitude = problem.equations.finite_amplitude;
  }

  Value value(Vec2 point, double /*time*/) const override {
    const double work = dot(stress, point - 0.5 * (lower + upper)) / gravity;
    return {finite_amplitude ? std::sqrt(std::max(0., depth * depth + 2 * work)) - depth : work / depth, {}};
  }

private:
  Vec2 stress;
  bool finite_amplitude = true;
};

const Registration<ExactSolution, WindSetup> entry("wind setup", "The steady slope that wind holds in a closed basin.");

} // namespace
} // namespace shoal
