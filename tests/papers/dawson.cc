#include "claims.h"

namespace shoal::test {
namespace {

// They find very good agreement with Ritter, whatever the cut-off. We take that to be 0.5% of the dam's metre.
constexpr double good_agreement = 5e-3;

Found front(const Outcome &dam) {
  return {last_x(dam, [](const auto &cell) { return cell.depth > 2e-3; }), 0.1};
}

Plot::Curve tip(const std::string &name, const Outcome &dam) {
  Plot::Curve curve{name, {}};
  for (const auto &cell : dam.cells)
    if (cell.centre.x > 3 && cell.centre.x < 7) curve.points.push_back({cell.centre.x, 1000 * cell.depth});
  return curve;
}

TEST(Dawson, DamBreakFollowsRitterInOneDimension) {
  const double c = std::sqrt(9.81);
  Plot plot{"The tip of Ritter's wave after 1 s", "x [m]", "depth [mm]", {{"exact", {}}}};
  for (int i = 0; i < 40; ++i) {
    const double x = 3.05 + 0.1 * i;
    plot.curves[0].points.push_back({x, 1000 * square(std::max(2 * c - x, 0.)) / (9 * 9.81)});
  }
  expect_in_row("papers", "| where the depth falls to 2 mm", 1, {2 * c - std::sqrt(9 * 9.81 * 2e-3)});
  for (const Way &way : both_ways) {
    const Outcome dam = way.run("dawson_ritter");
    EXPECT_LT(mean_depth_error(dam, "dawson_ritter"), good_agreement);
    way.states("| in one dimension", {1000 * mean_depth_error(dam, "dawson_ritter")});
    way.states("| where the depth falls to 2 mm", {front(dam)});
    way.states("| water created", {1000 * dam.summary.volume.created});
    plot.curves.push_back(tip(way.name(), dam));
  }
  const Outcome dam = published.run("dawson_ritter", {"Scheme/godunov/Cut-off depth=1e-6"});
  EXPECT_LT(mean_depth_error(dam, "dawson_ritter"), good_agreement);
  published.states("| both, with a cut-off", {1000 * mean_depth_error(dam, "dawson_ritter"), front(dam)});
  plot.curves.push_back(tip("as published, cut-off 1e-6 m", dam));
  draw("godunov", plot);
}

TEST(Dawson, DamBreakFollowsRitterOnTriangles) {
  for (const Way &way : both_ways) {
    const double error = mean_depth_error(way.run("dawson_ritter_triangles"), "dawson_ritter_triangles");
    way.states("| on irregular triangles", {1000 * error});
    EXPECT_LT(error, good_agreement);
  }
}

} // namespace
} // namespace shoal::test
