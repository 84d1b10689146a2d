// Refining for a quantity, and the adjoint.
#include "claims.h"
#include "quantities/asked.h"
#include <shoal/base/log.h>

#include <numeric>

namespace shoal::test {
namespace {

const Path breakwater = prm("cookbooks/breakwater");
const Path estuary = prm("cookbooks/estuary_goal");
const Sets degree_4{"Scheme/gwce/Degree=4", "Scheme/gwce/Time order=4"};

Study study_of(const Path &file, const Sets &sets = {}) {
  log::set_quiet(true);
  return run_study(ParameterFile(file, sets), false);
}

double effectivity(const Study::Level &level, double truth) {
  return (level.goal_errors[0][0] + level.goal_errors[0][1]) / (truth - level.result.quantities[0].value);
}

/// The tolerance is truly met, and every bar covers. Returns the range of the effectivities after the first cycle.
std::vector<Found> expect_honest(const Study &study, double truth) {
  EXPECT_TRUE(study.met_expectation);
  EXPECT_LT(std::abs(study.quantities[0].value - truth), study.quantities[0].tolerance);
  std::vector<double> all;
  for (const Study::Level &level : std::span(study.levels).subspan(1)) {
    const Summary::Quantity &found = level.result.quantities[0];
    EXPECT_GT(found.error_bar, std::abs(found.value - truth)) << level.level;
    all.push_back(effectivity(level, truth));
  }
  EXPECT_THAT(all, AllOf(Not(testing::IsEmpty()), testing::Each(AllOf(testing::Gt(0.7), testing::Lt(1.4)))));
  return {std::ranges::min(all), std::ranges::max(all)};
}

TEST(Goals, EstimateAndMeetAHarboursAmplitude) {
  const double truth =
      simulate(breakwater,
               degree_4 +
                   Sets{"Scheme/gwce/Gravity waves=implicit", "Scheme/Time step=9", "Scheme/gwce/Tau0=1e-4",
                        "Mesh/Local refinements=min(8,max(0,log2(300/sqrt(min((x-400)^2,(x-500)^2)+(y-100)^2))))"})
          .summary.quantities[0]
          .value;
  expect_stated("cookbooks", "to 0.1% | 1 | {} to {}", expect_honest(study_of(breakwater), truth));
  expect_stated("cookbooks", "| | | 2 | {} to {}",
                expect_honest(study_of(breakwater, {"Scheme/gwce/Degree=2"}), truth));
}

TEST(Goals, EstimateADriftInPhase) {
  expect_stated("cookbooks", "after 20 periods | 2 | {} to {}",
                expect_honest(study_of(prm("cookbooks/standing_wave_goal")), 0));
}

TEST(Goals, EstimateANonlinearTide) {
  const double truth = simulate(estuary, degree_4).summary.quantities[0].value;
  expect_stated("cookbooks", "with friction | 1 | {} to {}", expect_honest(study_of(estuary), truth));
}

const Sets basin{"End time=1.6",
                 "Mesh/Cells=8,6",
                 "Bed/Elevation=-1+0.3*x*y",
                 "Physics/Gravity=1",
                 "Physics/Coriolis parameter=1",
                 "Physics/Eddy viscosity=0.003",
                 "Physics/Friction law=quadratic",
                 "Physics/Friction coefficient=0.3",
                 "Physics/Wind stress y=0.02*x*t",
                 "Boundaries/left/Type=absorbing",
                 "Boundaries/left/Elevation=0.05*sin(t)^2",
                 "Scheme/gwce/Form=galerkin",
                 "Scheme/gwce/Mass matrix=consistent",
                 "Output/Gauges=a:0.5,0.5",
                 "Convergence/Refine=goal",
                 "Convergence/Levels=2"};

TEST(Goals, EachKindAtAGaugeHasItsAdjoint) {
  const Sets all = asks("a", "final level", "", {"Tolerance=1e-6"}) + asks("mean", "mean level", "a", {"Start=0.33"}) +
                   asks("speed", "peak speed", "a") +
                   asks("arrival", "arrival time", "a", {"Threshold=0.008", "Start=1"});
  const std::vector<Summary::Quantity> truths =
      simulate(prm(), basin + all + degree_4 + Sets{"Mesh/Cells=16,12"}).summary.quantities;
  for (const Sets &mesh : {Sets{}, Sets{triangles}}) {
    const Study study = study_of(prm(), basin + all + mesh);
    const Study::Level &first = study.levels[0];
    for (std::size_t k = 0; k < truths.size(); ++k) {
      EXPECT_GT(study.quantities[k].error_bar, std::abs(study.quantities[k].value - truths[k].value)) << truths[k].name;
      // A point's speed is little better in the richer space, so it needs that second cycle.
      if (truths[k].name == "speed") continue;
      // The two parts may cancel, so the miss is held against their sizes.
      const auto [space, time] = first.goal_errors[k];
      EXPECT_NEAR(first.result.quantities[k].value + space + time, truths[k].value,
                  0.3 * (std::abs(space) + std::abs(time)))
          << truths[k].name;
    }
  }
}

TEST(Goals, SensitivitiesAreThoseOfDifferencesOnAnyRanks) {
  const Scratch scratch;
  const Sets sets = basin + asks("a", "final level", "", {"Tolerance=1"}) + Sets{"Scheme/gwce/Degree=2"};
  ASSERT_EQ(scratch.shoal("converge " + prm().string(), sets).status, 0);
  Columns cells = read_columns(scratch / "output/finest.csv");
  Columns cycles = read_columns(scratch / "output/convergence.csv");
  EXPECT_NEAR(std::reduce(cells["a_error"].begin(), cells["a_error"].end()) / cycles["a_mesh_error"].back(), 1, 1e-9);
  for (const auto &[column, setting] :
       {std::pair{"a_by_friction", "Physics/Friction coefficient=0.3"}, {"a_by_bed", "Bed/Elevation=-1+0.3*x*y"}}) {
    const auto value = [&, setting = setting](double change) {
      return simulate(prm(), sets + Sets{fmt::format("{}+({})*(1+0.5*y)", setting, change)})
          .summary.quantities[0]
          .value;
    };
    double sum = 0;
    for (std::size_t cell = 0; cell < cells["y"].size(); ++cell)
      sum += (1 + 0.5 * cells["y"][cell]) * cells[column][cell];
    EXPECT_NEAR(sum / ((value(0.005) - value(-0.005)) / 0.01), 1, 0.02) << column;
  }
  ASSERT_EQ(scratch.shoal("converge " + prm().string(), sets, 2).status, 0);
  Columns on_two = read_columns(scratch / "output/convergence.csv");
  for (const char *column : {"a_mesh_error", "a_step_error"})
    EXPECT_NEAR(on_two[column][0] / cycles[column][0], 1, 1e-6) << column;
}

TEST(Goals, ASlowRiseHidesNoQuickWave) {
  const Study study = study_of(
      prm(), Sets{"End time=2.15", "Mesh/Upper corner=1,0.05", "Mesh/Cells=160,1", "Bed/Elevation=-1",
                  "Physics/Gravity=1", "Physics/Advection=false", "Physics/Finite amplitude=false",
                  "Physics/Rainfall=0.6", "Initial condition/Elevation=0.001*cos(10*pi*x)", "Scheme/gwce/Form=galerkin",
                  "Scheme/gwce/Mass matrix=consistent", "Scheme/Time step=0.00625", "Output/Gauges=a:0,0.02",
                  "Convergence/Refine=goal", "Convergence/Levels=2"} +
                 asks("a", "final level", "", {"Tolerance=5e-5"}));
  EXPECT_NEAR(effectivity(study.levels[0], 0.6 * 2.15 + 0.001 * std::cos(21.5 * pi)), 1, 0.2);
}

TEST(Goals, APulseBetweenTheStepsIsNoError) {
  const Scratch scratch;
  const Path table = scratch.write("rain.csv", "t,rain\n0,0\n0.51,0\n0.51,1\n0.511,1\n0.511,0\n2,0\n");
  const Study study =
      study_of(prm(), Sets{"End time=1", "Mesh/Cells=3,3", "Bed/Elevation=-1", "Physics/Gravity=1",
                           "Physics/Rainfall=file:" + table.string(), "Scheme/gwce/Form=galerkin",
                           "Output/Gauges=a:0.5,0.5", "Convergence/Refine=goal", "Convergence/Levels=2"} +
                          asks("a", "final level", "", {"Tolerance=3e-4"}));
  EXPECT_NEAR(study.quantities[0].value, 1e-3, 1e-12);
  EXPECT_TRUE(study.met_expectation);
}

TEST(Goals, OtherSchemesStopOnTheirBars) {
  // In Ritter's solution, h = (2 c - x / t)^2 / 9 g.
  const double truth = square(2 * std::sqrt(9.81) - 10. / 4) / (9 * 9.81);
  const Sets dam_break = Sets{"End time=4",
                              "Mesh/Upper corner=64,2",
                              "Mesh/Cells=32,1",
                              "Initial condition/Depth=if(x<24,1,0)",
                              "Output/Gauges=a:34,0.7",
                              "Convergence/Refine=goal"} +
                         asks("a", "peak level", "", {"Tolerance=0.005"});
  for (const Sets &sets : {Sets{scheme("godunov")}, Sets{scheme("godunov"), triangles}}) {
    const Study study = study_of(prm(), dam_break + sets);
    EXPECT_TRUE(study.met_expectation);
    EXPECT_GT(study.levels.size(), 1U);
    EXPECT_LT(std::abs(study.quantities[0].value - truth), study.quantities[0].error_bar);
  }
  const Study hopeless = study_of(prm(), dam_break + Sets{"Quantities/a/Tolerance=1e-14"});
  EXPECT_FALSE(hopeless.met_expectation);
  EXPECT_LE(hopeless.levels.size(), 3U);
  EXPECT_THROW(study_of(prm(), {"End time=1", "Bed/Elevation=-1", "Convergence/Refine=goal"}), InputError);
}

/// The peak at the gauge of dam_break_goal.prm, from the equations in the radius alone, by Rusanov's flux on n cells.
double radial_peak(std::size_t n) {
  const double width = 100. / static_cast<double>(n);
  const double ratio = 1. / 15;
  std::vector<double> h(n, 2), q(n), volume(n + 1), momentum(n + 1);
  std::fill_n(h.begin(), n / 4, 10);
  const auto pressure = [&](std::size_t i) { return 9.81 / 2 * h[i] * h[i]; };
  const auto speed = [&](std::size_t i) { return std::abs(q[i] / h[i]) + std::sqrt(9.81 * h[i]); };
  double peak = 0;
  for (int step = 0; step * ratio * width < 9; ++step) {
    for (std::size_t i = 1; i < n; ++i) {
      const double fastest = std::max(speed(i - 1), speed(i));
      volume[i] = (q[i - 1] + q[i] - fastest * (h[i] - h[i - 1])) / 2;
      momentum[i] = (square(q[i - 1]) / h[i - 1] + square(q[i]) / h[i] + pressure(i - 1) + pressure(i) -
                     fastest * (q[i] - q[i - 1])) /
                    2;
    }
    momentum[n] = pressure(n - 1);
    for (std::size_t i = 0; i < n; ++i) {
      const auto r = static_cast<double>(i);
      q[i] -= ratio / (r + 0.5) * ((r + 1) * momentum[i + 1] - r * momentum[i] - pressure(i));
      h[i] -= ratio / (r + 0.5) * ((r + 1) * volume[i + 1] - r * volume[i]);
    }
    peak = std::max(peak, h[static_cast<std::size_t>(std::hypot(70, 20) / width)]);
  }
  return peak;
}

TEST(Goals, MeetThePeakBehindADamBreak) {
  const double truth = 2 * radial_peak(4000) - radial_peak(2000);
  const Study study = study_of(prm("cookbooks/dam_break_goal"));
  EXPECT_TRUE(study.met_expectation);
  for (const Study::Level &level : study.levels)
    EXPECT_GT(level.result.quantities[0].error_bar, std::abs(level.result.quantities[0].value - truth)) << level.level;
  EXPECT_LT(study.levels.back().result.cells, 64 * 64 * std::pow(4, study.levels.back().level) / 20);
}

TEST(Goals, AStudyThatIsKilledKeepsItsCycles) {
  const Scratch scratch;
  const std::string study = Scratch::command("converge " + breakwater.string());
  scratch.shell(
      "(exec " + study +
      ") & until grep -qs '^1,' output/convergence.csv || ! kill -0 $!; do sleep 0.1; done; kill -9 $!; wait");
  EXPECT_GE(read_columns(scratch / "output/convergence.csv")["quay_value"].size(), 2U);
  EXPECT_THAT(read_text(scratch / "output/report.html"), HasSubstr("has not finished"));
  EXPECT_TRUE(std::filesystem::exists(scratch / "output/finest.vtu"));
}

} // namespace
} // namespace shoal::test
