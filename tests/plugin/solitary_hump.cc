// A researcher's own shoal, with one more exact solution.
#include <shoal/app/command_line.h>
#include <shoal/base/registry.h>
#include <shoal/physics/problem.h>

namespace {

using namespace shoal;

/// A hump that runs along x at the speed sqrt(g h). It solves the linear equations.
class Hump final : public FlatBedSolution {
public:
  explicit Hump(const Section &section)
      : FlatBedSolution(section), width(section.number("Width", "1000", "Of the hump [m].", positive)) {}

  Value value(Vec2 point, double time) const override {
    const double c = std::sqrt(gravity * depth);
    const double elevation = 0.01 * std::exp(-square((point.x - 0.4 * upper.x - c * time) / width));
    return {elevation, {c * elevation, 0}};
  }

private:
  double width;
};

const Registration<ExactSolution, Hump> entry("hump", "A linear wave of one crest.");

} // namespace

int main(int argc, char **argv) { return command_line(argc, argv); }
