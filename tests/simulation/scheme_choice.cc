#include "support.h"

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

const Sets basin{scheme("auto"), "Mesh/Upper corner=1000,200", "Mesh/Cells=10,2", "Bed/Elevation=-2"};

std::string chosen(const Sets &sets) {
  Case the_case(ParameterFile(prm(), basin + sets));
  the_case.prepare();
  return the_case.scheme_name + ": " + the_case.scheme_reason;
}

TEST(SchemeChoice, FollowsTheKindOfFlowAndSaysWhy) {
  const std::string dam = "Initial condition/Elevation=if(x<333,1,0)";
  const std::string beach = "Bed/Elevation=-2+x/400";
  EXPECT_THAT(chosen({dam}), HasSubstr("godunov: the water starts with a jump"));
  EXPECT_THAT(chosen({"Initial condition/Elevation=tanh((333-x)/20)"}), HasSubstr("gwce: the water starts smooth"));
  EXPECT_THAT(chosen({"Bed/Elevation=if(x<333,-2,-9)"}), HasSubstr("gwce: "));
  EXPECT_THAT(chosen({beach, "Physics/Rainfall=1e-5"}), HasSubstr("godunov: "));
  EXPECT_THAT(chosen({beach, "Boundaries/left/Type=tide", "Boundaries/left/M2/Amplitude=1"}),
              HasSubstr("gwce: the case has a tide"));
  EXPECT_THAT(chosen({beach, "Physics/Wind velocity x=30"}), HasSubstr("gwce: the weather"));
  EXPECT_THAT(chosen({dam, "Scheme/gwce/Tau0=0.1"}), HasSubstr("gwce: the case sets a parameter of gwce"));
  EXPECT_THAT(chosen({"Scheme/godunov/Order=1"}), HasSubstr("godunov: the case sets a parameter of godunov"));
  EXPECT_THAT(chosen({dam, "Physics/Eddy viscosity=1", "Boundaries/Default=no slip"}),
              HasSubstr("gwce: godunov cannot run"));
}

TEST(SchemeChoice, ACheckpointGoesOnWithItsOwn) {
  const Scratch scratch;
  const Sets dam = basin + Sets{"Initial condition/Elevation=if(x<333,1,0)", "Checkpoint/Interval=1"};
  ASSERT_EQ(scratch.shoal(prm().string(), dam + Sets{scheme("gwce")}).status, 0);
  EXPECT_THAT(scratch.shoal(prm().string() + " --resume", dam + Sets{"End time=2"}).output,
              HasSubstr("gwce because the checkpoint has it"));
  EXPECT_EQ(read_json(scratch / "output/summary.json")["time"], 2);
}

TEST(SchemeChoice, AMeshOnTheEarthRotates) {
  const Outcome strait = simulate(
      prm(), {scheme("auto"), "Mesh/Coordinates=geographic", "Mesh/Lower corner=-40,44.5", "Mesh/Upper corner=-37,45.5",
              "Mesh/Cells=12,8", "End time=4 days", "Bed/Elevation=-20", "Physics/Friction law=linear",
              "Physics/Friction coefficient=1e-4", "Physics/Ramp time=1 day", "Boundaries/left/Type=discharge",
              "Boundaries/left/Discharge=10", "Boundaries/right/Type=discharge", "Boundaries/right/Discharge=-10"});
  // The two halves' mean levels differ by half of f u L / g.
  const double tilt =
      2 * strait.mean([](const Outcome::Cell &cell) { return cell.centre.y < 45 ? cell.elevation : -cell.elevation; });
  EXPECT_NEAR(tilt, 0.585 / 2, 0.03);
}

} // namespace
} // namespace shoal::test
