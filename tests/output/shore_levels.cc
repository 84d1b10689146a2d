#include "support.h"

namespace shoal::test {
namespace {

TEST(Output, LevelsOnAShoreAreThoseOfTheWater) {
  const Scratch scratch;
  for (const char *name : {"gwce", "fevm", "godunov"})
    for (const std::string &shape : {quadrilaterals, triangles}) {
      SCOPED_TRACE(name + shape);
      // The lake's level is 2, and its edge at x = 33 crosses the cells from 30 to 40.
      scratch.run(prm(), {scheme(name), shape, "Mesh/Upper corner=80,20", "Mesh/Cells=8,2", "End time=5",
                          "Bed/Elevation=2+(x-33)/10", "Initial condition/Elevation=2", "Output/Maxima=true",
                          "Output/Cell table=true", "Output/Gauges=wet:31,5; dry:38,5"});
      const std::vector<double> highest = read_columns(scratch / "output/maxima.csv")["max_elevation"];
      Columns cells = read_columns(scratch / "output/final.csv");
      for (std::size_t i = 0; i < highest.size(); ++i) {
        EXPECT_NEAR(cells["bed"][i], 2 + (cells["x"][i] - 33) / 10, 1e-12);
        if (cells["depth"][i] < 0.01) continue;
        EXPECT_NEAR(highest[i], 2, 1e-12);
        EXPECT_NEAR(cells["elevation"][i], 2, 1e-12);
      }
      if (name == std::string("godunov")) continue;
      Columns gauges = read_columns(scratch / "output/gauges.csv");
      EXPECT_NEAR(gauges["wet_elevation"].back(), 2, 1e-12);
      EXPECT_NEAR(gauges["wet_depth"].back(), 0.2, 1e-12);
      EXPECT_EQ(gauges["dry_depth"].back(), 0);
    }
}

} // namespace
} // namespace shoal::test
