#include "input/fields.h"

namespace shoal::test {
namespace {

TEST(Placement, AMeshThatLooksLikeDegreesMustSayWhatItIs) {
  const auto is_refused = [](const Sets &sets) {
    const std::string message = refusal(prm(), Sets{"Bed/Elevation=-20"} + sets);
    EXPECT_THAT(message, testing::AnyOf("", HasSubstr("look like degrees")));
    return !message.empty();
  };
  const Sets sea{"Mesh/Lower corner=3,52", "Mesh/Upper corner=5,54"};
  EXPECT_TRUE(is_refused(sea));
  EXPECT_TRUE(is_refused({"Mesh/Lower corner=103,-0.5", "Mesh/Upper corner=104,0.5"}));
  EXPECT_FALSE(is_refused(sea + Sets{"Mesh/Coordinates=cartesian"}));
  EXPECT_FALSE(is_refused(sea + Sets{"Mesh/Coordinates=geographic"}));
  EXPECT_FALSE(is_refused({"Mesh/Lower corner=-20,-2", "Mesh/Upper corner=30,2"}));
}

TEST(Placement, GaugesSectionsAndSourcesCountLongitudesModulo360) {
  EXPECT_EQ(refusal(prm(), {"Mesh/Coordinates=geographic", "Mesh/Lower corner=280,30", "Mesh/Upper corner=281,31",
                            "Bed/Elevation=-5", "Output/Gauges=a:-79.5,30.5",
                            "Output/Cross sections=s:-79.4,30,-79.4,31", "Tracers/dye/Sources=-79.5,30.5,1"}),
            "");
}

} // namespace
} // namespace shoal::test
