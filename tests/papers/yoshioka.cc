#include "claims.h"

namespace shoal::test {
namespace {

/// The steady flow over the bump, from Bernoulli's head. It is critical at the crest unless the outlet drowns it, and
/// supercritical from there to `jump`.
struct Bump {
  double discharge, outlet, jump;

  static double bed(double x) { return std::max(0., 0.2 - 0.05 * square(x - 10)); }
  double depth(double x) const {
    const double critical = std::cbrt(square(discharge) / 9.81);
    const auto head_of = [&](double h) { return h + square(discharge / h) / (2 * 9.81); };
    const double head = x < jump ? 0.2 + head_of(critical) : head_of(outlet);
    const double energy = head - bed(x);
    double near = critical;
    double far = x > 10 && x < jump ? 0 : energy;
    for (int halving = 0; halving < 50; ++halving) (head_of((near + far) / 2) < energy ? near : far) = (near + far) / 2;
    return near;
  }
  double mean_error(const Outcome &flow) const {
    return flow.mean([&](const auto &cell) { return std::abs(cell.depth - depth(cell.centre.x)); });
  }
  /// The mean error that moving the exact profile by this much would make.
  double error_of_shift(const Outcome &flow, double shift) const {
    return flow.mean([&](const auto &cell) { return std::abs(depth(cell.centre.x + shift) - depth(cell.centre.x)); });
  }
};

constexpr double bump_cell = 20. / 134;

TEST(Yoshioka, FlowsSmoothlyOverBumpsAAndB) {
  for (const Way &way : both_ways)
    for (const auto &[name, row, exact] : {std::tuple{"yoshioka_bump_a", "| bump A", Bump{4.42, 2, 0}},
                                           {"yoshioka_bump_b", "| bump B", Bump{1.53, 0.66, 20}}}) {
      const Outcome flow = way.run(name);
      // An upwind scheme of first order takes its values from half a cell away.
      EXPECT_LT(exact.mean_error(flow), exact.error_of_shift(flow, bump_cell / 2)) << name;
      way.states(row, {1000 * exact.mean_error(flow)});
    }
}

TEST(Yoshioka, TheJumpBehindBumpCNeedsTheViscosity) {
  const Bump exact{0.18, 0.33, 11.666};
  const Outcome jump = by_default.run("yoshioka_bump_c");
  const double place = last_x(jump, [](const auto &cell) { return froude(cell) > 1; });
  by_default.states("| bump C", {1000 * exact.mean_error(jump), {place, bump_cell}});
  EXPECT_NEAR(place, 11.667, 0.15);
  const double before = std::round(published.breakdown("yoshioka_bump_c")) - 1;
  published.breakdown("yoshioka_bump_c", {"Mesh/Cells=250,8", "Scheme/Time step=0.0025"});

  Plot plot{"The jump behind bump C", "x [m]", "level [m]", {{"exact", {}}}};
  for (int i = 0; i <= 500; ++i) {
    const double x = 9 + 0.01 * i;
    plot.curves[0].points.push_back({x, Bump::bed(x) + exact.depth(x)});
  }
  plot.curves.push_back(profile("default, steady", jump, 9, 14));
  plot.curves.push_back(profile(fmt::format("as published, at {} s", before),
                                published.run("yoshioka_bump_c", {fmt::format("End time={}", before)}), 9, 14));
  for (Plot::Curve &curve : plot.curves) {
    curve.has_line = curve.name == "exact";
    curve.has_marks = !curve.has_line;
  }
  draw("fevm", plot);
}

TEST(Yoshioka, OnlyTheConsistentMassRipplesThePartialDamBreak) {
  const auto ripple = [](const Outcome &basin) {
    return basin.greatest([](const auto &cell) { return cell.depth - 10; });
  };
  for (const Way &way : both_ways) {
    const Outcome basin = way.run("yoshioka_partial_dam_break");
    const Outcome lumped = way.run("yoshioka_partial_dam_break", {"Scheme/fevm/Mass corrections=0"});
    way.states("| partial dam break: rise", {ripple(basin), ripple(lumped)});
    EXPECT_LT(ripple(lumped), 1e-9);
    EXPECT_LT(basin.greatest([](const auto &cell) {
      const double from_corner = std::hypot(cell.centre.x - 95, std::abs(cell.centre.y - 132.5) - 37.5);
      return from_corner > 10 ? froude(cell) : 0;
    }),
              1);
    way.states("| its greatest Froude", {basin.greatest([](const auto &cell) { return froude(cell); })});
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
    const double speed = mean_behind([](const auto &cell) { return norm(cell.discharge) / cell.depth; });
    way.states("| the oblique jump", {depth, speed, angle});
    const double error =
        jump.mean([&](const auto &cell) { return std::abs(cell.depth - (above_front(cell) < 0 ? 1.4997 : 1)); });
    way.states("| its mean error and", {error, jump.greatest([](const auto &cell) { return cell.depth - 1.4997; })});
  }
}

TEST(Yoshioka, AJumpStandsAboveTheFirstBend) {
  const Outcome channel = by_default.run("yoshioka_bending_channel");
  const auto distance = [](const Outcome &flow) {
    return 4.2 - last_x(flow, [](const auto &cell) { return cell.centre.x < 4.2 && froude(cell) > 1; });
  };
  by_default.states("| the bending channel", {Found(distance(channel), 6.3 / 180)});
  // It is steady: what enters passes the end.
  const auto is_last = [](const auto &cell) { return cell.centre.x > 6 ? 1. : 0.; };
  EXPECT_NEAR(0.21 * channel.mean([&](const auto &cell) { return is_last(cell) * cell.discharge.x; }) /
                  channel.mean(is_last) / 3.70e-3,
              1, 0.01);
  published.breakdown("yoshioka_bending_channel");
  published.states("| the bending channel",
                   {Found(distance(published.run("yoshioka_bending_channel", {"Mesh/Cells=90,9"})), 6.3 / 90)});
}

/// When the depth at a gauge first shows the bore, from `start` on.
double arrival(Columns &gauges, const std::string &name, double start) {
  for (std::size_t i = 0; i < gauges["time"].size(); ++i)
    if (gauges["time"][i] > start && gauges.at(name + "_depth")[i] > 0.0375) return gauges["time"][i] - start;
  return infinity;
}

TEST(Yoshioka, FlumeBoreLagsTheMeasurementsALittle) {
  for (const Way &way : both_ways) {
    Columns gauges = way.gauges("yoshioka_flume_bore");
    std::vector<double> times;
    for (const int x : {2, 4, 6, 8, 10}) {
      times.push_back(arrival(gauges, fmt::format("x{}", x), 0));
      EXPECT_NEAR(times.back(), (0.2137 * x + 1.9344) * x, 0.75) << x;
    }
    way.states("| the flume's bore", found(times));
  }
}

TEST(Yoshioka, FlumeBoreReachesTheBlock) {
  Columns gauges = by_default.gauges("yoshioka_flume_obstacle");
  // They observed 35 s, and computed 36 s.
  const double time = arrival(gauges, "block", 30);
  EXPECT_NEAR(time, 35, 1);
  by_default.states("| it reaches the block", {time});
  published.breakdown("yoshioka_flume_obstacle");
}

} // namespace
} // namespace shoal::test
