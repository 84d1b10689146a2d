#include <shoal/physics/problem.h>

namespace shoal {
namespace {

/// Still water released on a flat bed at elevation 0: a rarefaction, and a bore (Stoker) or a dry front (Ritter).
template <bool DryBed> class DamBreak final : public ExactSolution {
public:
  explicit DamBreak(const Section &section)
      : position(section.optional_number("Dam position", "auto", "Its x; the middle of the domain unless given [m].")),
        upstream(section.number("Upstream depth", "10", "On the side of lower x [m].", positive)),
        downstream(DryBed ? 0
                          : section.number("Downstream depth", "5", "On the other side [m].", {0, upstream, true})) {}

  void prepare(const Problem &problem) override {
    gravity = problem.equations.gravity;
    position = position.value_or((problem.lower.x + problem.upper.x) / 2);
    head_speed = std::sqrt(gravity * upstream);
    // The middle depth gives the same speed behind the rarefaction as behind the bore.
    double low = downstream;
    double high = DryBed ? 0 : upstream;
    for (int halving = 0; halving < 100; ++halving) {
      middle_depth = (low + high) / 2;
      middle_speed = 2 * (head_speed - std::sqrt(gravity * middle_depth));
      const bool too_fast =
          middle_speed > (middle_depth - downstream) * std::sqrt(gravity / 2 * (1 / middle_depth + 1 / downstream));
      (too_fast ? low : high) = middle_depth;
    }
    front_speed = middle_depth > downstream ? middle_depth * middle_speed / (middle_depth - downstream) : middle_speed;
  }

  Value value(Vec2 point, double time) const override {
    const double x = point.x - *position;
    if (x < -head_speed * time) return {upstream, {}};
    if (x >= front_speed * time) return {downstream, {}};
    const double c = (2 * head_speed - x / time) / 3;
    if (c * c < gravity * middle_depth || c < 0) return {middle_depth, {middle_depth * middle_speed, 0}};
    return {c * c / gravity, {c * c / gravity * 2 * (head_speed - c), 0}};
  }

  std::optional<double> bed(Vec2 /*point*/) const override { return 0; }

private:
  std::optional<double> position;
  double upstream, downstream;
  double gravity = 0, head_speed = 0, middle_depth = 0, middle_speed = 0, front_speed = 0;
};

const Registration<ExactSolution, DamBreak<false>> stoker("stoker", "A dam break onto still water.");
const Registration<ExactSolution, DamBreak<true>> ritter("ritter", "A dam break onto a dry bed.");

} // namespace
} // namespace shoal
