#include "support.h"

#include "input/netcdf/netcdf_reader.h"
#include <shoal/base/text.h>

namespace shoal::test {
namespace {

class StoredFields : public testing::Test {
protected:
  void SetUp() override {
    scratch.run(prm(),
                {triangles, "Mesh/Upper corner=3000,1000", "Mesh/Cells=24,8", "End time=3000",
                 "Bed/Elevation=-3+3.6*x/3000+0.3*sin(y/150)", "Physics/Friction law=manning",
                 "Physics/Friction coefficient=0.03", "Boundaries/left/Type=elevation",
                 "Boundaries/left/Elevation=0.5*sin(t/800)", "Output/Interval=100", "Output/ADCIRC files=true"},
                "stored");
  }
  Summary project(const Sets &sets) const {
    const Path file =
        scratch.write("project.prm", "subsection Projection\n set Elevation file = stored/fort.63\n set Velocity file "
                                     "= stored/fort.64\n set Mesh file = stored/solution.14\nend\nsubsection Tracers\n "
                                     "subsection salt\n set Initial value = 35\n set Inflow value = 35\n end\nend\n");
    return scratch.run(file, sets, "output", Case::Purpose::project);
  }
  Sets same_mesh() const { return {"Mesh/File=" + (scratch / "stored/solution.14").string()}; }
  std::string refusal_with(const std::string &name, const std::string &text) const {
    try {
      project(same_mesh() + Sets{"Projection/" + name + " file=" + scratch.write("changed", text).string()});
    } catch (const InputError &error) {
      return error.what();
    }
    return "";
  }
  Scratch scratch;
};

TEST_F(StoredFields, BalanceInTheFileOnTheSameMeshAnotherAndASubregion) {
  for (const Sets &target : {same_mesh(), Sets{"Mesh/Upper corner=3000,1000", "Mesh/Cells=17,7"},
                             same_mesh() + Sets{"Mesh/Remove cells where=x<1000"}}) {
    const Summary summary = project(target);
    EXPECT_LT(summary.projection.value().residual_after, 1e-12);
    EXPECT_NEAR(summary.tracers[0].max, 35, 1e-10);
    const NetcdfReader file(scratch / "output/fluxes.nc", {});
    ASSERT_EQ(file.read("time").size(), 30);
    const std::vector<double> cells = file.read("edge_faces");
    const std::vector<double> flux = file.read("flux", 20);
    std::vector<double> volumes = file.read("volume", 19);
    for (std::size_t k = 0; k < cells.size(); ++k)
      if (!std::isnan(cells[k])) volumes[static_cast<std::size_t>(cells[k])] += (k % 2 == 0 ? -100 : 100) * flux[k / 2];
    EXPECT_LT(largest_difference(volumes, file.read("volume", 20)), 1e-8);
  }
}

TEST_F(StoredFields, GiveTheSameFluxesAsSparseTextAndAsNetcdf) {
  project(same_mesh());
  const std::vector<double> expected = NetcdfReader(scratch / "output/fluxes.nc", {}).read("flux");
  const auto process = scratch.shell("/usr/bin/python3 " + repository().string() +
                                     "/tests/convert_records.py stored/fort.63 stored/fort.64");
  ASSERT_EQ(process.status, 0) << process.output;
  for (const std::string suffix : {".sparse", ".nc"}) {
    project(same_mesh() + Sets{"Projection/Elevation file=" + (scratch / "stored/fort.63").string() + suffix,
                               "Projection/Velocity file=" + (scratch / "stored/fort.64").string() + suffix});
    EXPECT_EQ(NetcdfReader(scratch / "output/fluxes.nc", {}).read("flux"), expected) << suffix;
  }
  EXPECT_EQ(scratch.shoal("project project.prm --output two", same_mesh(), 2).status, 0);
}

TEST_F(StoredFields, ThatAreWrongAreNamedWithTheirRecord) {
  const std::string levels = read_text(scratch / "stored/fort.63");
  EXPECT_THAT(refusal_with("Elevation", levels.substr(0, levels.size() - 500)),
              testing::AllOf(HasSubstr("changed"), HasSubstr("record 30")));
  EXPECT_THAT(refusal_with("Elevation", replaced(levels, "3.0000000000E+02", "3.5000000000E+02")),
              HasSubstr("record 3: its time"));
  EXPECT_THAT(refusal_with("Elevation", replaced(levels, " 225 1.0000000E+02", " 226 1.0000000E+02")),
              HasSubstr("226 nodes"));
  EXPECT_THAT(refusal_with("Velocity", levels), HasSubstr("columns"));
}

} // namespace
} // namespace shoal::test
