#include "support.h"

namespace shoal::test {
namespace {

TEST(Fevm, FlowsOverTheBumps) {
  NEED_DATA();
  for (const auto &[name, table, error] :
       {std::tuple{"a", "subcritical", 8e-4}, {"b", "transcritical", 2.3e-3}, {"c", "shock", 1.5e-3}}) {
    const Outcome bump = simulate(prm(std::string("papers/yoshioka_bump_") + name));
    expect_sound(bump.summary);
    Columns exact = read_columns(data(fmt::format("swashes/bump_{}.csv", table)));
    expect_at_most(bump.mean([&](const auto &cell) {
      return std::abs(cell.depth - interpolate(exact["x"], exact["h"], cell.centre.x));
    }),
                   error, name);
  }
}

TEST(Fevm, TurnsTheObliqueJump) {
  const Outcome jump = simulate(prm("papers/yoshioka_oblique_jump"));
  const auto above_front = [](const auto &cell) {
    return cell.centre.y - (cell.centre.x - 10) * std::tan(30.02 * degree);
  };
  expect_at_most(
      jump.mean([&](const auto &cell) { return std::abs(cell.depth - (above_front(cell) < 0 ? 1.4997 : 1)); }), 0.012,
      "mean error");
  const auto behind = [&](const auto &cell) { return above_front(cell) < -4 ? 1. : 0.; };
  EXPECT_NEAR(jump.mean([&](const auto &cell) { return behind(cell) * cell.depth; }) / jump.mean(behind), 1.4997,
              0.005);
  // The water above the first depth fills the wedge between the wall and the front.
  const double wedge =
      jump.mean([](const auto &cell) { return cell.depth - 1; }) * (1200 - 450 * std::tan(8.95 * degree)) / 0.4997;
  EXPECT_NEAR(std::atan(wedge / 450 + std::tan(8.95 * degree)) / degree, 30.02, 0.3);
}

TEST(Fevm, ConvergesOnSmoothFlowAndOnDryBeds) {
  expect_at_least(
      finest(prm("verification/geostrophic_vortex"), {scheme("fevm"), "Convergence/Levels=3"}).rate("elevation_l2"), 1,
      "order");
  const Study::Level ritter = finest(prm("papers/dawson_ritter_triangles"), {scheme("fevm"), "Mesh/Cells=80,4"});
  EXPECT_GT(ritter.rate("depth_mean"), 0.6);
  EXPECT_LT(ritter.error("depth_mean"), 5e-3);
  EXPECT_GT(finest(prm("verification/thacker"), {scheme("fevm"), "Mesh/Cells=25,25"}).rate("depth_mean"), 0.6);
}

/// When the depth at a gauge first passes a mark, from `start` on.
double arrival(Columns &gauges, const std::string &name, double depth, double start) {
  for (std::size_t i = 0; i < gauges["time"].size(); ++i)
    if (gauges["time"][i] > start && gauges.at(name + "_depth")[i] > depth) return gauges["time"][i] - start;
  return infinity;
}

TEST(Fevm, FlumeBoreFollowsTheMeasurements) {
  const Scratch scratch;
  expect_sound(scratch.run(prm("papers/yoshioka_flume_bore")));
  Columns gauges = read_columns(scratch / "output/gauges.csv");
  // The shallow-water equations lag by 0.6 to 0.7 s all along, with any scheme and mesh. That is over 10% nearer than 3
  // m.
  EXPECT_NEAR(arrival(gauges, "x2", 0.0375, 0), 4.72, 0.7);
  for (const double x : {4, 6, 8, 10})
    EXPECT_NEAR(arrival(gauges, fmt::format("x{}", x), 0.0375, 0) / ((0.2137 * x + 1.9344) * x), 1, 0.1) << x;
  expect_sound(scratch.run(prm("papers/yoshioka_flume_obstacle"), {"End time=68"}));
  gauges = read_columns(scratch / "output/gauges.csv");
  EXPECT_NEAR(arrival(gauges, "block", 0.0375, 30), 35, 2);
}

} // namespace
} // namespace shoal::test
