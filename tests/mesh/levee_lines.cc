#include "support.h"

namespace shoal::test {
namespace {

/// The volume that a river at 2 m brings in, on the left of the levees.
double leak(const Sets &levees) {
  return simulate(prm(), Sets{scheme("godunov"), "Mesh/Upper corner=200,100", "Mesh/Cells=20,10", "End time=60",
                              "Boundaries/left/Type=elevation", "Boundaries/left/Elevation=2",
                              "Initial condition/Elevation=if(x<101,2,-1)"} +
                             levees)
      .summary.volume.inflow;
}

TEST(LeveeLines, ALowSpurOpensNoGapInTheLeveeThatItMeets) {
  const Scratch scratch;
  for (const double y : {45., 46.875, 50., 53.})
    for (const double overshoot : {-1., 0., 1.}) {
      const auto feature = [](double top, const std::string &points) {
        return fmt::format(
            R"({{"type":"Feature","properties":{{"top":{}}},"geometry":{{"type":"LineString","coordinates":{}}}}})",
            top, points);
      };
      const std::string layer =
          "file:" + scratch
                        .write("levees.geojson",
                               fmt::format(R"({{"type":"FeatureCollection","features":[{},{}]}})",
                                           feature(0.5, fmt::format("[[60,{0}],[{1},{0}]]", y, 103 + overshoot)),
                                           feature(3, "[[103,-1],[103,101]]")))
                        .string();
      EXPECT_LT(leak({"Levees/banks/Line=" + layer, "Levees/banks/Crest=" + layer + "[top]"}), 1e-6)
          << y << ", " << overshoot;
    }
}

TEST(LeveeLines, ASpurAtAJointIsNoPartOfTheWall) {
  for (const int y : {43, 47, 52})
    EXPECT_LT(leak({fmt::format("Levees/a/Line=104,-1,104,{}", y), "Levees/a/Crest=5",
                    fmt::format("Levees/b/Line=104,{},104,101", y), "Levees/b/Crest=5",
                    fmt::format("Levees/spur/Line=60,{},104,{}", y + 20, y), "Levees/spur/Crest=0.3"}),
              1e-6)
        << y;
}

TEST(LeveeLines, TheHigherOfTwoOnOneEdgeHoldsUntilItBreaches) {
  const auto pair = [](const std::string &first, const std::string &second) {
    return Sets{"Levees/a/Line=102,-1,102,101", "Levees/a/Crest=" + first, "Levees/b/Line=104,-1,104,101",
                "Levees/b/Crest=" + second};
  };
  EXPECT_LT(leak(pair("0.5", "3")), 1e-6);
  EXPECT_LT(leak(pair("3", "0.5")), 1e-6);
  const double alone = leak({"Levees/a/Line=102,-1,102,101", "Levees/a/Crest=if(t<10,3,1)"});
  EXPECT_GT(alone, 1000);
  EXPECT_NEAR(leak(pair("1", "if(t<10,3,0)")), alone, 1e-6 * alone);
  EXPECT_NEAR(leak(pair("0.5", "if(t<10,3,1)") + Sets{"Levees/a/Weir coefficient=0.3"}), alone, 1e-6 * alone);
}

} // namespace
} // namespace shoal::test
