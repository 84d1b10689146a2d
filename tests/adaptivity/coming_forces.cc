#include "support.h"

namespace shoal::test {
namespace {

// Each acts on a flat sea, which by itself asks for no refinement.
TEST(ComingForces, AreRefinedForBeforeTheyAct) {
  const Sets sea{"Mesh/Lower corner=-2e5,-2e5",
                 "Mesh/Upper corner=2e5,2e5",
                 "Mesh/Cells=9,9",
                 "Bed/Elevation=-4000",
                 "End time=150",
                 "Fields/hump=exp(-((x-9e3)^2+y^2)/2e4^2)"};
  const auto highest = [&](const Sets &sets) {
    return simulate(prm(), sea + sets).greatest([](const Outcome::Cell &cell) { return cell.elevation; });
  };
  for (const std::string &name : flood_schemes)
    for (const Sets &force : {Sets{"Bed/Change=hump*min(max(t-30,0),1)"}, Sets{"Bed/Change=hump*sin(pi*min(t/60,1))"},
                              Sets{"Physics/Atmospheric pressure=101325-1e4*hump*min(t/20,1)"},
                              Sets{"Inflows/slide/Point=9e3,1e3", "Inflows/slide/Discharge=1e7"}}) {
      const Sets sets = force + Sets{scheme(name)};
      EXPECT_NEAR(highest(sets + Sets{"Adaptivity/Levels=3"}) / highest(sets + Sets{"Mesh/Refinements=3"}), 1, 0.05)
          << name << ", " << force[0];
    }
}

TEST(ComingForces, ADryStartRefinesForALaterFlood) {
  const Sets plain{scheme("godunov"),
                   "Mesh/Upper corner=400,200",
                   "Mesh/Cells=10,5",
                   "End time=400",
                   "Bed/Elevation=-0.01*x",
                   "Initial condition/Depth=0",
                   "Physics/Friction law=manning",
                   "Physics/Friction coefficient=0.03",
                   "Inflows/creek/Point=55,105",
                   "Inflows/creek/Discharge=5*(t>200)"};
  const auto deepest = [&](const std::string &set) {
    return simulate(prm(), plain + Sets{set}).greatest([](const Outcome::Cell &cell) {
      return cell.centre.x < 200 ? cell.depth : 0;
    });
  };
  EXPECT_NEAR(deepest("Adaptivity/Levels=2") / deepest("Mesh/Refinements=2"), 1, 0.03);
}

} // namespace
} // namespace shoal::test
