#include "support.h"

namespace shoal::test {
namespace {

const Sets quiet_output{"Output/Interval=0", "Output/Report=false", "Output/Cell table=true"};

// The lines part the basin, so what has crossed each is what the cells on its right have gained.
TEST(CrossSections, AgreeWithTheBudgetOfEitherSide) {
  const Scratch scratch;
  for (const std::string name : {"gwce", "godunov", "fds", "fevm"})
    for (const std::string &shape : {quadrilaterals, triangles}) {
      if (name == "fds" && shape == triangles) continue;
      const Summary summary = scratch.run(
          prm(), quiet_output + Sets{scheme(name), shape, "Mesh/Upper corner=100,100", "Mesh/Cells=10,10",
                                     "End time=60", "Bed/Elevation=-0.01*x", "Initial condition/Depth=0",
                                     "Physics/Friction law=manning", "Physics/Friction coefficient=0.03",
                                     "Boundaries/left/Type=discharge", "Boundaries/left/Total discharge=50",
                                     "Culverts/pipe/Ends=35,55,75,55", "Culverts/pipe/Diameter=1",
                                     "Output/Cross sections=edge: 0,0,0,100; cells: 40,0,40,100; askew: 20,0,80,100"});
      Columns cells = read_columns(scratch / "output/final.csv");
      double beyond = 0;
      for (std::size_t k = 0; k < cells["x"].size(); ++k)
        beyond += cells["x"][k] > 40 ? cells["area"][k] * cells["depth"][k] : 0;
      EXPECT_NEAR(summary.sections[0].volume, 3000, 0.01) << name << ", " << shape;
      EXPECT_NEAR(summary.sections[1].volume, beyond, 1e-5 * beyond) << name << ", " << shape;
      EXPECT_GT(summary.culverts[0].volume, 1);
    }
}

TEST(CrossSections, PassTheRainAboveThemAndTheirShareOfAStream) {
  const Scratch scratch;
  for (const char *name : {"gwce", "godunov", "fds", "fevm"}) {
    scratch.run(prm(), quiet_output + Sets{scheme(name), "Mesh/Upper corner=200,80", "Mesh/Cells=10,4", "End time=1 h",
                                           "Bed/Elevation=-0.05*x+0.2*abs(y-40)", "Initial condition/Depth=0",
                                           "Physics/Friction law=manning", "Physics/Friction coefficient=0.06",
                                           "Physics/Rainfall=3e-5", "Boundaries/right/Type=outfall",
                                           "Output/Cross sections=s: 113,0,153,80"});
    EXPECT_NEAR(read_columns(scratch / "output/sections.csv")["s_discharge"].back() / (3e-5 * 133 * 80), 1, 0.005)
        << name;
    scratch.run(prm(), quiet_output + Sets{scheme(name), "Mesh/Upper corner=100,100", "Mesh/Cells=10,10",
                                           "Initial condition/Depth=1", "Initial condition/Velocity x=1",
                                           "Boundaries/Default=absorbing",
                                           "Output/Cross sections=short: 43,22,43,67; snapped: 40,20,40,70"});
    Columns stream = read_columns(scratch / "output/sections.csv");
    EXPECT_NEAR(stream["short_discharge"].back(), 45, 1e-3) << name;
    EXPECT_NEAR(stream["snapped_discharge"].back(), 50, 1e-3) << name;
  }
}

TEST(Flows, HoldEachBoundarysAndStructuresHydrograph) {
  const Scratch scratch;
  for (const std::string &name : flood_schemes) {
    scratch.run(prm(), quiet_output + Sets{scheme(name), "Mesh/Upper corner=200,20", "Mesh/Cells=20,2", "End time=2000",
                                           "Bed/Elevation=-0.001*x", "Initial condition/Depth=1",
                                           "Physics/Friction law=manning", "Physics/Friction coefficient=0.03",
                                           "Boundaries/left/Type=discharge", "Boundaries/left/Total discharge=20",
                                           "Boundaries/right/Type=normal depth", "Inflows/creek/Point=35,5",
                                           "Inflows/creek/Discharge=5", "Levees/road/Line=100,-1,100,21",
                                           "Levees/road/Crest=1.2", "Culverts/pipe/Ends=85,10,115,10",
                                           "Culverts/pipe/Diameter=1.5", "Output/Flows=true",
                                           "Output/Cross sections=s: 100,0,100,20"});
    Columns flows = read_columns(scratch / "output/flows.csv");
    ASSERT_EQ(flows.size(), 6);
    ASSERT_EQ(flows["time"].size(), 101);
    EXPECT_NEAR(flows["left_discharge"].front(), 20, 1e-6);
    EXPECT_NEAR(flows["creek_discharge"].back(), 5, 1e-6);
    EXPECT_NEAR(flows["right_discharge"].back(), -25, 0.05) << name;
    EXPECT_GT(std::min(flows["pipe_discharge"].back(), flows["road_discharge"].back()), 1);
    EXPECT_NEAR(flows["pipe_discharge"].back() + flows["road_discharge"].back(), 25, 0.05) << name;
    EXPECT_NEAR(read_columns(scratch / "output/sections.csv")["s_discharge"].back(), 25, 0.05) << name;
  }
}

} // namespace
} // namespace shoal::test
