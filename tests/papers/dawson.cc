#include "claims.h"

namespace shoal::test {
namespace {

const std::string thinner = "Scheme/godunov/Cut-off depth=1e-6";

// They find very good agreement with Ritter, whatever the cut-off. We take that to be 0.5% of the dam's metre.
constexpr double good_agreement = 5e-3;

TEST(Dawson, DamBreakFollowsRitterInOneDimension) {
  for (const Way &way : both_ways) {
    const double error = mean_depth_error(way, "dawson_ritter");
    way.states({"0", "0"}, 1000 * error, "mean error [mm]");
    EXPECT_LT(error, good_agreement);
  }
  const double error = mean_depth_error(published, "dawson_ritter", {thinner});
  published.states({"0"}, 1000 * error, "with a cut-off of 1e-6 m");
  EXPECT_LT(error, good_agreement);
}

TEST(Dawson, TheCutOffHoldsTheFrontBack) {
  const auto front = [](const Outcome &dam) { return last_x(dam, [](const auto &cell) { return cell.depth > 2e-3; }); };
  for (const Way &way : both_ways) way.states({"0", "0"}, front(way.run("dawson_ritter")), "front [m]");
  published.states({"0"}, front(published.run("dawson_ritter", {thinner})), "with a cut-off of 1e-6 m");
}

TEST(Dawson, DamBreakFollowsRitterOnTriangles) {
  for (const Way &way : both_ways) {
    const double error = mean_depth_error(way, "dawson_ritter_triangles");
    way.states({"0", "0"}, 1000 * error, "mean error [mm]");
    EXPECT_LT(error, good_agreement);
  }
}

} // namespace
} // namespace shoal::test
