#include "claims.h"

namespace shoal::test {
namespace {

const std::string first_order = "Scheme/fds/Order=1";

TEST(Jha, SecondOrderSharpensStokersBore) {
  for (const Way &way : both_ways) {
    const Outcome dam = way.run("jha_stoker");
    const double first = mean_depth_error(way.run("jha_stoker", {first_order}), "jha_stoker");
    const double second = mean_depth_error(dam, "jha_stoker");
    way.states("| Stoker: mean error", {first, second});
    EXPECT_LT(second, first);
    // Between a tenth and nine tenths of its height of 2.269 m, counted along one of the 40 rows.
    const double width = 40 * dam.mean([](const auto &cell) {
      return cell.centre.x > 130 && std::abs((cell.depth - 5) / 2.269 - 0.5) < 0.4 ? 1 : 0;
    });
    way.states("| cells in its bore", {std::round(width)});
    EXPECT_LE(std::round(width), 2);
  }
}

double their_jump(double discharge, double outlet_depth) {
  return steady_jump({0.3, 13.9, 0.064, outlet_depth, discharge, [](double) { return 0.008; }});
}

TEST(Jha, HydraulicJumpStandsWhereItsMomentumBalances) {
  const double discharge = 0.053 / 0.45;
  const double exact = their_jump(discharge, 0.17);
  expect_stated("papers", "equal momentum at {} m ... upstream by {} m ... discharge by {} m",
                {exact, exact - their_jump(discharge, 0.171), exact - their_jump(0.99 * discharge, 0.17)});
  for (const Way &way : both_ways) {
    const Outcome flume = way.run("jha_hydraulic_jump");
    const double place = last_x(flume, [](const auto &cell) { return froude(cell) > 1; });
    way.states("| the hydraulic jump", {Found(place, 0.05)});
    EXPECT_NEAR(place, exact, 0.05);
    EXPECT_NEAR(place, 1.6, 0.1);
    // It has stopped: as much leaves as enters.
    EXPECT_NEAR(flume.greatest([](const auto &cell) { return cell.centre.x > 13.85 ? cell.discharge.x : 0; }) /
                    discharge,
                1, 5e-4);
  }
}

TEST(Jha, AStaircaseWallChangesBellossHydrographsLittle) {
  Plot plot{"Bellos's flume at x = 18.5 m, from a reservoir of 0.3 m", "time [s]", "depth [mm]"};
  const auto add_curve = [&](const std::string &name, Columns &gauges) {
    plot.curves.push_back({name, {}});
    for (std::size_t i = 0; i < gauges["time"].size(); i += 2)
      plot.curves.back().points.push_back({gauges["time"][i], 1000 * gauges.at("x18.5_depth")[i]});
  };
  for (const Way &way : both_ways)
    for (const double reservoir : {0.3, 0.15}) {
      const Sets sets{fmt::format("Constants=reservoir={}", reservoir)};
      Columns staircase = way.gauges("jha_bellos_staircase", sets);
      Columns fitted = way.gauges(
          "jha_bellos_fitted", way.is_published ? sets + Sets{scheme("fds"), "Scheme/fds/Form=finite volume"} : sets);
      const auto difference = [&](const std::string &name) {
        return 1000 * rms_difference(staircase["time"], staircase.at(name), fitted["time"], fitted.at(name));
      };
      // Steps of 0.2 m miss the wall by 0.2 / sqrt(12) RMS, which is 4% of the flume's width. Depths follow the width.
      for (const char *name : {"x0_depth", "x18.5_depth"})
        EXPECT_LT(difference(name), 1000 * reservoir * 0.2 / std::sqrt(12) / 1.4) << name;
      way.states(fmt::format("| Bellos's flume, {} m deep", reservoir),
                 {difference("x0_depth"), difference("x18.5_depth")});
      if (reservoir != 0.3) continue;
      add_curve("staircase, " + way.name(), staircase);
      add_curve("fitted, " + way.name(), fitted);
    }
  draw("fds", plot);
}

TEST(Jha, TheFlumeKeepsItsWater) {
  for (const Way &way : both_ways) {
    const Budget volume = way.run("jha_bellos_staircase").summary.volume;
    EXPECT_LT(volume.created / volume.initial, 1e-12);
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
    way.states("| partial dam break onto 5 m", {{front, 5}, height});
    way.states("| the same onto 0.05 m", {{shallow_front, 5}, shallow_height});
    EXPECT_GT(shallow_front, front);
    EXPECT_LT(shallow_height, height);
  }
}

} // namespace
} // namespace shoal::test
