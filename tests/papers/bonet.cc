#include "claims.h"

namespace shoal::test {
namespace {

const std::string captured = "Scheme/supg/Shock capturing=true";

TEST(Bonet, BetaKeepsTheSolitaryWaveThatLumpedMassDamps) {
  Plot plot{"The solitary wave at t = 15, on 160 cells", "x", "level"};
  for (const Way &way : both_ways) {
    std::map<std::string, std::vector<double>> gains;
    for (const std::string mass : {"lumped", "beta"})
      for (const int cells : {40, 80, 160, 320}) {
        const Outcome wave =
            way.run("bonet_solitary_wave", {"Scheme/supg/Mass matrix=" + mass, fmt::format("Mesh/Cells={},1", cells)});
        gains[mass].push_back(wave.greatest([](const auto &cell) { return cell.elevation / 0.1; }));
        if (cells == 160) plot.curves.push_back(profile(mass + ", " + way.name(), wave, 8, 28));
      }
    way.states("| the solitary wave's gain", found(gains["lumped"]));
    way.states("| the same with β = 0.95", found(gains["beta"]));
    // A quarter of the cells does better with beta.
    EXPECT_GT(gains["beta"][1], gains["lumped"][3]);
  }
  draw("supg", plot);
}

TEST(Bonet, CylinderFlowIsSymmetricAndSteady) {
  published.breakdown("bonet_cylinder");
  for (const Way &way : both_ways) {
    const Scratch scratch;
    const Summary summary = scratch.run(prm("papers/bonet_cylinder"), way(way.is_published ? Sets{captured} : Sets{}));
    expect_sound(summary);
    EXPECT_TRUE(summary.is_steady);
    EXPECT_LT(read_columns(scratch / "output/history.csv")["residual"].back(), 1e-3);
    Columns gauges = read_columns(scratch / "output/gauges.csv");
    EXPECT_LT(largest_difference(gauges["north_elevation"], gauges["south_elevation"]), 1e-6);
    // Bernoulli's rise at the nose is Fr^2 / 2.
    EXPECT_NEAR(gauges["nose_elevation"].back(), 1.061, 0.015);
    way.states("| the cylinder", {gauges["nose_elevation"].back(), gauges["tail_elevation"].back()});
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
    EXPECT_NEAR(depth, 1.0676, way.is_published ? 3e-3 : 1e-3);
    EXPECT_NEAR(place, -2.144, 0.05);
    way.states("| the shoal: depth", {depth});
    way.states("| its last supercritical cell", {Found(place, 0.05)});
    const Outcome uncaptured = way.run("bonet_shoal_uncaptured");
    way.states("| its overshoot without", {overshoot(uncaptured), overshoot(shoal)});
    EXPECT_GT(overshoot(uncaptured), 0.001);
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
  expect_stated("papers", "incoming invariant, which gives {} m", {exact});
  for (const Way &way : both_ways) {
    const Outcome channel = way.run("bonet_diverging_channel", way.is_published ? Sets{"Mesh/Cells=105,15"} : Sets{});
    const double place = last_x(channel, [](const auto &cell) { return froude(cell) > 1; });
    const double depth = outlet_mean(channel, [](const auto &cell) { return cell.depth; });
    way.states("| the diverging channel", {Found(place, way.is_published ? 2.4 / 105 : 2.4 / 211)});
    way.states("| its depth at the outlet", {depth});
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
