#include "support.h"

namespace shoal::test {
namespace {

class ThinWater : public testing::TestWithParam<std::string> {
protected:
  static Sets shapes() { return GetParam() == "fds" ? Sets{quadrilaterals} : Sets{quadrilaterals, triangles}; }
  Scratch scratch;
};
INSTANTIATE_TEST_SUITE_P(All, ThinWater, testing::Values("gwce", "godunov", "fds", "fevm"),
                         [](const auto &info) { return info.param; });

const Sets hillside{"Mesh/Upper corner=120,15",
                    "Mesh/Cells=24,3",
                    "Initial condition/Depth=0",
                    "Physics/Friction law=manning",
                    "Physics/Friction coefficient=0.05",
                    "Boundaries/right/Type=outfall",
                    "Output/Interval=0",
                    "Output/Report=false"};
double sheet_depth(double discharge, double slope) { return std::pow(discharge * 0.05 / std::sqrt(slope), 0.6); }

TEST_P(ThinWater, RainRunsOffAsAKinematicWave) {
  for (const std::string &shape : shapes())
    for (const double slope : {0.008, 0.025, 0.06, 0.15, 0.4}) {
      const Outcome sheet =
          simulate(prm(), hillside + Sets{scheme(GetParam()), shape, "End time=2500", "Physics/Rainfall=2e-5",
                                          fmt::format("Bed/Elevation=-{}*x", slope)});
      expect_sound(sheet.summary);
      EXPECT_LT(sheet.greatest([&](const auto &cell) {
        const double q = 2e-5 * cell.centre.x;
        return std::abs(cell.centre.x - 75) > 30
                   ? 0
                   : std::max(std::abs(cell.depth / sheet_depth(q, slope) - 1), std::abs(cell.discharge.x / q - 1));
      }),
                0.1)
          << shape << " on " << slope;
    }
}

// The worst triangle is 11% off.
TEST(ThinWater, GodunovsSheetMakesNoPondAtItsOutlet) {
  for (const std::string &shape : {quadrilaterals, triangles})
    for (const double slope : {0.025, 0.15}) {
      const Outcome sheet =
          simulate(prm(), hillside + Sets{scheme("godunov"), shape, "End time=2500", "Physics/Rainfall=2e-5",
                                          fmt::format("Bed/Elevation=-{}*x", slope)});
      EXPECT_LT(sheet.greatest([&](const auto &cell) {
        return cell.centre.x < 75 ? 0 : std::abs(cell.depth / sheet_depth(2e-5 * cell.centre.x, slope) - 1);
      }),
                shape == triangles ? 0.12 : 0.1)
          << shape << " on " << slope;
    }
}

TEST_P(ThinWater, AFilmIsNoFasterThanItsFrictionAllows) {
  const Path storm = scratch.write("storm.csv", "t,r\n0,0\n9000,0\n9300,4e-5\n9900,0\n100000,0\n");
  expect_sound(scratch.run(prm(), hillside + Sets{scheme(GetParam()), "Mesh/Cells=8,2", "End time=100000",
                                                  "Bed/Elevation=-0.03*x", "Initial condition/Depth=3e-4",
                                                  "Physics/Rainfall=file:" + storm.string(), "Output/Maxima=true"}));
  const std::vector<double> speeds = read_columns(scratch / "output/maxima.csv")["max_speed"];
  // That of the steady sheet at the foot, under the heaviest rain.
  EXPECT_LT(*std::max_element(speeds.begin(), speeds.end()), 4e-5 * 120 / sheet_depth(4e-5 * 120, 0.03));
}

TEST_P(ThinWater, AFloodInARoughValleyIsNoFasterThanItsFall) {
  expect_sound(scratch.run(
      prm(), {scheme(GetParam()), shapes().back(), "Mesh/Upper corner=1500,800", "Mesh/Cells=30,16", "End time=900",
              "Bed/Elevation=-0.02*x + 50*(1-exp(-((y-400-120*sin(x/200))/170)^2)) + 4*sin(x/43)*cos(y/37)",
              "Initial condition/Elevation=if(x<400,20,-100)", "Physics/Friction law=manning",
              "Physics/Friction coefficient=0.03", "Physics/Dry depth=1e-3", "Boundaries/right/Type=outfall",
              "Output/Maxima=true", "Output/Interval=0"}));
  const std::vector<double> speeds = read_columns(scratch / "output/maxima.csv")["max_speed"];
  EXPECT_LT(*std::max_element(speeds.begin(), speeds.end()), std::sqrt(2 * 9.81 * 54));
}

TEST(ThinWater, WaterThatSoaksAwayTakesItsMomentum) {
  for (const std::string &name : all_schemes) {
    const Outcome sheet =
        simulate(prm(), {scheme(name), "Mesh/Upper corner=4000,40", "Mesh/Cells=100,1", "End time=150",
                         "Initial condition/Depth=0.02", "Initial condition/Velocity x=0.1", "Physics/Rainfall=-1e-4",
                         "Scheme/Time step=5", "Boundaries/right/Type=outflow"});
    const auto &middle = sheet.cells[50];
    EXPECT_NEAR(middle.depth, 0.005, 1e-9) << name;
    EXPECT_NEAR(middle.discharge.x / middle.depth, 0.1, 1e-6) << name;
  }
}

} // namespace
} // namespace shoal::test
