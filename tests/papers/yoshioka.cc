#include "claims.h"

namespace shoal::test {
namespace {

/// The steady flow over the bump, from Bernoulli's head. It is critical at the crest unless the outlet drowns it, and
/// supercritical from there to `jump`.
struct Bump {
  double discharge, outlet, jump;

  double depth(double x) const {
    const double critical = std::cbrt(square(discharge) / 9.81);
    const auto head_of = [&](double h) { return h + square(discharge / h) / (2 * 9.81); };
    const double head = x < jump ? 0.2 + head_of(critical) : head_of(outlet);
    const double energy = head - std::max(0., 0.2 - 0.05 * square(x - 10));
    double near = critical;
    double far = x > 10 && x < jump ? 0 : energy;
    for (int halving = 0; halving < 50; ++halving) (head_of((near + far) / 2) < energy ? near : far) = (near + far) / 2;
    return near;
  }
  double mean_error(const Outcome &flow) const {
    return flow.mean([&](const auto &cell) { return std::abs(cell.depth - depth(cell.centre.x)); });
  }
};

/// The time at which a case breaks down as published.
double breakdown(const std::string &name) {
  const Summary summary = Scratch().run(prm("papers/" + name), published({"Output/Interval=0"}));
  EXPECT_EQ(summary.status, "failed") << name;
  return summary.time;
}

TEST(Yoshioka, FlowsOverTheBumps) {
  for (const Way &way : both_ways) {
    way.states({"0", "0"}, 1000 * Bump{4.42, 2, 0}.mean_error(way.run("yoshioka_bump_a")), "A [mm]");
    way.states({"0", "0"}, 1000 * Bump{1.53, 0.66, 20}.mean_error(way.run("yoshioka_bump_b")), "B [mm]");
  }
  const Outcome jump = by_default.run("yoshioka_bump_c");
  by_default.states({"", "0"}, 1000 * Bump{0.18, 0.33, 11.666}.mean_error(jump), "C [mm]");
  const double place = last_x(jump, [](const auto &cell) { return froude(cell) > 1; });
  by_default.states({"", "0"}, place, "last supercritical cell");
  EXPECT_NEAR(place, 11.667, 0.15);
  published.states({"0"}, breakdown("yoshioka_bump_c"), "C breaks down");
}

TEST(Yoshioka, OnlyTheConsistentMassRipplesThePartialDamBreak) {
  const auto ripple = [](const Outcome &basin) {
    return basin.greatest([](const auto &cell) { return 1000 * (cell.depth - 10); });
  };
  for (const Way &way : both_ways) {
    const Outcome basin = way.run("yoshioka_partial_dam_break");
    const Outcome lumped = way.run("yoshioka_partial_dam_break", {"Scheme/fevm/Mass corrections=0"});
    way.states({"0", "0"}, ripple(basin), "rise above the reservoir [mm]");
    way.states({"0", "0"}, ripple(lumped), "lumped");
    way.states({"0", "0"}, basin.greatest([](const auto &cell) { return froude(cell); }), "greatest Froude number");
  }
}

TEST(Yoshioka, TurnsTheObliqueJump) {
  const auto above_front = [](const auto &cell) {
    return cell.centre.y - (cell.centre.x - 10) * std::tan(30.02 * degree);
  };
  const auto behind = [&](const auto &cell) { return above_front(cell) < -4 ? 1. : 0.; };
  for (const Way &way : both_ways) {
    const Outcome jump = way.run("yoshioka_oblique_jump");
    const auto mean_behind = [&](const auto &value) {
      return jump.mean([&](const auto &cell) { return behind(cell) * value(cell); }) / jump.mean(behind);
    };
    const double depth = mean_behind([](const auto &cell) { return cell.depth; });
    // The water above the first depth fills the wedge between the wall and the front.
    const double wedge =
        jump.mean([](const auto &cell) { return cell.depth - 1; }) * (1200 - 450 * std::tan(8.95 * degree)) / 0.4997;
    const double angle = std::atan(wedge / 450 + std::tan(8.95 * degree)) / degree;
    EXPECT_NEAR(depth, 1.4997, 0.005);
    EXPECT_NEAR(angle, 30.02, 0.3);
    way.states({"0", "0"}, depth, "depth");
    way.states({"0", "0"}, mean_behind([](const auto &cell) { return norm(cell.discharge) / cell.depth; }), "speed");
    way.states({"0", "0"}, angle, "angle");
    way.states({"0", "0"},
               jump.mean([&](const auto &cell) { return std::abs(cell.depth - (above_front(cell) < 0 ? 1.4997 : 1)); }),
               "mean error");
  }
}

TEST(Yoshioka, AJumpStandsAboveTheFirstBend) {
  const Outcome channel = by_default.run("yoshioka_bending_channel");
  const double place =
      last_x(channel, [](const auto &cell) { return cell.centre.x < 4.2 && cell.centre.y < 0.21 && froude(cell) > 1; });
  by_default.states({"", "0"}, 4.2 - place, "jump above the bend [m]");
  // It is steady: what enters passes the end.
  const auto is_last = [](const auto &cell) { return cell.centre.x > 6 ? 1. : 0.; };
  EXPECT_NEAR(0.21 * channel.mean([&](const auto &cell) { return is_last(cell) * cell.discharge.x; }) /
                  channel.mean(is_last) / 3.70e-3,
              1, 0.01);
  published.states({"0"}, breakdown("yoshioka_bending_channel"), "it breaks down");
}

/// When the depth at a gauge first shows the bore, from `start` on.
double arrival(Columns &gauges, const std::string &name, double start) {
  for (std::size_t i = 0; i < gauges["time"].size(); ++i)
    if (gauges["time"][i] > start && gauges.at(name + "_depth")[i] > 0.0375) return gauges["time"][i] - start;
  return infinity;
}

TEST(Yoshioka, FlumeBoreLagsTheMeasurementsALittle) {
  const std::map<int, std::array<const char *, 2>> times{
      {2, {"0", "0"}}, {4, {"0", "0"}}, {6, {"0", "0"}}, {8, {"0", "0"}}, {10, {"0", "0"}}};
  for (const Way &way : both_ways) {
    Columns gauges = way.gauges("yoshioka_flume_bore");
    for (const auto &[x, figures] : times) {
      const double time = arrival(gauges, fmt::format("x{}", x), 0);
      way.states(figures, time, fmt::format("arrival at {} m", x));
      EXPECT_NEAR(time, (0.2137 * x + 1.9344) * x, 0.75) << x;
    }
  }
}

TEST(Yoshioka, FlumeBoreReachesTheBlock) {
  Columns gauges = by_default.gauges("yoshioka_flume_obstacle");
  // They observed 35 s, and computed 36 s.
  const double time = arrival(gauges, "block", 30);
  EXPECT_NEAR(time, 35, 1);
  by_default.states({"", "35.4"}, time, "arrival");
  published.states({"0"}, breakdown("yoshioka_flume_obstacle"), "it breaks down");
}

} // namespace
} // namespace shoal::test
