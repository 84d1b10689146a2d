#include "input/fields.h"

#include "input/grids/gridded_data.h"
#include <random>

namespace shoal::test {
namespace {

/// z = x + 2 y at the centres of pixels 2 m wide.
const std::string plane = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 2\n7 9 11\n3 5 7\n";

std::string virtual_raster(const std::string &map, const std::string &band, const std::string &more = "") {
  return R"(<VRTDataset rasterXSize="3" rasterYSize="2"><GeoTransform>)" + map +
         R"(</GeoTransform><VRTRasterBand dataType="Float64" band="1">)" + band +
         R"(<SimpleSource><SourceFilename relativeToVRT="1">plane.asc</SourceFilename></SimpleSource></VRTRasterBand>)" +
         more + "</VRTDataset>";
}

TEST(Rasters, OfAnyFormatAreKnownByWhatTheyHold) {
  const Fields fields;
  fields.scratch.write("plane.asc", plane);
  for (const auto &[format, name] : {std::pair{"HFA", "a.img"},
                                     {"EHdr", "b.flt"},
                                     {"GSAG", "c.grd"},
                                     {"GS7BG", "d.grd"},
                                     {"GTiff", "e.csv"},
                                     {"netCDF", "f.grd"},
                                     {"GPKG", "g.gpkg"},
                                     {"ENVI", "h.dat"}}) {
    fields.shell(fmt::format("gdal_translate -q -ot Float32 -of {} plane.asc {}", format, name));
    EXPECT_NEAR(fields.file(name)({3.5, 2}), 7.5, 1e-12) << format;
  }
  std::filesystem::resize_file(fields.scratch / "h.dat", 20);
  EXPECT_THAT(error_of([&] { fields.file("h.dat"); }), HasSubstr("cut short"));
}

TEST(Rasters, AreUnpackedConvertedAndTurned) {
  const Fields fields;
  fields.scratch.write("plane.asc", plane);
  const auto read = [&](const std::string &text, const FieldContext &context) {
    fields.scratch.write("a.vrt", text);
    return fields.file("a.vrt", context);
  };
  const std::string north_up = "0, 2, 0, 4, 0, -2";
  EXPECT_NEAR(
      read(virtual_raster(north_up, "<UnitType>ft</UnitType><Scale>2</Scale><Offset>-5</Offset>"), in("m"))({3.5, 2}),
      3.048, 1e-12);
  EXPECT_NEAR(
      read(virtual_raster(north_up, R"(<Metadata><MDI key="positive">down</MDI></Metadata>)"), as_bed())({3.5, 2}),
      -7.5, 1e-12);
  EXPECT_THAT(error_of([&] { read(virtual_raster(north_up, "<UnitType>Pa</UnitType>"), in("m")); }), HasSubstr("'Pa'"));
  // A quarter turn to the left takes (x, y) to (-y, x).
  EXPECT_NEAR(read(virtual_raster("-4, 0, 2, 0, 2, 0", ""), in("m"))({-2, 3.5}), 7.5, 1e-12);
  EXPECT_NEAR(read(virtual_raster("280, 2, 0, 4, 0, -2", ""), on_globe(in("m")))({-76.5, 2}), 7.5, 1e-12);
  EXPECT_NEAR(fields.file("plane.asc", on_globe(in("m")))({363.5, 2}), 7.5, 1e-12);
  EXPECT_THAT(error_of([&] { fields.file("plane.asc")({363.5, 2}); }), HasSubstr("does not cover"));
  EXPECT_THAT(log::warnings(), testing::IsEmpty());
  EXPECT_THAT(error_of([&] { read(virtual_raster(north_up, "", "<SRS>EPSG:4326</SRS>"), in("m")); }),
              HasSubstr("with crs = mesh"));
}

TEST(Rasters, HaveNoDataUnderAMaskOrAnAlphaBand) {
  const Fields fields;
  fields.scratch.write("plane.asc", plane);
  fields.shell("gdal_translate -q -ot Byte -a_nodata 11 plane.asc value.tif && "
               "gdal_translate -q -a_nodata none -mask mask,1 value.tif mask.tif && "
               "gdal_translate -q -a_nodata none -b 1 -b mask -co ALPHA=YES value.tif alpha.tif");
  for (const char *name : {"value.tif", "mask.tif", "alpha.tif"}) {
    EXPECT_NEAR(fields.file(name)({2, 2}), 6, 1e-12) << name;
    EXPECT_THAT(error_of([&] {
                  fields.file(name)({4, 2});
                }),
                HasSubstr("no data under the mesh at (4, 2): row 1, column 3"))
        << name;
  }
}

TEST(Rasters, RefuseAVoidThatTheyDoNotDeclareButNotADeepSea) {
  const Fields fields;
  const auto middle = [&](const std::string &values) {
    fields.scratch.write("a.asc",
                         "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\nnodata_value 7\n" + values + "\n");
    return fields.file("a.asc", as_bed())({1, 1});
  };
  for (const std::string mark : {"-32768", "-9999", "-999", "32767", "-20000", "-3.4e+38"})
    EXPECT_THAT(error_of([&] { middle("-5 " + mark + " -6 -8"); }), HasSubstr("row 1, column 2 holds " + mark));
  EXPECT_EQ(middle("-9999 -9997 -9998 -9998"), -9998);
  EXPECT_EQ(middle("-20000 -20000 -20000 -20000"), -20000);
}

TEST(Rasters, OfAStartingLevelMayMarkDryLand) {
  const Fields fields;
  const Path level =
      fields.scratch.write("a.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 0.5\n1 -99999\n1 -99999\n");
  const Outcome outcome =
      simulate(prm(), {"Mesh/Cells=2,2", scheme("godunov"), "Initial condition/Elevation=file:" + level.string()});
  EXPECT_DOUBLE_EQ(outcome.summary.volume.initial, 0.5);
  EXPECT_THAT(warnings(), HasSubstr("-99999 looks like a mark"));
}

TEST(Rasters, InMetresStaySoThoughGdalCallsTheirAxesLonAndLat) {
  const Fields fields;
  fields.scratch.write("wide.asc", replaced(plane, "cellsize 2", "cellsize 2000"));
  fields.shell("gdal_translate -q -of netCDF wide.asc wide.nc");
  EXPECT_NEAR(fields.file("wide.nc")({3500, 2000}), 7.5, 1e-12);
  EXPECT_THAT(log::warnings(), testing::IsEmpty());
}

TEST(Rasters, AreReadOnlyUnderTheMesh) {
  std::size_t values_read = 0;
  const auto lattice = Lattice::rectangular(even_axis(0, 1, 100000), even_axis(99999, -1, 100000), {});
  GriddedData data;
  data.lattice = [&](std::size_t /*record*/) { return Lattice::Pointer(lattice); };
  data.read = [&](std::size_t /*record*/, const Window &window) {
    std::vector<double> values;
    for (std::size_t j = window.row; j < window.row + window.height; ++j)
      for (std::size_t i = window.column; i < window.column + window.width; ++i)
        values.push_back(static_cast<double>(i + 2 * (99999 - j)));
    values_read += values.size();
    return values;
  };
  const Field raster(gridded_source(data, in("")), {}, "bed");
  std::mt19937 random(4);
  std::uniform_real_distribution<double> place(0, 300);
  for (int round = 0; round < 2000; ++round) {
    const Vec2 point{99699 + place(random), 5000 + place(random)};
    ASSERT_NEAR(raster(point), point.x + 2 * point.y, 1e-8);
  }
  EXPECT_LT(values_read, 600 * 600);
}

} // namespace
} // namespace shoal::test
