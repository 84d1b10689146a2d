#include "support.h"

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

class Adapting : public testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(All, Adapting, testing::Values("gwce", "godunov", "supg", "fevm"),
                         [](const auto &info) { return info.param; });

/// A patch of fine cells that circles, whatever the water does.
const Sets circling{"Mesh/Upper corner=100,100", "Mesh/Cells=6,6", "Adaptivity/Levels=2", "Adaptivity/Buffer=1",
                    "Adaptivity/Formula=(x-50-30*cos(t/3))^2+(y-50-30*sin(t/3))^2<200"};

TEST_P(Adapting, KeepsVolumeAndTracerThroughHundredsOfMeshes) {
  for (const std::string &shape : {quadrilaterals, triangles}) {
    const Summary summary =
        simulate(prm(), circling + Sets{scheme(GetParam()), shape, shape == triangles ? "End time=30" : "End time=300",
                                        "Initial condition/Elevation=2+0.5*cos(x/20)*sin(y/30)",
                                        "Tracers/salt/Initial value=35", "Tracers/dye/Initial value=x>50"})
            .summary;
    expect_sound(summary);
    EXPECT_GT(summary.adaptations, shape == triangles ? 50 : 200);
    EXPECT_NEAR(summary.volume.final / summary.volume.initial, 1, 1e-12);
    for (const auto &tracer : summary.tracers)
      EXPECT_NEAR(tracer.mass.final / tracer.mass.initial, 1, 1e-12) << tracer.name;
    EXPECT_NEAR(summary.tracers[0].min, 35, 1e-10);
    EXPECT_GT(summary.tracers[1].min, -1e-12);
    EXPECT_LT(summary.tracers[1].max, 1 + 1e-12);
  }
}

/// A lake keeps its level while finer cells see more of the bed, so its volume changes by the error of the coarse bed.
constexpr Allowance finer_bed{.remeshed = 0.01};

TEST_P(Adapting, KeepsALakeWithAnIslandAtRest) {
  const Outcome lake =
      simulate(prm(), circling + Sets{scheme(GetParam()), "End time=60",
                                      fmt::format("Bed/Elevation=-2+0.3*sin(x/5)+{}*exp(-((x-75)^2+(y-55)^2)/300)",
                                                  GetParam() == "supg" ? 1 : 4)});
  expect_sound(lake.summary, finer_bed);
  EXPECT_GT(lake.summary.adaptations, 40);
  EXPECT_LT(lake.greatest([](const auto &cell) { return norm(cell.discharge); }), 1e-11);
  EXPECT_NE(lake.summary.volume.remeshed, 0);
}

TEST(Adaptivity, KeepsALakeAmongManyIslandsAtRestAndARippleSmall) {
  for (const char *name : {"gwce", "godunov", "fevm"})
    for (const char *bed : {"-0.5+1.1*cos(x/6)*sin(y/8)", "0.8-3*exp(-((x-30)^2+(y-50)^2)/500)+0.5*sin(x/2.5+y/4)"})
      for (const double ripple : {0., 1e-3}) {
        SCOPED_TRACE(fmt::format("{}, {}, {}", name, bed, ripple));
        const Outcome lake = simulate(
            prm(),
            circling + Sets{scheme(name), "Mesh/Cells=12,12", "End time=20", "Scheme/Local steps=false",
                            fmt::format("Bed/Elevation={}", bed),
                            fmt::format("Initial condition/Elevation={}*exp(-((x-30)^2+(y-45)^2)/200)", ripple)});
        expect_sound(lake.summary, finer_bed);
        EXPECT_GT(lake.summary.adaptations, 5);
        // A wave of that height carries c times it, in at most 3 m of water.
        EXPECT_LT(lake.greatest([](const auto &cell) { return norm(cell.discharge); }),
                  1e-11 + ripple * std::sqrt(9.81 * 3) / 2);
      }
}

TEST_P(Adapting, FollowsADamBreakOnOneAndTwoRanks) {
  const Sets sets{scheme(GetParam()), "Mesh/Cells=50,1", "Adaptivity/Levels=2", "End time=40",
                  "Exact solution/stoker/Downstream depth=8"};
  const std::vector<Study::Level> levels = run_study(ParameterFile(prm("cookbooks/long_channel"), sets), false).levels;
  EXPECT_LT(levels.back().error("depth_mean"), 1.3 * levels[2].error("depth_mean"));
  const Scratch scratch;
  const auto process =
      scratch.shoal(prm("cookbooks/long_channel").string(), sets + Sets{"Tracers/dye/Initial value=x>1000"}, 2);
  ASSERT_EQ(process.status, 0) << process.output;
  const nlohmann::json summary = read_json(scratch / "output/summary.json");
  EXPECT_NEAR(summary["volume"]["final"], 720000, 1e-6);
  EXPECT_NEAR(summary["tracers"]["dye"]["final_mass"].get<double>() /
                  summary["tracers"]["dye"]["initial_mass"].get<double>(),
              1, 1e-12);
}

TEST(Adaptivity, KeepsVolumeOnADryFlatBed) {
  for (const char *name : {"gwce", "godunov", "fevm"}) {
    const Summary summary =
        simulate(prm("papers/dawson_ritter"), {scheme(name), "Scheme/Time step=auto", "Mesh/Cells=40,2",
                                               "Adaptivity/Levels=2", "Adaptivity/Buffer=3"})
            .summary;
    expect_sound(summary);
    EXPECT_NEAR(summary.volume.final / summary.volume.initial, 1, 1e-12) << name;
  }
}

} // namespace
} // namespace shoal::test
