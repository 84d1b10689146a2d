#include <shoal/physics/problem.h>

#include <complex>

namespace shoal {
namespace {

/// A linear tide in an annular sector of depth h0 r^2, closed at r1 and forced at r2 (Lynch and Gray, 1978):
///   xi = Re(Z e^(i w t)),   Z ~ s2 (r/r1)^s1 - s1 (r/r1)^s2,   s = -1 +- sqrt(1 - (w^2 - i w k) / (g h0)),
///   u = Re(-g Z' e^(i w t) / (i w + k)),   with k the linear friction.
class LynchGray final : public ExactSolution {
public:
  explicit LynchGray(const Section &section)
      : section(section),
        radii(section.pair("Radii", "60960, 152400", "Of the closed and the forced arc [m].", positive)),
        inner_depth(section.number("Inner depth", "3.048", "At the closed arc [m].", positive)),
        amplitude(section.number("Amplitude", "0.3048", "At the forced arc [m].")),
        frequency(section.number("Frequency", "1.405257e-4", "Of the tide [rad/s].", positive)) {}

  void prepare(const Problem &problem) override {
    if (problem.friction.kind > FrictionLaw::Kind::linear)
      throw InputError(section.where(), "this solution needs 'Friction law' none or linear. Change it.");
    gravity = problem.equations.gravity;
    damping = {problem.friction.kind == FrictionLaw::Kind::linear ? problem.friction_coefficient(problem.inner_point)
                                                                  : 0,
               frequency};
    const Complex root = std::sqrt(1. + Complex(0, frequency) * damping * square(radii.x) / (gravity * inner_depth));
    s1 = root - 1.;
    s2 = -root - 1.;
    scale = amplitude / (s2 * std::pow(radii.y / radii.x, s1) - s1 * std::pow(radii.y / radii.x, s2));
  }

  Value value(Vec2 point, double time) const override {
    const double r = norm(point);
    const Complex wave = scale * std::polar(1., frequency * time);
    const Complex first = std::pow(r / radii.x, s1);
    const Complex second = std::pow(r / radii.x, s2);
    const double speed = std::real(-gravity * wave * s1 * s2 * (first - second) / (r * damping));
    return {std::real(wave * (s2 * first - s1 * second)), -*bed(point) * speed / r * point};
  }

  std::optional<double> bed(Vec2 point) const override { return -inner_depth * dot(point, point) / square(radii.x); }

private:
  using Complex = std::complex<double>;
  Section section;
  Vec2 radii;
  double inner_depth, amplitude, frequency;
  double gravity = 0;
  Complex damping, s1, s2, scale;
};

const Registration<ExactSolution, LynchGray> entry("lynch gray", "A linear tide in an annular sector.");

} // namespace
} // namespace shoal
