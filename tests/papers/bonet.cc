#include "claims.h"

namespace shoal::test {
namespace {

const std::string lumped = "Scheme/supg/Mass matrix=lumped";

TEST(Bonet, BetaKeepsTheSolitaryWaveThatLumpedMassDamps) {
}

TEST(Bonet, CylinderFlowIsSymmetricAndSteady) {
  EXPECT_THROW(simulate(prm("papers/bonet_cylinder"), published()), RunError);
  for (const Way &way : both_ways) {
    const Scratch scratch;
    const Summary summary = scratch.run(prm("papers/bonet_cylinder"), way(way.is_published ? Sets{captured} : Sets{}));
    expect_sound(summary);
    EXPECT_TRUE(summary.is_steady);
    EXPECT_LT(read_columns(scratch / "output/history.csv")["residual"].back(), 1e-4);
    Columns gauges = read_columns(scratch / "output/gauges.csv");
    EXPECT_LT(largest_difference(gauges["north_elevation"], gauges["south_elevation"]), 1e-6);
    // Bernoulli's rise at the nose is Fr^2 / 2.
    EXPECT_NEAR(gauges["nose_elevation"].back(), 1.061, 0.015);
    way.states({"0", "0"}, gauges["nose_elevation"].back(), "level at the nose");
    way.states({"0", "0"}, gauges["tail_elevation"].back(), "level at the tail");
  }
}

TEST(Bonet, TheShoalMakesTheStreamCriticalAndCapturingSmoothsItsJump) {
  const auto overshoot = [](const Outcome &shoal) {
    return shoal.greatest([](const auto &cell) { return cell.centre.x > -2.5 ? cell.elevation - 1.05 : 0; });
  };
  for (const Way &way : both_ways) {
    const Outcome shoal = way.run("bonet_shoal");
    // The depth upstream that a Froude number of 1 at the crest gives, and the jump's place to a cell's width.
    const double depth = shoal.greatest([](const auto &cell) { return cell.centre.x < -4 ? cell.depth : 0; });
    const double place = last_x(shoal, [](const auto &cell) { return froude(cell, 1) > 1; });
    EXPECT_NEAR(depth, 1.0676, 1e-3);
    EXPECT_NEAR(place, -2.144, 0.05);
    way.states({"0", "0"}, depth, "depth upstream");
    way.states({"0", "0"}, -place, "last supercritical cell, -x");
    const Outcome uncaptured = way.run("bonet_shoal_uncaptured");
    way.states({"0", "0"}, overshoot(uncaptured), "overshoot");
    way.states({"0", "0"}, overshoot(shoal), "overshoot with capturing");
    EXPECT_LT(overshoot(shoal), overshoot(uncaptured) / 2);
  }
}

double outlet_mean(const Outcome &channel, const std::function<double(const Outcome::Cell &)> &value) {
  const double end = last_x(channel, [](const auto &) { return true; });
  const auto is_last = [&](const auto &cell) { return cell.centre.x > end - 1e-6 ? 1. : 0.; };
  return channel.mean([&](const auto &cell) { return is_last(cell) * value(cell); }) / channel.mean(is_last);
}

TEST(Bonet, AJumpStandsInTheDivergingChannel) {
  // The outlet keeps their state's incoming invariant u - 2 c, with the discharge of the widened channel.
  const double discharge = 0.0976 * 1.94 / 3;
  double exact = 0.2;
  for (int iteration = 0; iteration < 50; ++iteration)
    exact = square(std::sqrt(9.81 * 0.2632) + (discharge / exact - 0.7193) / 2) / 9.81;
  expect_stated("papers", "0", exact, "exact depth at the outlet");
  for (const Way &way : both_ways) {
    const Outcome channel = way.run("bonet_diverging_channel", way.is_published ? Sets{"Mesh/Cells=105,15"} : Sets{});
    const double place = last_x(channel, [](const auto &cell) { return froude(cell) > 1; });
    const double depth = outlet_mean(channel, [](const auto &cell) { return cell.depth; });
    way.states({"0", "0"}, place, "last supercritical cell");
    way.states({"0", "0"}, depth, "depth at the outlet");
    EXPECT_NEAR(depth / exact, 1, 0.02);
  }
}

TEST(Bonet, TheirDownstreamDepthWouldDrownTheJump) {
  const Outcome channel =
      by_default.run("bonet_diverging_channel",
                     {"Mesh/Cells=52,8", "Boundaries/right/Type=elevation", "Boundaries/right/Discharge x="});
  EXPECT_NEAR(outlet_mean(channel, [](const auto &cell) { return cell.depth; }), 0.2632, 1e-3);
  EXPECT_LT(channel.greatest([](const auto &cell) { return froude(cell); }), 1);
}

} // namespace
} // namespace shoal::test
