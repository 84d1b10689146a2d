#include "terrains.h"

namespace shoal::test {
namespace {

Sets on(const std::string &bed) {
  return manning(0.03) + Sets{scheme("godunov"),   "Mesh/Source=domain",   "Mesh/Domain=" + bed,
                              "Mesh/Cell size=20", "Bed/Elevation=" + bed, "Output/GeoTIFF=true"};
}

TEST(TerrainMaps, FollowARisingPondPixelByPixel) {
  const Scratch scratch;
  const std::string bed = raster_of(scratch, "bed.asc", {60, 20}, 1, [](double x, double) { return x / 50; });
  // The level rises evenly to 0.9 m in 4000 s, and falls again.
  const Path marks = scratch.write("marks.csv", "name,x,y,depth\nwet,27.5,10.5,0.3\ndry,55,10,0.1\n");
  const Summary summary = scratch.run(
      prm(), on(bed) + Sets{"Mesh/Boundary lines=sea: 0,0,0,20", "Boundaries/sea/Type=elevation",
                            "Boundaries/sea/Elevation=0.9-0.7*abs(t/4000-1)", "Initial condition/Elevation=0.2",
                            "End time=8000", "Output/Flood marks=file:" + marks.string(),
                            "Quantities/flood/Kind=flooded area"});
  const std::vector<double> depths = pixels_of(scratch, "output/max_depth");
  const std::vector<double> arrivals = pixels_of(scratch, "output/arrival_time");
  const std::vector<double> durations = pixels_of(scratch, "output/duration");
  const std::vector<double> peaks = pixels_of(scratch, "output/peak_time");
  ASSERT_EQ(depths.size(), 60U * 20);
  for (int i = 12; i < 60; ++i) {
    const double ground = (i + 0.5) / 50;
    EXPECT_TRUE(ground < 0.92 || std::isnan(depths[i])) << i;
    if (ground > 0.87) continue;
    const double arrival = (ground + 0.01 - 0.2) / 0.7 * 4000;
    EXPECT_NEAR(depths[i], 0.9 - ground, 0.01) << i;
    EXPECT_NEAR(arrivals[i], arrival, 80) << i;
    EXPECT_NEAR(durations[i], 8000 - 2 * arrival, 120) << i;
    EXPECT_NEAR(peaks[i], 4000, 60) << i;
  }
  const std::vector<double> at_marks = read_columns(scratch / "output/flood_marks.csv")["max_depth"];
  EXPECT_NEAR(at_marks[0], 0.35, 0.01);
  EXPECT_EQ(at_marks[1], 0);
  EXPECT_NEAR(summary.quantities[0].value, 20 * (45 - 10), 20 * 2.5);
}

TEST(TerrainMaps, FloodNoHollowThatWaterCannotReach) {
  const Scratch scratch;
  // Two pits in a terrace, of which one is too shallow to be a pool of its own. Both lie below the pond beside them.
  const std::string bed = raster_of(scratch, "bed.asc", {40, 20}, 1, [](double x, double y) {
    return x < 8 ? 0 : std::hypot(x - 14, y - 5) < 2 ? 0.1 : std::hypot(x - 14, y - 15) < 2 ? 0.97 : 1.03;
  });
  scratch.run(prm(), on(bed) + Sets{"Initial condition/Elevation=if(x<8,1,-1)", "End time=20"});
  const std::vector<double> depths = pixels_of(scratch, "output/max_depth");
  ASSERT_EQ(depths.size(), 40U * 20);
  for (std::size_t k = 0; k < depths.size(); ++k)
    if (k % 40 < 8) EXPECT_NEAR(depths[k], 1, 0.01);
    else EXPECT_TRUE(std::isnan(depths[k])) << k;
}

TEST(TerrainMaps, EndAtALeveesLineAndNotAtTheEdgesThatStandForIt) {
  const Scratch scratch;
  const std::string bed = raster_of(scratch, "bed.asc", {100, 100}, 1, [](double, double y) { return y / 500; });
  scratch.run(prm(), on(bed) + Sets{quadrilaterals, "Levees/bank/Line=22,-10,83,110", "Levees/bank/Crest=2",
                                    "Initial condition/Elevation=if(x<22+61*(y+10)/120,1,-1)", "End time=5"});
  const std::vector<double> depths = pixels_of(scratch, "output/max_depth");
  ASSERT_EQ(depths.size(), 100U * 100);
  int wrong = 0;
  for (int j = 0; j < 100; ++j)
    for (int i = 0; i < 100; ++i) {
      const double depth = depths[100 * (99 - j) + i];
      const bool is_wet = i + 0.5 < 22 + 61 * (j + 10.5) / 120;
      wrong += (is_wet ? std::abs(depth - (1 - (j + 0.5) / 500)) < 0.01 : std::isnan(depth)) ? 0 : 1;
    }
  EXPECT_LT(wrong, 10);
}

TEST(TerrainMaps, ARiverOfPoolsAndRifflesHasNoGaps) {
  const Scratch scratch;
  // The bed falls by two depths in a cell.
  const auto middle = [](double x) { return 50 + 14 * std::sin(x / 35); };
  const std::string bed = raster_of(scratch, "bed.asc", {300, 100}, 2, [&](double x, double y) {
    return 0.04 * (300 - x) + 0.5 * std::sin(x / 8) + square(y - middle(x)) / 60;
  });
  scratch.run(prm(), on(bed) + Sets{"Initial condition/Depth=0", "Boundaries/Default=outfall", "Inflows/in/Point=5,52",
                                    "Inflows/in/Discharge=6*min(t/100,1)", "End time=600"});
  const std::vector<double> depths = pixels_of(scratch, "output/max_depth");
  ASSERT_EQ(depths.size(), 150U * 50);
  int gaps = 0;
  int strays = 0;
  for (int i = 4; i < 150; ++i) {
    double deepest = 0;
    for (int j = 0; j < 50; ++j)
      if (const double depth = depths[150 * (49 - j) + i]; depth > 0) {
        deepest = std::max(deepest, depth);
        strays += std::abs(2 * j + 1 - middle(2 * i + 1)) > 13 ? 1 : 0;
      }
    gaps += deepest < 0.05 ? 1 : 0;
  }
  EXPECT_EQ(gaps, 0);
  EXPECT_EQ(strays, 0);
}

TEST(TerrainMaps, CellsWithoutSubgridHaveDurationsAndPeakTimesToo) {
  const Scratch scratch;
  for (const Sets &sets : {Sets{}, Sets{"Adaptivity/Levels=1", "Adaptivity/Least level=(t>30)*(t<70)"}}) {
    scratch.run(prm(), sets + Sets{scheme("godunov"), "Mesh/Upper corner=8,8", "Mesh/Cells=4,4",
                                   "Initial condition/Depth=0", "Physics/Rainfall=if(t<50,1e-3,-1e-3)",
                                   "Scheme/Time step=0.5", "End time=100", "Output/GeoTIFF=true"});
    EXPECT_THAT(pixels_of(scratch, "output/duration"), testing::Each(testing::DoubleNear(80, 1)));
    EXPECT_THAT(pixels_of(scratch, "output/peak_time"), testing::Each(testing::DoubleNear(50, 0.1)));
  }
}

} // namespace
} // namespace shoal::test
