#include "support.h"

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

const Sets channel{scheme("godunov"),
                   "Mesh/Upper corner=1000,20",
                   "Mesh/Cells=25,1",
                   "Bed/Elevation=-0.001*x",
                   "Initial condition/Depth=0.6",
                   "Physics/Friction law=manning",
                   "Physics/Friction coefficient=0.03",
                   "Boundaries/left/Type=discharge",
                   "Boundaries/left/Total discharge=40",
                   "Boundaries/right/Type=normal depth",
                   "End time=10 h",
                   "Steady tolerance=1e-5",
                   "Output/Cross sections=s: 500, 0, 500, 20"};

TEST(Steadiness, IsShownAnewAfterResuming) {
  const Scratch scratch;
  for (const double discharge : {40, 40, 80}) {
    const Sets sets{"Checkpoint/Interval=1 h", fmt::format("Boundaries/left/Total discharge={}", discharge)};
    ASSERT_EQ(scratch.shoal("run --resume " + prm().string(), channel + sets).status, 0);
    EXPECT_TRUE(read_json(scratch / "output/summary.json")["steady"].get<bool>());
    EXPECT_NEAR(read_columns(scratch / "output/sections.csv")["s_discharge"].back(), discharge, 0.01 * discharge);
    EXPECT_THAT(read_text(scratch / "output/report.html"), AllOf(HasSubstr("at the end"), Not(HasSubstr("no values"))));
  }
}

TEST(Steadiness, WaitsForAllThatChangesLater) {
  const auto end_of = [](const Sets &sets) {
    const Summary summary = simulate(prm(), channel + sets).summary;
    EXPECT_TRUE(summary.is_steady) << testing::PrintToString(sets);
    return summary.time;
  };
  EXPECT_LT(end_of({}), 15000);
  for (const Sets &change : {Sets{"Boundaries/left/Total discharge=if(abs(t-19000)<1000,60,40)"},
                             Sets{"Physics/Rainfall=if(t<20000,0,1e-4)"}, Sets{"Bed/Change=0.1*(t>20000)*(x>500)"},
                             Sets{"Levees/sill/Line=520,-1,520,21", "Levees/sill/Crest=if(t<20000,1.5,1)"},
                             Sets{"Tracers/dye/Inflow value=t>20000"}})
    EXPECT_GT(end_of(change), 20500) << change[0];
}

TEST(Steadiness, WaitsForTheGroundToFill) {
  const Summary summary =
      simulate(prm(), {scheme("godunov"), "Mesh/Upper corner=100,20", "Mesh/Cells=10,2", "End time=10 h",
                       "Steady tolerance=1e-3", "Bed/Elevation=-0.02*x", "Initial condition/Depth=0",
                       "Physics/Friction law=manning", "Physics/Friction coefficient=0.03", "Physics/Rainfall=1e-5",
                       "Physics/Infiltration/Model=horton", "Physics/Infiltration/Rate=2e-6",
                       "Physics/Infiltration/Initial rate=5e-5", "Physics/Infiltration/Decay rate=1e-3",
                       "Boundaries/right/Type=outfall"})
          .summary;
  EXPECT_TRUE(summary.is_steady);
  EXPECT_LT(summary.volume.inflow, -10);
}

// The current nears stress / (density * friction) = 1 m^2/s with a time constant of 1000 s, or 22 crossings.
TEST(Steadiness, IsJudgedByHowFarTheFlowHasYetToGo) {
  const Outcome outcome =
      simulate(prm(), {"Mesh/Upper corner=1000,200", "Mesh/Cells=5,1", "End time=1 day", "Steady tolerance=1e-3",
                       "Bed/Elevation=-50", "Physics/Friction law=linear", "Physics/Friction coefficient=1e-3",
                       "Physics/Wind stress x=1", "Boundaries/left/Type=elevation", "Boundaries/left/Elevation=0",
                       "Boundaries/right/Type=elevation", "Boundaries/right/Elevation=0"});
  EXPECT_NEAR(outcome.mean([](const Outcome::Cell &cell) { return cell.discharge.x; }), 1, 1e-3);
  EXPECT_LT(outcome.summary.time, 12000);
}

TEST(Steadiness, IsNamedByAStudyThatMissesItsRate) {
  const Study study =
      run_study(ParameterFile(prm(), channel + Sets{"Convergence/Levels=3", "Convergence/Expected rate=9"}), false);
  EXPECT_THAT(study.verdict, HasSubstr("lower 'Steady tolerance'"));
  EXPECT_EQ(study.span, "10 h, or until steady");
}

} // namespace
} // namespace shoal::test
