#include "support.h"

#include "input/formula/formula_sweep.h"

#include <random>

namespace shoal::test {
namespace {

std::string random_formula(std::mt19937 &random, int depth) {
  const Sets leaves{"x", "y", "t", "2.5", "x^2", "t^3", "y^4", "(3*x+1)", "(2-t)", "pi"};
  const Sets forms{"({0}+{1})",        "({0}-{1})",      "({0}*{1})",      "({0}/(1+abs({1})))", "sin({0})^2",
                   "(-{0})",           "({0}<{1})",      "({0}>={1})",     "({0}>{1}?{2}:{0})",  "if({0}<={1},{2},1)",
                   "max({0},{1},{2})", "atan2({0},{1})", "({0}>0&&{1}<1)", "({0}==1||{1}!=0)",   "(1+abs({0}))^0.3"};
  if (depth == 0) return leaves[random() % leaves.size()];
  const std::array parts{random_formula(random, depth - 1), random_formula(random, depth - 1),
                         random_formula(random, depth - 1)};
  return fmt::format(fmt::runtime(forms[random() % forms.size()]), parts[0], parts[1], parts[2]);
}

TEST(FormulaSweep, GivesTheValuesOfPointByPoint) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> uniform(-2, 2);
  std::vector<Vec2> points(600);
  for (Vec2 &point : points) point = {uniform(random), uniform(random)};
  for (int round = 0; round < 150; ++round) {
    const std::string text = "x*t+" + random_formula(random, 1 + round % 3);
    const Field field = Field::parse(text, {}, "rain", {});
    const Field::Sweep sweep = field.sweep_over(points);
    ASSERT_TRUE(sweep) << text;
    for (const double time : {0.3, 1.7}) {
      std::vector<double> found(points.size(), 1);
      sweep(time, 2, 3, 590, found.data());
      for (Index i = 0; i < points.size(); ++i) {
        const double expected = i >= 3 && i < 590 ? 1 + 2 * field(points[i], time) : 1;
        ASSERT_NEAR(found[i], expected, 1e-12 * (1 + std::abs(expected))) << text;
      }
    }
  }
}

TEST(FormulaSweep, ReadsEachVariableAtItsOwnPace) {
  std::array<int, 3> reads{};
  const auto counted = [&](int k, bool in_space, bool in_time) {
    const auto value = [&reads, k](Vec2 /*point*/, double /*time*/) { return ++reads[k]; };
    return Field({value, in_space, in_time}, {}, "");
  };
  const std::vector<Vec2> points(1000);
  const auto sweep =
      FormulaSweep::of(Formula("sin(a)*b+c", {"a", "b", "c"}, {}, {}),
                       {counted(0, true, false), counted(1, false, true), counted(2, true, true)}, points);
  std::vector<double> sums(points.size());
  for (int time = 0; time < 5; ++time) sweep->add(time, 1, 0, 1000, sums.data());
  EXPECT_THAT(reads, testing::ElementsAre(1000, 5, 5000));
}

} // namespace
} // namespace shoal::test
