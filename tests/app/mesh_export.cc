#include "app/mesh_export.h"
#include "input/fields.h"

namespace shoal::test {
namespace {

struct MeshExport : Fields, testing::Test {
  Path exported(const Sets &sets, const std::string &name) const {
    log::set_quiet(true);
    export_mesh(prm(), sets, scratch / name);
    return scratch / name;
  }
};

TEST_F(MeshExport, EachFormatGivesTheSameRunWithItsBedAndNames) {
  const Sets sea{"Mesh/Sea=(x-8000)/200+60*exp(-((x-4000)^2+(y-3000)^2)/800^2)", "Mesh/Upper corner=10000,6000",
                 "Mesh/Smallest cell=400", "Mesh/Boundary lines=far side: 0,0,0,6000"};
  const Sets flow{"Boundaries/far side/Type=discharge",
                  "Boundaries/far side/Total discharge=3000",
                  "Boundaries/open/Type=elevation",
                  "Boundaries/open/Elevation=0.1",
                  "Boundaries/land/Type=wall",
                  "End time=100",
                  scheme("gwce")};
  const Summary direct = simulate(prm(), sea + flow).summary;
  for (const std::string name : {"a.14", "a.2dm", "a.msh"}) {
    const Summary read = simulate(prm(), flow + Sets{"Mesh/File=" + exported(sea + flow, name).string()}).summary;
    EXPECT_EQ(read.cells, direct.cells) << name;
    EXPECT_NEAR(read.volume.initial / direct.volume.initial, 1, 1e-13) << name;
    EXPECT_NEAR(read.volume.inflow / direct.volume.inflow, 1, 1e-9) << name;
  }
  EXPECT_THAT(read_adcirc_mesh(scratch / "a.14", {}).boundary_codes, testing::UnorderedElementsAre(-1, -1, 20, 21, 22));
  // Other people's readers.
  shell("gmsh -0 a.msh -o again.msh");
  shell(fmt::format(R"(/usr/bin/python3 -c "import meshio; m = meshio.read('a.msh'); )"
                    R"(assert len(m.cells_dict['triangle']) == {} and 'far side' in m.field_data")",
                    direct.cells));
}

TEST_F(MeshExport, RefinesAndMapsAndKeepsQuadrilateralsWhereTheFormatHasThem) {
  const Sets sets{"Mesh/Cells=3,2", "Mesh/Refinements=1", "Mesh/Map x=2*x", "Mesh/Periodic=y", "Bed/Elevation=-x"};
  for (const auto &[name, cells] : {std::pair{"a.14", 48}, {"a.2dm", 24}, {"a.msh", 24}}) {
    const Summary read =
        simulate(prm(), {"Mesh/File=" + exported(sets, name).string(), "Boundaries/top/Type=wall"}).summary;
    EXPECT_EQ(read.cells, cells) << name;
    EXPECT_NEAR(read.volume.initial, 2, 1e-12) << name;
  }
}

TEST_F(MeshExport, AFort14KeepsItsWeirs) {
  // Two strips with a weir between them, whose crest rises to the north.
  const Path given = scratch.write(
      "weir.14",
      "weir\n8 12\n1 0 0 2\n2 9 0 2\n3 0 9 2\n4 9 9 2\n5 0 18 2\n6 9 18 2\n7 10 0 2\n8 19 0 2\n9 10 9 2\n"
      "10 19 9 2\n11 10 18 2\n12 19 18 2\n1 3 1 2 4\n2 3 1 4 3\n3 3 3 4 6\n4 3 3 6 5\n5 3 7 8 10\n6 3 7 10 9\n"
      "7 3 9 10 12\n8 3 9 12 11\n0\n0\n1\n6\n3 24\n2 7 0.1 0.8 0.9\n4 9 0.2 0.8 0.9\n6 11 0.3 0.8 0.9\n");
  const Sets file{"Mesh/File=" + given.string()};
  EXPECT_THAT(read_text(exported(file, "a.14")), AllOf(HasSubstr("3 24 ! name: weir_1"), HasSubstr(" 0.3 0.8 0.9\n")));
  const auto spilled = [&](const Sets &mesh) {
    return simulate(prm(), mesh + Sets{"Initial condition/Elevation=if(x<9.5,0.6,0)", "End time=3",
                                       "Scheme/Time step=0.1", scheme("gwce")})
        .mean([](const auto &cell) { return cell.centre.x > 9.5 ? cell.elevation : 0; });
  };
  EXPECT_NEAR(spilled({"Mesh/File=" + (scratch / "a.14").string()}), spilled(file), 1e-12);
  // In the file, each half of a refined stretch is a stretch of its own.
  const Sets refined = file + Sets{"Mesh/Refinements=1"};
  EXPECT_GT(spilled(refined), 0.01);
  EXPECT_NEAR(spilled({"Mesh/File=" + exported(refined, "b.14").string()}), spilled(refined), 1e-4);
}

TEST_F(MeshExport, NeedsOnlyAMeshAndStatesItsProjection) {
  scratch.write("a.prm", "subsection Mesh\n set CRS = EPSG:32631\n set Lower corner = 500000, 0\n"
                         " set Upper corner = 500100, 100\nend\n");
  const Scratch::Process process = scratch.shoal("mesh a.prm --output new/a.2dm");
  EXPECT_EQ(process.status, 0);
  EXPECT_THAT(process.output, HasSubstr("100 cells and 121 nodes"));
  EXPECT_THAT(read_text(scratch / "new/a.prj"), HasSubstr("UTM zone 31N"));
  EXPECT_THAT(error_of([&] { exported({"Mesh/CRS=EPSG:4326"}, "new/a.14"); }), HasSubstr("another coordinate system"));
  EXPECT_THAT(error_of([&] { exported({}, "a.vtk"); }), HasSubstr(".14, .2dm or .msh"));
  const Path own = exported({}, "own.14");
  EXPECT_THAT(error_of([&] { exported({"Mesh/File=" + own.string()}, "own.14"); }), HasSubstr("the case reads this"));
}

} // namespace
} // namespace shoal::test
