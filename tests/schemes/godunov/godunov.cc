#include "support.h"

namespace shoal::test {
namespace {

TEST(Godunov, CutOffRuleReportsTheWaterThatItCreates) {
  const Summary summary = simulate(prm("papers/dawson_ritter"), {"Scheme/godunov/Drying=cut-off"}).summary;
  // It fills the 10 square metres of dry bed to 1 mm, beside 10 cubic metres of water.
  expect_sound(summary, {.created = 1.1e-3});
  EXPECT_NEAR(summary.volume.created, 0.01, 1e-3);
  EXPECT_NEAR(summary.volume.final - summary.volume.initial, summary.volume.created, 1e-13);
}

} // namespace
} // namespace shoal::test
