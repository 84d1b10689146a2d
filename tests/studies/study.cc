#include "support.h"

namespace shoal::test {
namespace {

TEST(CommandLine, ConvergeWritesItsTablesAndJudgesTheRate) {
  const Scratch scratch;
  const std::string command = "converge " + prm("verification/seiche").string();
  EXPECT_EQ(scratch.shoal(command, {}, 2).status, 0);
  EXPECT_THAT(read_text(scratch / "output/convergence.csv"),
              testing::StartsWith(
                  "level,cells,h,time_step,seconds,elevation_l2,elevation_l2_rate,discharge_l2,discharge_l2_rate,"));
  Columns table = read_columns(scratch / "output/convergence.csv");
  for (const auto &[name, rate] : std::map<std::string, double>{{"l1", 2}, {"l2", 2}, {"linf", 2}, {"h1", 1}})
    EXPECT_NEAR(table["elevation_" + name + "_rate"].back(), rate, 0.3) << name;
  EXPECT_THAT(read_text(scratch / "output/convergence.tex"), HasSubstr("\\begin{tabular}"));
  EXPECT_THAT(read_text(scratch / "output/convergence.svg"), HasSubstr("<polyline"));
  EXPECT_EQ(scratch.shoal(command, {"Convergence/Expected rate=3"}).status, 4);
  EXPECT_THAT(scratch.shoal("converge " + prm("verification/wind_setup").string()).output, HasSubstr("round-off"));
}

TEST(Studies, JudgeTheDischargeOfALevelThatIsExact) {
  for (const char *name : {"gwce", "godunov", "fds", "fevm", "supg"}) {
    const auto lake = [&](const std::string &discharge) {
      return run_study(
          ParameterFile(prm(), {scheme(name), "End time=2", "Mesh/Cells=4,4", "Bed/Elevation=99+0.3*sin(5*x+y)",
                                "Initial condition/Elevation=100.1", "Exact solution/Elevation=100.1",
                                "Exact solution/Discharge x=" + discharge, "Convergence/Levels=2",
                                "Convergence/Expected rates=discharge_l2: 2"}),
          false);
    };
    EXPECT_TRUE(lake("0").met_expectation) << name;
    const Study wrong = lake("1");
    EXPECT_TRUE(wrong.levels.back().is_round_off) << name;
    EXPECT_FALSE(wrong.met_expectation) << name;
    EXPECT_NEAR(wrong.levels.back().rate("discharge_l2"), 0, 1e-9) << name;
  }
}

TEST(CommandLine, ConvergeEstimatesErrorsWithoutAnExactSolution) {
  const Study study = run_study(ParameterFile(prm(), {"End time=0.3", "Physics/Gravity=1", "Physics/Advection=false",
                                                      "Physics/Finite amplitude=false", "Bed/Elevation=-1",
                                                      "Initial condition/Elevation=0.1*cos(pi*x)",
                                                      "Output/Gauges=a:0,0.5", "Convergence/Refine=space"}),
                                false);
  EXPECT_NEAR(study.gauges[0].order, 2, 0.1);
  // The bar is of the error in space. Leapfrog's error in time cancels the Courant number squared of it.
  const double courant = study.levels.back().time_step / study.levels.back().h;
  const double error = std::abs(study.gauges[0].value - 0.1 * std::cos(0.3 * pi)) / (1 - square(courant));
  // Four meshes confirm the order, so the bar is the error times its factor of safety.
  EXPECT_NEAR(study.gauges[0].error / error, 2.2, 0.22);
  EXPECT_NEAR(study.levels.back().rate("elevation_l2"), 2, 0.1);
}

} // namespace
} // namespace shoal::test
