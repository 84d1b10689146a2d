#include "claims.h"

#include <shoal/base/text.h>

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

/// As GDAL reads it.
double pixel_at(const Scratch &scratch, const std::string &map, double x, double y) {
  // Without its mark of no data, which some versions of GDAL show as no value at all.
  const std::string text =
      scratch
          .shell(fmt::format(
              "gdal_translate -q -a_nodata none {}.tif plain.vrt && gdallocationinfo -valonly -geoloc plain.vrt {} {}",
              map, x, y))
          .output;
  return to_number(trimmed(text)).value_or(not_a_number);
}

// Ritter's dam break, at x = 500100. Behind the dam's site the depth and the discharge grow to the end.
const Sets ritter{"Mesh/CRS=EPSG:32756",
                  "Mesh/Lower corner=500000,6200000",
                  "Mesh/Upper corner=500200,6200002",
                  "Mesh/Cells=200,2",
                  "Initial condition/Depth=if(x<500100,1,0)",
                  "End time=10",
                  "Output/GeoTIFF=true",
                  "Output/Arrival depth=0.05",
                  scheme("godunov")};

TEST(FloodMaps, HoldRittersWaveWhereGisLooksForIt) {
  const Scratch scratch;
  const double c = std::sqrt(9.81);
  const double depth = square(2 * c - 20.5 / 10) / (9 * 9.81);
  const double speed = 2 * (c + 20.5 / 10) / 3;
  scratch.run(prm(), ritter, "one");
  scratch.run(prm(), ritter + Sets{"Adaptivity/Levels=1"}, "adapted");
  ASSERT_EQ(scratch.shoal("run " + prm().string() + " --output three", ritter, 3).status, 0);
  for (const std::string run : {"one/", "adapted/", "three/"}) {
    const auto at = [&](const std::string &map, double x) { return pixel_at(scratch, run + map, x, 6200000.7); };
    EXPECT_NEAR(at("max_depth", 500120.4), depth, 0.006) << run;
    EXPECT_NEAR(at("max_elevation", 500080.4), 1, 1e-3) << run;
    EXPECT_NEAR(at("max_hazard", 500120.4), depth * speed, 0.015) << run;
    EXPECT_NEAR(at("max_speed", 500080.4), 2 * (c - 19.5 / 10) / 3, 0.04) << run;
    EXPECT_NEAR(at("arrival_time", 500120.4), 20.5 / (2 * c - 3 * std::sqrt(9.81 * 0.05)), 0.3) << run;
    for (const std::string map : {"max_depth", "max_elevation", "max_speed", "max_hazard", "arrival_time"})
      EXPECT_EQ(at(map, 500190), -9999) << run << map;
  }
  EXPECT_THAT(scratch.shell("gdalinfo one/max_depth.tif").output,
              AllOf(HasSubstr("UTM zone 56S"), HasSubstr("NoData Value=-9999"), HasSubstr("Size is 200, 2")));
  EXPECT_THAT(read_text(scratch / "one/results.prj"), HasSubstr("56S"));
}

TEST(FloodMaps, MarksAreComparedWithTheNearestWetCell) {
  const Scratch scratch;
  const Path marks = scratch.write("marks.csv", "name,x,y,level\nchurch,12,5,2.1\n<b>bank,27,5,1.7\n");
  scratch.run(prm(), {scheme("godunov"), "Mesh/Upper corner=40,10", "Mesh/Cells=8,2", "Bed/Elevation=x/10",
                      "Initial condition/Elevation=2", "Output/Flood marks=file:" + marks.string()});
  Columns found = read_columns(scratch / "output/flood_marks.csv");
  EXPECT_LT(largest_difference(found["difference"], {-0.1, 0.3}), 1e-9);
  EXPECT_LT(largest_difference(found["distance"], {0, 7}), 1e-9);
  EXPECT_NEAR(read_json(scratch / "output/summary.json")["flood_marks"]["rms_error"].get<double>(), std::sqrt(0.05),
              1e-9);
  EXPECT_THAT(read_text(scratch / "output/report.html"), AllOf(HasSubstr("church"), Not(HasSubstr("<b>bank"))));
}

TEST(FloodMaps, MarksKeepToTheirSideOfALevee) {
  const Scratch scratch;
  const Path marks = scratch.write("marks.csv", "name,x,y,level\nriver,102,35,2\nland,104,35,1\n");
  scratch.run(prm(), {scheme("godunov"), "Mesh/Upper corner=200,100", "Mesh/Cells=20,10",
                      "Levees/wall/Line=103, -5, 103, 105", "Levees/wall/Crest=9", "Bed/Elevation=0",
                      "Initial condition/Elevation=if(x<103,2,1)", "Output/Flood marks=file:" + marks.string()});
  Columns found = read_columns(scratch / "output/flood_marks.csv");
  EXPECT_LT(largest_difference(found["difference"], {0, 0}), 1e-9);
  EXPECT_EQ(found["x"], (std::vector{102., 104.}));
}

TEST(FloodMaps, MarksThatCannotBeMeantAreLeftOutOrRefused) {
  const Scratch scratch;
  const auto with = [&](const std::string &rows) {
    return Sets{"Initial condition/Elevation=0.3048",
                "Output/Flood marks=file:" +
                    scratch.write("marks.csv", "name,x,y,level (ft)\na,0.5,0.5,1\n" + rows).string()};
  };
  EXPECT_NEAR(scratch.run(prm(), with("b,0.2,0.2,-9999\n")).flood_marks.at("rms_error"), 0, 1e-12);
  EXPECT_THAT(refusal(prm(), with("typo,50,0.2,1\n")), HasSubstr("'typo'"));
}

TEST(FloodMaps, TheTownIsFloodedThroughItsBreachAndItsCulvert) {
  const Scratch scratch;
  const Summary summary = scratch.run(prm("cookbooks/town"), {"Output/Report=false"});
  expect_sound(summary);
  const double west = pixel_at(scratch, "output/arrival_time", 500200, 6200140) / 60;
  const double east = pixel_at(scratch, "output/arrival_time", 500450, 6200140) / 60;
  EXPECT_GT(west, 30);
  // Beside the levee and the bridge, the water is no higher than it is a few cells away.
  const auto peak = [&](double x, double y) {
    return pixel_at(scratch, "output/max_elevation", 500000 + x, 6200000 + y);
  };
  for (const double x : {215, 222, 230, 245}) EXPECT_NEAR(peak(x, 107), peak(x, 140), 0.1) << x;
  EXPECT_NEAR(peak(306, 42), peak(340, 42), 0.1);
  expect_stated("cookbooks", "west of the road after {} min, and east of it after {} min. The culvert passes {} m³/s",
                {west, east, summary.culverts.at(0).peak});
}

} // namespace
} // namespace shoal::test
