#include "support.h"

#include "simulation/checks/cost.h"

namespace shoal::test {
namespace {

CostRange expected(const Path &file, const Sets &sets) {
  Case the_case(ParameterFile(file, sets));
  the_case.prepare();
  Model model(the_case);
  return expected_cell_steps(model);
}

/// The range must hold the run's cell-steps, and its ends be no further apart than this factor.
void expect_held(const Path &file, const Sets &sets, double widest) {
  SCOPED_TRACE(fmt::format("{} {}", file.stem().string(), fmt::join(sets, "; ")));
  const auto [least, most] = expected(file, sets);
  const Summary summary = Scratch().run(file, sets + Sets{"Output/Report=false"});
  ASSERT_EQ(summary.status, "finished");
  EXPECT_LE(least, summary.cell_steps);
  EXPECT_GE(most, summary.cell_steps);
  EXPECT_LT(most / least, widest);
}

const Sets drying_schemes{"gwce", "godunov", "fds", "fevm"};
const Sets valley{"Mesh/Upper corner=400,40", "Mesh/Cells=40,4", "Physics/Friction law=manning",
                  "Physics/Friction coefficient=0.02", "End time=600"};

TEST(Cost, IsNarrowForSmallWaves) {
  for (const std::string &name : all_schemes) expect_held(prm("verification/seiche"), {scheme(name)}, 2.5);
  expect_held(prm("verification/gwce_classical"), {}, 2.5);
  expect_held(prm("verification/seiche"), {"Scheme/Time step=2"}, 1.05);
}

TEST(Cost, HoldsDamBreaks) {
  for (const std::string &name : all_schemes)
    expect_held(prm("verification/dam_break"), {scheme(name), "Mesh/Cells=60,6", "End time=60"}, 5);
  for (const std::string &name : drying_schemes)
    expect_held(prm(), valley + Sets{scheme(name), "Bed/Elevation=-x/20", "Initial condition/Depth=if(x<40,1,0)"}, 40);
}

TEST(Cost, HoldsWaterThatIsYetToCome) {
  const Sets dry = valley + Sets{"Initial condition/Depth=0"};
  for (const std::string &name : drying_schemes) {
    expect_held(prm(), dry + Sets{scheme(name), "Boundaries/left/Type=discharge", "Boundaries/left/Discharge=4"}, 50);
    expect_held(prm(), dry + Sets{scheme(name), "Boundaries/left/Type=elevation", "Boundaries/left/Elevation=t/200"},
                50);
    expect_held(prm(), dry + Sets{scheme(name), "Bed/Elevation=-x/100", "Physics/Rainfall=1e-3"}, 80);
  }
}

TEST(Cost, HoldsWaterThatLeaves) {
  for (const std::string &name : drying_schemes)
    expect_held(prm(),
                valley + Sets{scheme(name), "Bed/Elevation=-x/200", "Initial condition/Depth=2",
                              "Boundaries/right/Type=outfall"},
                100);
}

TEST(Cost, HoldsTidesAndAdaptedMeshes) {
  const Sets bay{"Mesh/Cells=24,16", "End time=6 h"};
  expect_held(prm("bay"), bay, 6);
  expect_held(prm("bay"), bay + Sets{"Adaptivity/Levels=1", quadrilaterals}, 50);
  expect_held(prm("cookbooks/circular_dam_break"), {"Adaptivity/Levels=2"}, 300);
}

TEST(Cost, IsGivenInSecondsUnlessTheFirstStepsBreakDown) {
  const Scratch scratch;
  EXPECT_THAT(scratch.shoal("check", {"Mesh/Cells=12,8"}, 2).output,
              testing::ContainsRegex("s to [0-9.]+ (s|min) on 2 ranks here"));
  const auto unstable = scratch.shoal("check", {"Physics/Wind stress x=sqrt(1-t)"});
  EXPECT_EQ(unstable.status, 0);
  EXPECT_THAT(unstable.output, HasSubstr("the first steps break down"));
}

} // namespace
} // namespace shoal::test
