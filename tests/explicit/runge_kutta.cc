#include "explicit/runge_kutta.h"

#include <gtest/gtest.h>

namespace shoal::test {
namespace {

// One step of U_t = U from 1 gives the series of e, up to the method's order.
TEST(RungeKutta, EachMethodHasItsOrder) {
  const auto one_step = [](RungeKutta method) {
    double value = 1;
    for (const Stage &stage : stages_of(method)) value = stage.kept + (1 - stage.kept) * 2 * value;
    return value;
  };
  EXPECT_DOUBLE_EQ(one_step(RungeKutta::euler), 2);
  EXPECT_DOUBLE_EQ(one_step(RungeKutta::rk2), 2 + 1. / 2);
  EXPECT_DOUBLE_EQ(one_step(RungeKutta::rk3), 2 + 1. / 2 + 1. / 6);
}

} // namespace
} // namespace shoal::test
