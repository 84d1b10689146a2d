#include "claims.h"

#include <shoal/base/log.h>

namespace shoal::test {
namespace {

const Path corner = prm("cookbooks/corner_wave_adaptive");

Study cycles_of(const Path &file, const Sets &sets) {
  log::set_quiet(true);
  return run_study(ParameterFile(file, sets), false);
}

/// The power of the unknowns at which an error falls, from the first level that has `least` of them to the last.
double slope_from(const std::vector<Study::Level> &levels, double least, const std::string &name) {
  const auto first = std::find_if(levels.begin(), levels.end(), [&](const auto &level) { return level.dofs >= least; });
  return std::log(levels.back().error(name) / first->error(name)) / std::log(levels.back().dofs / first->dofs);
}

/// From 500 unknowns on it is within a factor of 2. Returns the least and the greatest of the cycles'.
std::vector<double> expect_effectivity(const Study &study) {
  EXPECT_GT(study.levels.back().dofs, 1000);
  std::vector<double> range{infinity, 0};
  for (const auto *levels : {&study.levels, &study.uniform})
    for (const Study::Level &level : *levels) {
      if (level.dofs < 500) continue;
      EXPECT_THAT(level.effectivity, AllOf(testing::Gt(0.5), testing::Lt(2))) << level.dofs;
      if (level.is_adaptive) range = {std::min(range[0], level.effectivity), std::max(range[1], level.effectivity)};
    }
  return range;
}

Plot::Curve error_curve(const std::string &name, const std::vector<Study::Level> &levels) {
  Plot::Curve curve{name, {}, true, true};
  for (const Study::Level &level : levels) curve.points.push_back({level.dofs, level.error("elevation_h1_greatest")});
  return curve;
}

TEST(Cycles, WinBackTheRateAtACorner) {
  for (const auto &[degree, count, slope] : {std::tuple{1, 10, -0.45}, std::tuple{2, 14, -0.85}}) {
    const Study study =
        cycles_of(corner, {fmt::format("Scheme/gwce/Degree={}", degree), fmt::format("Convergence/Levels={}", count)});
    for (const char *name : {"elevation_h1", "elevation_h1_greatest"})
      EXPECT_LT(slope_from(study.levels, 400, name), slope);
    EXPECT_GT(study.uniform.back().rate("elevation_h1_greatest"), 2. / 3 - 0.05);
    EXPECT_LT(study.uniform.back().rate("elevation_h1_greatest"), 0.9);
    const std::string row = fmt::format("| {} | {} | ", degree, count);
    expect_stated("cookbooks", row + "{} |", {slope_from(study.levels, 400, "elevation_h1_greatest")});
    expect_stated("cookbooks", row + "... | {} to {} |", found(expect_effectivity(study)));
    if (degree == 2)
      draw("corner", {"The corner wave at degree 2",
                      "unknowns",
                      "the level's greatest H1 error [m]",
                      {error_curve("adaptive", study.levels), error_curve("uniform", study.uniform)},
                      true});
  }
}

TEST(Cycles, StopAtTheToleranceInARoundBasin) {
  const Study study = cycles_of(prm("cookbooks/circular_seiche_adaptive"), {});
  expect_stated("cookbooks", "Its effectivity is {} to {} (", found(expect_effectivity(study)));
  EXPECT_LT(study.levels.back().estimate, 2e-5);
  EXPECT_GT(study.levels.end()[-2].estimate, 2e-5);
  EXPECT_TRUE(study.met_expectation) << study.verdict;
}

TEST(Cycles, RefineTriangles) {
  const Study study = cycles_of(corner, {triangles, "Scheme/gwce/Degree=2", "Convergence/Levels=12"});
  EXPECT_LT(slope_from(study.levels, 200, "elevation_h1_greatest"), -0.85);
  expect_effectivity(study);
}

TEST(Cycles, NeedNoExactSolutionAndLeaveALakeAlone) {
  const Sets basin{"Scheme/gwce/Degree=2", "Mesh/Cells=4,4", "End time=0.1", "Convergence/Refine=adaptive",
                   "Convergence/Levels=6"};
  const Study wave = cycles_of(prm(), basin + Sets{"Initial condition/Elevation=1+0.01*exp(-50*(x^2+y^2))"});
  EXPECT_LT(wave.levels.back().estimate, wave.levels.front().estimate / 4);
  EXPECT_TRUE(std::isnan(wave.levels.back().effectivity));
  EXPECT_EQ(cycles_of(prm(), basin + Sets{"Initial condition/Elevation=1"}).levels.size(), 1);
}

TEST(Cycles, RaiseTheLevelsOfOtherSchemes) {
  const Study study =
      cycles_of(prm("verification/dam_break"), {scheme("godunov"), "Mesh/Cells=16,16", "Adaptivity/Buffer=4",
                                                "Convergence/Refine=adaptive", "Convergence/Levels=4"});
  ASSERT_EQ(study.levels.size(), 4);
  EXPECT_LT(study.levels[3].error("depth_mean"), study.levels[0].error("depth_mean") / 4);
  EXPECT_LT(study.levels[3].dofs, 64 * study.levels[0].dofs);
  EXPECT_THAT(study.levels[3].effectivity, AllOf(testing::Gt(0.25), testing::Lt(4)));
}

TEST(Cycles, EstimateTheErrorOfASmoothWaveUnderAnotherScheme) {
  const Study study = cycles_of(prm("verification/seiche"), {scheme("godunov"), "Convergence/Refine=adaptive",
                                                             "Convergence/Levels=3", "Adaptivity/Tolerance=1e-6"});
  EXPECT_THAT(study.levels.back().effectivity, AllOf(testing::Gt(0.5), testing::Lt(2)));
}

TEST(Cycles, SeeTheErrorUnderAirPressure) {
  const std::string rise = "0.01*sin(3*x)*cos(2*y)";
  const Study study =
      cycles_of(prm(), {"Scheme/gwce/Degree=2", "Mesh/Cells=4,4", "Bed/Elevation=-1", "End time=0.1",
                        "Physics/Atmospheric pressure=101325-9810*" + rise, "Exact solution/Elevation=" + rise,
                        "Exact solution/Discharge x=0", "Exact solution/Discharge y=0", "Convergence/Refine=adaptive",
                        "Convergence/Levels=3", "Convergence/Marking fraction=1"});
  EXPECT_THAT(study.levels.back().effectivity, AllOf(testing::Gt(0.5), testing::Lt(2)));
}

TEST(Cycles, AreTheSameFromALaterStart) {
  const Sets sets{"Scheme/gwce/Degree=2", "Mesh/Cells=4,4", "Initial condition/Elevation=1+0.01*cos(pi*x)",
                  "Convergence/Refine=adaptive", "Convergence/Levels=2"};
  const Study::Level early = cycles_of(prm(), sets + Sets{"End time=0.5"}).levels.back();
  const Study::Level late = cycles_of(prm(), sets + Sets{"Start time=64", "End time=64.5"}).levels.back();
  EXPECT_NEAR(late.time_step, early.time_step, 1e-9);
  EXPECT_NEAR(late.estimate / early.estimate, 1, 0.01);
}

TEST(Cycles, WriteTheSameStudyOnTwoRanks) {
  const Scratch scratch;
  for (const int ranks : {1, 2}) {
    const auto process = scratch.shoal("converge " + corner.string(),
                                       {"Convergence/Levels=5", fmt::format("Output/Directory=on{}", ranks)}, ranks);
    ASSERT_EQ(process.status, 0) << process.output;
    EXPECT_THAT(process.output, HasSubstr("Galerkin form"));
  }
  const Columns one = read_columns(scratch / "on1/convergence.csv");
  const Columns two = read_columns(scratch / "on2/convergence.csv");
  EXPECT_EQ(one.at("dofs"), two.at("dofs"));
  EXPECT_LT(largest_difference(one.at("effectivity"), two.at("effectivity")), 1e-4);
  EXPECT_DOUBLE_EQ(one.at("effectivity")[4], one.at("estimate")[4] / one.at("elevation_h1_greatest")[4]);
  EXPECT_EQ(read_columns(scratch / "on1/convergence_uniform.csv").at("cells")[1], 48);
  EXPECT_THAT(read_text(scratch / "on2/report.html"), AllOf(HasSubstr("Cycle 4: "), HasSubstr("error, uniform")));
}

// After a whole period the level's error in phase vanishes to first order.
TEST(StudyColumns, GreatestErrorsSeeWhatTheEndHides) {
  const Sets sets{"Scheme/gwce/Degree=2",  "Scheme/gwce/Time order=2", "Scheme/gwce/Gravity waves=implicit",
                  "Scheme/Time step=0.04", "End time=1.0895",          "Convergence/Levels=2"};
  const Study::Level level = cycles_of(prm("verification/circular_seiche"), sets).levels.back();
  EXPECT_GT(level.error("elevation_l2_greatest"), 3 * level.error("elevation_l2"));
}

TEST(StudyColumns, TracersHaveErrorsAndExpectedRates) {
  const Sets decay{scheme("godunov"),
                   "Mesh/Cells=8,8",
                   "End time=1",
                   "Initial condition/Elevation=1",
                   "Convergence/Levels=3",
                   "Tracers/dye/Initial value=cos(pi*x)",
                   "Tracers/dye/Diffusivity=0.01"};
  const std::string exact = "Tracers/dye/Exact value=cos(pi*x)*exp(-0.01*pi^2*t)";
  for (const Sets &sets : {decay, decay + Sets{exact}}) {
    const Study study = cycles_of(prm(), sets + Sets{"Convergence/Expected rates=tracer_dye_l2: 0.9"});
    EXPECT_GT(study.levels.back().rate("tracer_dye_l2"), 0.9);
    EXPECT_TRUE(study.met_expectation);
  }
  EXPECT_FALSE(cycles_of(prm(), decay + Sets{exact, "Convergence/Expected rates=tracer_dye_l2: 3"}).met_expectation);
  EXPECT_THAT([&] { cycles_of(prm(), decay + Sets{"Convergence/Expected rates=dye: 2"}); },
              testing::ThrowsMessage<InputError>(AllOf(HasSubstr("names 'dye'"), HasSubstr("tracer_dye_l2"))));
}

TEST(Cycles, ACycleThatCutsNoCellIsNoEvidence) {
  log::forget_warnings();
  const Study study = cycles_of(prm(), {"End time=5", "Mesh/Cells=128,1", "Mesh/Upper corner=1,0.0078125",
                                        "Bed/Elevation=-1", "Physics/Advection=false", "Physics/Finite amplitude=false",
                                        "Initial condition/Elevation=cos(pi*x)", "Convergence/Refine=adaptive",
                                        "Convergence/Levels=2", "Convergence/Tolerance=1e-9"});
  ASSERT_EQ(study.levels[1].cells, 128);
  EXPECT_TRUE(std::isnan(study.levels[1].estimate));
  EXPECT_THAT(study.verdict, Not(HasSubstr("round-off")));
  EXPECT_THAT(log::warnings(), testing::Contains(HasSubstr("no estimate")));
}

TEST(Cycles, AToleranceIsMetAfterManyPeriods) {
  const Study study =
      cycles_of(prm(), {"Constants=k=2*pi,w=k*sqrt(1.25)", "End time=20.125/sqrt(1.25)", "Scheme/gwce/Form=galerkin",
                        "Scheme/gwce/Mass matrix=consistent", "Mesh/Cells=8,8", "Bed/Elevation=-1", "Physics/Gravity=1",
                        "Physics/Advection=false", "Physics/Finite amplitude=false",
                        "Exact solution/Elevation=0.01*cos(k*x)*cos(k*y/2)*cos(w*t)",
                        "Exact solution/Discharge x=0.01*k/w*sin(k*x)*cos(k*y/2)*sin(w*t)",
                        "Exact solution/Discharge y=0.005*k/w*cos(k*x)*sin(k*y/2)*sin(w*t)",
                        "Convergence/Refine=adaptive", "Convergence/Levels=6", "Convergence/Tolerance=0.018"});
  EXPECT_LT(study.levels.back().estimate, 0.018);
  EXPECT_LT(study.levels.back().error("elevation_h1_greatest"), 0.018);
  EXPECT_THAT(study.uniform, testing::IsEmpty());
}

TEST(Studies, DryGroundIsNoErrorOfTheLevel) {
  for (const std::string &name : flood_schemes) {
    const Study::Level level =
        finest(prm(), {scheme(name), "End time=10", "Mesh/Upper corner=1000,1000", "Mesh/Cells=8,8",
                       "Bed/Elevation=-2+6*exp(-((x-500)^2+(y-500)^2)/250^2)", "Convergence/Levels=3"});
    EXPECT_LT(level.error("elevation_l2"), 1e-9) << name;
  }
}

} // namespace
} // namespace shoal::test
