#include "claims.h"

namespace shoal::test {
namespace {

TEST(Fevm, ConvergesOnSmoothFlowAndOnDryBeds) {
  const double rate =
      finest(prm("verification/geostrophic_vortex"), {scheme("fevm"), "Convergence/Levels=3"}).rate("elevation_l2");
  // Its advection is upwind, and so of first order.
  EXPECT_GT(rate, 0.9);
  expect_in_row("verification", "| FEVM's rate", 1, {rate});
  const Study::Level ritter = finest(prm("papers/dawson_ritter_triangles"), {scheme("fevm"), "Mesh/Cells=80,4"});
  EXPECT_GT(ritter.rate("depth_mean"), 0.6);
  EXPECT_LT(ritter.error("depth_mean"), 5e-3);
  EXPECT_GT(finest(prm("verification/thacker"), {scheme("fevm"), "Mesh/Cells=25,25"}).rate("depth_mean"), 0.6);
}

} // namespace
} // namespace shoal::test
