#include "samples.h"
#include "support.h"

namespace shoal::test {
namespace {

TEST(Fields, InterpolateProfilesPointsAndRasters) {
  const Scratch scratch;
  EXPECT_DOUBLE_EQ(field_of(scratch.write("profile.csv", "x,z\n0,0\n4,8\n"))({1, 99}), 2);
  EXPECT_NEAR(field_of(scratch.write("points.csv", "x,y,z\n0,0,0\n4,0,4\n0,4,8\n4,4,12\n"))({1, 2}), 5, 1e-12);
  const Path raster = scratch.write("bed.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 2\n7 9\n3 5\n");
  ASSERT_EQ(scratch.shell("gdal_translate bed.asc bed.tif && gdal_translate -of netCDF bed.asc bed.nc").status, 0);
  for (const Path &path : {raster, scratch / "bed.tif", scratch / "bed.nc"})
    EXPECT_NEAR(field_of(path)({1.5, 2}), 5.5, 1e-12) << path;
}

TEST(Fields, ThatDoNotCoverTheRunSayWhere) {
  const Scratch scratch;
  const auto with = [&](const std::string &name, const std::string &text) {
    return refusal(prm(), {"Bed/Elevation=-1", "Physics/Rainfall=file:" + scratch.write(name, text).string()});
  };
  EXPECT_THAT(with("a.csv", "t,r\n0,1\n0.5,1\n"), HasSubstr("a.csv:3"));
  EXPECT_THAT(with("f.csv", "t,r\n0,1\n#REF!,7\n1,1\n"), HasSubstr("f.csv:3"));
  EXPECT_THAT(with("b.csv", "t,r\n0,1\n2,1\n1,1\n"), HasSubstr("b.csv:4"));
  EXPECT_THAT(with("c.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 0.5\nnodata_value -9\n1 1\n1 -9\n"),
              HasSubstr("no data"));
  EXPECT_THAT(with("d.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 0.2\n1 1\n1 1\n"),
              HasSubstr("does not cover the mesh at (0.5, 0)"));
  EXPECT_THAT(with("e.asc", "ncols 20000\nnrows 20000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 1\n"),
              HasSubstr("e.asc"));
}

TEST(Fields, GriddedWeatherDrivesASurge) {
  const Scratch scratch;
  scratch.write("weather.cdl", R"(netcdf weather { dimensions: time = 2; lat = 2; lon = 2;
variables: double time(time); time:units = "hours since 2024-02-29 23:00:00"; double lat(lat); lat:units = "degrees_north";
double lon(lon); lon:units = "degrees_east"; short u10(time, lat, lon); u10:scale_factor = 0.01; float msl(time, lat, lon);
data: time = 0, 12; lat = 1, -1; lon = 359, 360; u10 = 2000, 2000, 2000, 2000, 2000, 2000, 2000, 2000;
msl = 102000, 100000, 102000, 100000, 102000, 100000, 102000, 100000; })");
  ASSERT_EQ(scratch.shell("ncgen -o weather.nc weather.cdl").status, 0);
  const std::string file = "file:" + (scratch / "weather.nc").string();
  const Outcome surge =
      simulate(prm(), {"Start date=2024-03-01", "End time=4 h", "Mesh/Coordinates=geographic",
                       "Mesh/Lower corner=-0.6,0", "Mesh/Upper corner=-0.5,0.05", "Bed/Elevation=-20",
                       "Physics/Friction law=linear", "Physics/Friction coefficient=0.005",
                       "Physics/Wind velocity x=" + file + "[u10]", "Physics/Atmospheric pressure=" + file + "[msl]"});
  const double per_degree = (2000 + 1.225 * 400 * 2.09e-3 / 20 * Metric::earth_radius * degree) / 9810;
  EXPECT_LT(
      surge.greatest([&](const auto &cell) { return std::abs(cell.elevation - per_degree * (cell.centre.x + 0.55)); }),
      3e-4);
}

} // namespace
} // namespace shoal::test
