#include "input/fields.h"

#include "input/formula/formula.h"
#include <random>

namespace shoal::test {
namespace {

TEST(Formulas, MeanByChainsAndWordsWhatPeopleDo) {
  const std::vector<std::pair<std::string, bool (*)(double, double)>> formulas{
      {"1 < x < 3", [](double x, double) { return 1 < x && x < 3; }},
      {"if(3 >= x > y >= 1, 1, 0)", [](double x, double y) { return 3 >= x && x > y && y >= 1; }},
      {"x == y == 2", [](double x, double y) { return x == 2 && y == 2; }},
      {"x > 1 and y > 1 or x == 0", [](double x, double y) { return (x > 1 && y > 1) || x == 0; }},
      {"x == 0 OR x > 1 AND y > 1", [](double x, double y) { return x == 0 || (x > 1 && y > 1); }},
      {"not x > 2 and not (y < 1 or y > 3)", [](double x, double y) { return x <= 2 && y >= 1 && y <= 3; }},
      {"not 0 < x - y < 2", [](double x, double y) { return x - y <= 0 || x - y >= 2; }},
      {"!(x < y) & x <> 4", [](double x, double y) { return x >= y && x != 4; }},
      {"1 \u2264 max(x, y) \u2264 2 ? 1 : 0",
       [](double x, double y) { return std::max(x, y) >= 1 && std::max(x, y) <= 2; }},
      {"0.2 and 0.3 and (0.4 or 0) and x", [](double x, double) { return x != 0; }},
      {"(x < 2) == (y < 2)", [](double x, double y) { return (x < 2) == (y < 2); }}};
  std::mt19937 random(2);
  for (const auto &[text, meaning] : formulas) {
    const Formula formula(text, {"x", "y"}, {}, {});
    for (int round = 0; round < 100; ++round) {
      const auto x = static_cast<double>(random() % 5);
      const auto y = static_cast<double>(random() % 5);
      ASSERT_EQ(formula({x, y}), meaning(x, y) ? 1 : 0) << text << " at " << x << ", " << y;
    }
  }
  EXPECT_EQ(Formula("or * 2", {}, {{"or", 3}}, {})({}), 6);
}

TEST(Formulas, NameTheDoubt) {
  for (const auto &[text, doubt] : {std::pair{"1 < x > 3", "chains '<' with '>'"},
                                    {"!x > 1", "one term"},
                                    {"x % 3", "mod(a, b)"},
                                    {"2 * not x", "inside a term"}})
    EXPECT_THAT(error_of([text = text] {
                  Formula(text, {"x"}, {}, {"a.prm", 3});
                }),
                AllOf(HasSubstr("a.prm:3"), HasSubstr(doubt)));
}

} // namespace
} // namespace shoal::test
