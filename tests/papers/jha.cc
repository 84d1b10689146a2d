#include "claims.h"

namespace shoal::test {
namespace {

const std::string first_order = "Scheme/fds/Order=1";

TEST(Jha, SecondOrderSharpensStokersBore) {
  for (const Way &way : both_ways) {
    const double first = mean_depth_error(way, "jha_stoker", {first_order});
    const double second = mean_depth_error(way, "jha_stoker");
    way.states({"0", "0"}, first, "mean error at order 1");
    way.states({"0", "0"}, second, "mean error at order 2");
    EXPECT_LT(second, first);
    // Between a tenth and nine tenths of its height of 2.269 m, counted along one of the 40 rows.
    const double width = 40 * way.run("jha_stoker").mean([](const auto &cell) {
      return cell.centre.x > 130 && std::abs((cell.depth - 5) / 2.269 - 0.5) < 0.4 ? 1 : 0;
    });
    way.states({"0", "0"}, width, "cells in the bore");
  }
}

/// Where the backwater curves from the flume's two ends have the same momentum flux.
double steady_jump(double discharge, double outlet_depth) {
  constexpr double dx = 1e-3;
  const auto rise = [&](double h) {
    return -dx * square(0.008 * discharge) / std::pow(h, 10. / 3) / (1 - square(discharge) / (9.81 * h * h * h));
  };
  const auto momentum = [&](double h) { return square(discharge) / h + 9.81 * h * h / 2; };
  double slow = outlet_depth;
  for (int i = 0; i < 13600; ++i) slow -= rise(slow);
  double x = 0.3;
  for (double fast = 0.064; momentum(fast) > momentum(slow); x += dx) {
    fast += rise(fast);
    slow += rise(slow);
  }
  return x;
}

TEST(Jha, HydraulicJumpStandsWhereItsMomentumBalances) {
  const double discharge = 0.053 / 0.45;
  const double exact = steady_jump(discharge, 0.17);
  expect_stated("papers", "1.69", exact, "exact place");
  expect_stated("papers", "0.25", steady_jump(discharge, 0.169) - exact, "shift for 1 mm at the outlet");
  expect_stated("papers", "0.54", exact - steady_jump(0.99 * discharge, 0.17), "shift for 1% of the discharge");
  for (const Way &way : both_ways) {
    const Outcome flume = way.run("jha_hydraulic_jump");
    const double place = last_x(flume, [](const auto &cell) { return froude(cell) > 1; });
    way.states({"0", "0"}, place, "last supercritical cell");
    EXPECT_NEAR(place, exact, 0.05);
    EXPECT_NEAR(place, 1.6, 0.1);
    // It has stopped: as much leaves as enters.
    EXPECT_NEAR(flume.greatest([](const auto &cell) { return cell.centre.x > 13.85 ? cell.discharge.x : 0; }) /
                    discharge,
                1, 5e-4);
  }
}

TEST(Jha, AStaircaseWallChangesBellossHydrographs) {
  for (const Way &way : both_ways) {
    Columns staircase = way.gauges("jha_bellos_staircase");
    Columns fitted = way.gauges("jha_bellos_fitted");
    const auto difference = [&](const std::string &name) {
      return 1000 * rms_difference(staircase["time"], staircase.at(name), fitted["time"], fitted.at(name));
    };
    way.states({"0", "0"}, difference("x0_depth"), "RMS difference at x = 0 [mm]");
    way.states({"0", "0"}, difference("x18.5_depth"), "RMS difference at x = 18.5 [mm]");
    // Their bound on the error of mass is 1%.
    EXPECT_EQ(way.run("jha_bellos_staircase").summary.volume.created, 0);
  }
}

TEST(Jha, ThePartialDamBreaksBoreIsFasterAndLowerOnShallowWater) {
  // Along the middle of the breach: the bore's place, and its height over the last 15 m.
  const auto bore = [](const Outcome &basin, double ahead) {
    const auto is_on_axis = [](const auto &cell) { return std::abs(cell.centre.y - 132.5) < 1; };
    const double front = last_x(basin, [&](const auto &cell) { return is_on_axis(cell) && cell.depth > ahead + 0.5; });
    return std::pair{front, basin.greatest([&](const auto &cell) {
                       return is_on_axis(cell) && cell.centre.x > front - 16 ? cell.depth - ahead : 0;
                     })};
  };
  for (const Way &way : both_ways) {
    const auto [front, height] = bore(way.run("jha_partial_dam_break"), 5);
    const auto [shallow_front, shallow_height] = bore(way.run("jha_partial_dam_break_shallow"), 0.05);
    way.states({"0", "0"}, front, "front on 5 m");
    way.states({"0", "0"}, height, "its height");
    way.states({"0", "0"}, shallow_front, "front on 0.05 m");
    way.states({"0", "0"}, shallow_height, "its height");
    EXPECT_GT(shallow_front, front);
    EXPECT_LT(shallow_height, height);
  }
}

} // namespace
} // namespace shoal::test
