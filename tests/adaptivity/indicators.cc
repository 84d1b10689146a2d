#include "claims.h"

namespace shoal::test {
namespace {

TEST(Adaptivity, ReachesTheFineMeshsErrorWithAQuarterOfTheWork) {
  for (const std::string name : {"circular_dam_break", "long_channel"}) {
    const std::vector<Study::Level> levels = run_study(ParameterFile(prm("cookbooks/" + name)), false).levels;
    EXPECT_LT(levels.back().error("depth_mean"), 1.2 * levels[3].error("depth_mean")) << name;
    EXPECT_LT(levels.back().cell_steps, levels[3].cell_steps / 4) << name;
    expect_stated("speed", "| `" + name + ".prm` | {} | 1 / {} |",
                  {levels.back().error("depth_mean") / levels[3].error("depth_mean"),
                   levels[3].cell_steps / levels.back().cell_steps});
  }
}

TEST(Adaptivity, EachIndicatorRefinesTheWavesAndNotTheStillWater) {
  for (const std::string indicator : {"auto", "kelly", "imbalance"}) {
    const Outcome outcome =
        simulate(prm("cookbooks/long_channel"),
                 {"Mesh/Cells=100,2", "Adaptivity/Levels=2", "End time=50", "Adaptivity/Indicator=" + indicator});
    // The bore is at x = 1468 m.
    EXPECT_NEAR(outcome.greatest([](const auto &cell) { return std::abs(cell.centre.x - 1468) < 8 ? cell.area : 0; }),
                25, 1e-9)
        << indicator;
    EXPECT_NEAR(outcome.greatest([](const auto &cell) { return cell.centre.x > 1900 ? -cell.area : -infinity; }), -400,
                1e-9)
        << indicator;
  }
}

TEST(Adaptivity, StartsFromTheUniformRefinements) {
  const Sets sets{"Mesh/Cells=4,4", "Mesh/Refinements=2", "Adaptivity/Levels=2", "End time=2", "Checkpoint/Interval=1"};
  const Outcome outcome = simulate(prm("cookbooks/circular_dam_break"), sets);
  expect_sound(outcome.summary);
  EXPECT_NEAR(outcome.greatest([](const auto &cell) { return cell.area; }), square(12.5), 1e-9);
  EXPECT_NEAR(outcome.greatest([](const auto &cell) { return -cell.area; }), -square(3.125), 1e-9);
  const Scratch scratch;
  scratch.run(prm("cookbooks/circular_dam_break"), sets);
  EXPECT_EQ(
      scratch.shoal(prm("cookbooks/circular_dam_break").string() + " --resume", sets + Sets{"End time=3"}, 2).status,
      0);
}

TEST(Adaptivity, HoldsRegionsAndItsCap) {
  const Outcome outcome = simulate(prm("cookbooks/circular_dam_break"),
                                   {"Mesh/Cells=16,16", "Adaptivity/Most cells=1500",
                                    "Adaptivity/Least level=if(x>75,2,0)", "Adaptivity/Greatest level=if(y<-25,0,3)"});
  EXPECT_LE(outcome.summary.cells, 1500);
  EXPECT_GT(outcome.summary.cells, 900);
  EXPECT_NEAR(outcome.greatest([](const auto &cell) { return cell.centre.x > 75 ? cell.area : 0; }), square(3.125),
              1e-9);
  EXPECT_NEAR(outcome.greatest(
                  [](const auto &cell) { return cell.centre.y < -50 && cell.centre.x < 50 ? -cell.area : -infinity; }),
              -square(12.5), 1e-9);
}

} // namespace
} // namespace shoal::test
