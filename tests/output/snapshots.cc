#include "support.h"

#include "input/netcdf/netcdf_reader.h"

namespace shoal::test {
namespace {

TEST(Output, OtherProgramsReadTheSnapshots) {
  const Scratch scratch;
  const Sets sets{"Start date=2024-03-01",
                  "Mesh/Lower corner=500000,4500000",
                  "Mesh/Upper corner=500010,4500010",
                  "Initial condition/Elevation=1+sin(x)/9",
                  "Tracers/<dye & co>/Initial value=cos(y)",
                  "Output/NetCDF=true",
                  "Output/Cell table=true"};
  for (const auto &[name, shape, ranks] : {std::tuple{"gwce", triangles, 1}, {"godunov", quadrilaterals, 2}}) {
    ASSERT_EQ(scratch.shoal(prm().string(), sets + Sets{scheme(name), shape}, ranks).status, 0);
    const auto process =
        scratch.shell("/usr/bin/python3 " + repository().string() + "/tests/read_back.py output '<dye & co>'");
    EXPECT_EQ(process.status, 0) << process.output;
  }
}

TEST(Output, NetcdfNamesItsQuantitiesAndItsCoordinateSystem) {
  const Scratch scratch;
  scratch.run(prm(), {"Mesh/Coordinates=geographic", "Bed/Elevation=-1", "Output/NetCDF=true"});
  const NetcdfReader file(scratch / "output/solution.nc", {});
  for (const char *name : {"node_x", "bed", "elevation", "depth", "u", "v"}) {
    EXPECT_EQ(file.text_attribute(file.text_attribute(name, "grid_mapping"), "grid_mapping_name"),
              "latitude_longitude");
    EXPECT_NE(file.text_attribute(name, "standard_name"), "");
  }
  scratch.write("crs.wkt", file.text_attribute("crs", "crs_wkt"));
  EXPECT_THAT(scratch.shell("gdalsrsinfo -o epsg crs.wkt").output, HasSubstr("EPSG:4326"));
  // QGIS shows as a layer whatever lies along the nodes or the faces, and is no coordinate.
  for (const std::string &name : file.variables())
    for (const NetcdfReader::Dimension &dimension : file.dimensions(name))
      EXPECT_FALSE(name.ends_with("_key") && (dimension.name == "node" || dimension.name == "face"));
}

} // namespace
} // namespace shoal::test
