#include "claims.h"

namespace shoal::test {
namespace {

const Sets stream{"Mesh/Upper corner=2,1", "Initial condition/Elevation=1", "Initial condition/Discharge x=0.8",
                  "Initial condition/Discharge y=0.2", "Boundaries/Default=absorbing"};

TEST(Tracers, SmoothPulseConvergesAtSecondOrder) {
  std::vector<double> rates;
  for (const double diffusivity : {0., 0.002})
    for (const Sets &variant : {Sets{scheme("godunov"), quadrilaterals}, Sets{scheme("gwce"), triangles}}) {
      std::vector<double> errors;
      for (const int n : {40, 80}) {
        const Outcome pulse =
            simulate(prm(), stream + variant +
                                Sets{fmt::format("Mesh/Cells={},{}", 2 * n, n),
                                     "Tracers/c/Initial value=exp(-((x-0.6)^2+(y-0.4)^2)/0.015)",
                                     fmt::format("Tracers/c/Diffusivity={}", diffusivity), "Tracers/c/Decay rate=0.5"});
        const double width = 0.015 + 4 * diffusivity;
        errors.push_back(pulse.mean([&](const auto &cell) {
          return std::abs(cell.tracers[0] -
                          0.015 / width * std::exp(-0.5 - square(norm(cell.centre - Vec2{1.4, 0.6})) / width));
        }));
        EXPECT_LT(pulse.summary.tracers[0].mass.relative_error(), 1e-12);
      }
      rates.push_back(std::log2(errors[0] / errors[1]));
    }
  // Limited linear slopes are of second order. The limiter clips the peak, which costs a little on these meshes.
  EXPECT_THAT(rates, testing::Each(testing::Gt(1.8)));
  expect_stated("verification", "at rate {} on squares and {} on triangles, and at {} and {} with diffusion",
                found(rates));
}

TEST(Tracers, SourcesRainAndInflowsEnterTheBudget) {
  for (const char *name : {"gwce", "godunov"}) {
    const Summary summary = simulate(prm(), {scheme(name), "End time=2", "Bed/Elevation=-1", "Physics/Rainfall=0.01",
                                             "Boundaries/left/Type=discharge", "Boundaries/left/Discharge=0.02",
                                             "Boundaries/left/Inflow c=5", "Tracers/c/Inflow value=99",
                                             "Tracers/c/Rain value=3", "Tracers/c/Sources=0.5,0.5,4,0.5,1"})
                                .summary;
    EXPECT_NEAR(summary.tracers[0].mass.final, 0.04 * 5 + 0.02 * 3 + 2, 1e-12);
    EXPECT_LT(summary.tracers[0].mass.relative_error(), 1e-12);
  }
}

TEST(Tracers, OxygenSagFollowsStreeterAndPhelps) {
  const Outcome river = simulate(prm("cookbooks/oxygen_sag"));
  EXPECT_LT(river.mean([](const auto &cell) {
    const double days = cell.centre.x / 0.2 / seconds_per_day;
    return std::abs(9 - cell.tracers[1] - 20 * (std::exp(-0.4 * days) - std::exp(-0.8 * days)));
  }),
            0.01);
}

TEST(Tracers, RawFluxesSpoilAConstant) {
  const Sets small{"Mesh/Cells=48,32", "End time=3 h"};
  EXPECT_GT(simulate(prm("cookbooks/dye_unprojected"), small).summary.tracers[1].max, 36);
  EXPECT_NEAR(simulate(prm("cookbooks/dye"), small).summary.tracers[1].max, 35, 1e-10);
}

TEST(Tracers, RideOnTheShinnecockTide) {
  NEED_DATA();
  const Summary summary =
      simulate(prm("validation/shinnecock_dye"), {"End time=1 day", "Tracers/bay/Initial value=y>40.84"}).summary;
  EXPECT_LT(summary.projection.value().residual_after, 1e-12);
  expect_stated("cookbooks", "from {} of the largest edge flux to round-off",
                {summary.projection.value().residual_before});
  for (const auto &tracer : summary.tracers) EXPECT_LT(tracer.mass.relative_error(), 1e-12);
  EXPECT_GT(summary.tracers[1].min, -1e-12);
  EXPECT_LT(summary.tracers[1].max, 1 + 1e-12);
}

} // namespace
} // namespace shoal::test
