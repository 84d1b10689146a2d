// Water that is thin against the steps of its bed.
#include "support.h"

namespace shoal::test {
namespace {

using Cell = Outcome::Cell;

class BedSteps : public testing::TestWithParam<std::string> {
protected:
  Sets rain(double roughness) const {
    return {scheme(GetParam()),
            "Physics/Friction law=manning",
            fmt::format("Physics/Friction coefficient={}", roughness),
            "Physics/Rainfall=2e-5",
            "Output/Maxima=true",
            "Output/Interval=0",
            "Output/Report=false"};
  }
  double greatest(const std::string &column) const {
    double most = 0;
    Columns maxima = read_columns(scratch / "output/maxima.csv");
    for (const double value : maxima[column]) most = std::fmax(most, value);
    return most;
  }

  Scratch scratch;
};
INSTANTIATE_TEST_SUITE_P(All, BedSteps, testing::Values("gwce", "godunov", "fds", "fevm"),
                         [](const auto &info) { return info.param; });

// A roof sheds 2e-4 m^2/s, for which Manning's law gives 0.5 m/s even down its wall. In a free fall it would be 17.
TEST_P(BedSteps, RainOffARoofDoesNotDriveThePuddlesBelow) {
  expect_sound(scratch.run(prm(), rain(0.03) + Sets{"Mesh/Upper corner=48,48", "Mesh/Cells=24,24", "End time=300",
                                                    "Initial condition/Depth=0",
                                                    "Bed/Elevation=0.02*x+15*(7<hypot(x-24,y-24)<19)"}));
  EXPECT_LT(greatest("max_speed"), 1);
}

TEST_P(BedSteps, ASheetOnAConeMakesNoRills) {
  expect_sound(scratch.run(prm(), rain(0.06) + Sets{"Mesh/Upper corner=100,100", "Mesh/Cells=20,20", "End time=1200",
                                                    "Initial condition/Depth=0", "Bed/Elevation=-0.2*hypot(x,y)",
                                                    "Boundaries/right/Type=outfall", "Boundaries/top/Type=outfall"}));
  const double in_far_corner = std::pow(2e-5 * std::hypot(97.5, 97.5) * 0.06 / (2 * std::sqrt(0.2)), 0.6);
  EXPECT_NEAR(greatest("max_depth") / in_far_corner, 1, 0.05);
}

TEST_P(BedSteps, ALakeDoesNotThickenTheSheetAboveIt) {
  const Outcome outcome =
      simulate(prm(), rain(0.03) + Sets{"Mesh/Upper corner=400,20", "Mesh/Cells=40,2", "End time=1500",
                                        "Bed/Elevation=if(x<300,0.02*(300-x),-0.2*(x-300))"});
  EXPECT_LT(outcome.greatest([](const Cell &cell) {
    const double depth = std::pow(2e-5 * cell.centre.x * 0.03 / std::sqrt(0.02), 0.6);
    return std::abs(cell.centre.x - 180) < 60 ? std::abs(cell.depth / depth - 1) : 0;
  }),
            0.05);
}

TEST_P(BedSteps, TheDatumChangesNothing) {
  const auto run = [&](double datum) {
    return simulate(prm(),
                    {scheme(GetParam()), fmt::format("Constants=z={}", datum), "Mesh/Upper corner=1000,680",
                     "Mesh/Cells=14,10", "End time=300", "Bed/Elevation=z-3.5+4.8*x/1000+0.1*sin(x/90+1)*cos(y/127)",
                     "Initial condition/Elevation=z+if(x<314,0.25,0)", "Physics/Friction law=chezy",
                     "Physics/Friction coefficient=45"})
        .cells;
  };
  const std::vector<Cell> low = run(0);
  const std::vector<Cell> high = run(500);
  for (std::size_t k = 0; k < low.size(); ++k) ASSERT_LT(norm(low[k].discharge - high[k].discharge), 1e-8);
}

} // namespace
} // namespace shoal::test
