// Meshes of seas and of polygons that have fine detail.

#include "input/fields.h"
#include "mesh/generators/gis.h"
#include "mesh/grid/grid_builder.h"

#include <nlohmann/json.hpp>

#include <random>

namespace shoal::test {
namespace {

/// A case's mesh, measured on the ground.
struct Meshed {
  explicit Meshed(const Sets &sets) {
    const Case the_case(ParameterFile(prm(), sets));
    const Mesh mesh(the_case.mesh_settings);
    grid = uniform_grid(mesh);
    for (Index cell = 0; cell < grid.n_cells(); ++cell) {
      area += grid.areas[cell];
      const auto nodes = grid.cell_nodes[cell];
      const auto side = [&](Index from, Index to) {
        return grid.metric.displacement(grid.points[nodes[from]], grid.points[nodes[to % nodes.size()]]);
      };
      for (Index k = 0; k < nodes.size(); ++k) {
        const Vec2 ahead = side(k, k + 1);
        const Vec2 behind = side(k, k + nodes.size() - 1);
        least_angle = std::min(least_angle, std::atan2(cross(ahead, behind), dot(ahead, behind)) / degree);
        shortest = std::min(shortest, norm(ahead));
        longest = std::max(longest, norm(ahead));
      }
    }
    for (Index face = 0; face < grid.faces.size(); ++face)
      if (const int boundary = grid.faces[face].tag.boundary; boundary >= 0)
        lengths[mesh.coarse.boundaries[boundary].name] += norm(grid.face_normal(face));
  }

  bool holds(Vec2 point) const {
    for (Index cell = 0; cell < grid.n_cells(); ++cell)
      if (std::ranges::all_of(grid.cell_faces(cell), [&](Index face) {
            return grid.outward(cell, face) * dot(grid.face_normal(face), point - grid.face_centre(face)) <= 0;
          }))
        return true;
    return false;
  }

  /// The side of an equilateral triangle of the mean area, among the cells whose centres pass the test.
  double size_where(const std::function<bool(Vec2)> &is_counted) const {
    double sum = 0;
    double count = 0;
    for (Index cell = 0; cell < grid.n_cells(); ++cell)
      if (is_counted(grid.centres[cell])) std::tie(sum, count) = std::pair(sum + grid.areas[cell], count + 1);
    return std::sqrt(4 / std::sqrt(3) * sum / count);
  }

  Grid grid;
  double area = 0, least_angle = 180, shortest = infinity, longest = 0;
  std::map<std::string, double> lengths;
};

/// Fractal relief in whole metres, on 48 x 48 pixels, which rises to the east.
std::string ragged_relief(unsigned seed, Vec2 corner, double pixel) {
  constexpr int side = 48;
  std::mt19937 random(seed);
  const auto uniform = [&] { return std::ldexp(random(), -32); };
  std::vector<std::array<double, 4>> waves;
  for (double number = 0.1; number < 3; number *= 1.06) {
    const double way = 2 * pi * uniform();
    waves.push_back({number * std::cos(way), number * std::sin(way), 2 * pi * uniform(), 0.5 / std::sqrt(number)});
  }
  std::string text = fmt::format("ncols {0}\nnrows {0}\nxllcorner {1}\nyllcorner {2}\ncellsize {3}\n", side, corner.x,
                                 corner.y, pixel);
  for (int row = 0; row < side; ++row)
    for (int column = 0; column < side; ++column) {
      double height = 0.4 * (column - 30);
      for (const auto &[x, y, phase, amplitude] : waves) height += amplitude * std::sin(x * column + y * row + phase);
      text += fmt::format("{}{}", std::lround(height), column + 1 < side ? ' ' : '\n');
    }
  return text;
}

struct Seas : Fields, testing::Test {
  std::string written(const std::string &name, const std::string &text) const {
    return "file:" + scratch.write(name, text).string();
  }
  std::string polygon(const std::string &rings) const {
    return "Mesh/Domain=" + written("domain.geojson", R"({"type":"Polygon","coordinates":[)" + rings + "]}");
  }
  /// A beach whose shore is at x = 8000.
  const Sets beach{"Mesh/Sea=(x-8000)/200", "Mesh/Upper corner=10000,6000", "Mesh/Smallest cell=200",
                   "Mesh/Largest cell=1000"};
};

TEST_F(Seas, TwentyRaggedCoastsKeepTheirAnglesAndHoldALakeAtRest) {
  for (unsigned seed = 1; seed <= 20; ++seed) {
    SCOPED_TRACE(seed);
    const bool is_geographic = seed % 2 == 0;
    const double smallest = 120 + 10 * seed;
    const Sets sets{"Mesh/Sea=" + written("relief.asc", is_geographic ? ragged_relief(seed, {179.98, 60}, 0.001)
                                                                      : ragged_relief(seed, {5e5, 4e6}, 100)),
                    is_geographic ? "Mesh/Coordinates=geographic" : "Mesh/Coordinates=cartesian",
                    fmt::format("Mesh/Smallest cell={}", smallest), "Mesh/Largest cell=800"};
    const Meshed mesh(sets);
    EXPECT_GE(mesh.least_angle, 25);
    EXPECT_GT(mesh.shortest, smallest / 3);
    EXPECT_LT(mesh.longest, 1.5 * 800);
    EXPECT_THAT(mesh.lengths, testing::ElementsAre(testing::Key("land"), testing::Key("open")));
    const Outcome lake = simulate(prm(), sets + Sets{scheme(flood_schemes[seed / 2 % 2]), "End time=600",
                                                     "Boundaries/open/Type=elevation", "Boundaries/open/Elevation=0"});
    expect_sound(lake.summary);
    EXPECT_LT(lake.greatest([](const auto &cell) { return norm(cell.discharge); }), 1e-10);
  }
}

TEST_F(Seas, EndAtTheCoastsLevelAndAreTheBed) {
  const Meshed mesh(beach);
  EXPECT_NEAR(mesh.area / (8000 * 6000), 1, 1e-3);
  EXPECT_NEAR(mesh.lengths.at("open"), 2 * 8000 + 6000, 10);
  EXPECT_NEAR(mesh.lengths.at("land"), 6000, 1);
  const Summary summary = simulate(prm(), beach).summary;
  EXPECT_NEAR(summary.volume.final / (8000 * 6000 * 20), 1, 1e-4);
  EXPECT_EQ(summary.scheme, "gwce");
  EXPECT_NEAR(simulate(prm(), beach + Sets{"Bed/Elevation=-3"}).summary.volume.final / mesh.area, 3, 1e-9);

  // The sides of a flood plain are land.
  const Meshed plain(beach + Sets{"Mesh/Coast level=5"});
  EXPECT_NEAR(plain.area / (9000 * 6000), 1, 1e-3);
  EXPECT_NEAR(plain.lengths.at("land"), 6000 + 2 * 1000, 200);
  EXPECT_NEAR(plain.size_where([](Vec2 at) { return at.x > 8000; }), 200, 20);
  // So are missing pixels.
  const std::string gaps = written("gaps.asc", "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1000\n"
                                               "nodata_value 99\n-4 -4 99\n-4 -4 99\n");
  EXPECT_NEAR(simulate(prm(), {"Mesh/Sea=" + gaps, "Mesh/Smallest cell=100"}).summary.volume.final / 16e6, 1, 0.02);
}

TEST_F(Seas, DropWhatTheCellsCannotHoldAndKeepThinLand) {
  const auto disc = [](int x, int y, int radius) { return fmt::format("(x-{})^2+(y-{})^2<{}^2", x, y, radius); };
  const std::string land = disc(3000, 3000, 500) + " or " + disc(5000, 1000, 50) + " or (abs(x-6000)<40 and y>3000)";
  // The last two are the inlets of two bays.
  const std::string water = "x<7000 or " + disc(9000, 5000, 600) + " or " + disc(9000, 3000, 600) + " or " +
                            disc(9000, 1000, 600) + " or (x<9000 and (abs(y-3000)<30 or abs(y-1000)<130))";
  const Meshed mesh(beach + Sets{"Mesh/Sea=if((" + water + ") and (" + land + ")==0,-10,10)"});
  EXPECT_GE(mesh.least_angle, 25);
  EXPECT_FALSE(mesh.holds({3000, 3000})) << "an island";
  EXPECT_TRUE(mesh.holds({5000, 1000})) << "a rock";
  EXPECT_FALSE(mesh.holds({6000, 5000})) << "a breakwater";
  EXPECT_FALSE(mesh.holds({9000, 5000})) << "a pond";
  EXPECT_FALSE(mesh.holds({9000, 3000})) << "a bay behind a creek";
  EXPECT_TRUE(mesh.holds({9000, 1000})) << "a bay behind a channel";
  // That channel is hardly wider than a cell, but has nodes in its water.
  EXPECT_GE(std::ranges::count_if(mesh.grid.points,
                                  [](Vec2 at) { return at.x > 7200 && at.x < 8200 && std::abs(at.y - 1000) < 80; }),
            4);
}

// Each rule alone. Gmsh meets a size to about a tenth.
TEST_F(Seas, HaveSizesThatFollowTheWaveTheSlopeTheShoreAndTheChannels) {
  const Sets box{"Mesh/Upper corner=60000,30000", "Mesh/Smallest cell=300", "Mesh/Largest cell=4000"};
  const auto size = [&](const std::string &sea, const std::function<bool(Vec2)> &is_counted) {
    return Meshed(box + Sets{"Mesh/Sea=" + sea}).size_where(is_counted);
  };
  const auto everywhere = [](Vec2 /*at*/) { return true; };
  EXPECT_NEAR(size("-4000", everywhere) / 4000, 1, 0.1);
  EXPECT_NEAR(size("-1", everywhere) / (44714 * std::sqrt(9.81) / 100), 1, 0.1);
  EXPECT_NEAR(size("-30*exp(y/5000)", everywhere) / (2 * pi * 5000 / 20), 1, 0.1);
  EXPECT_NEAR(size("if(x<59000,-4000,1)", [](Vec2 at) { return std::abs(at.x - 54000) < 1000; }) / (300 + 0.2 * 5000),
              1, 0.1);
  EXPECT_NEAR(size("if(abs(y-15000)<900,-4000,1)", [](Vec2 at) { return std::abs(at.y - 15000) < 300; }) / 330, 1, 0.1);

  const Meshed harbour(beach + Sets{"Mesh/Cell size=if(x>7000 and y<1000,50,1e9)"});
  EXPECT_NEAR(harbour.size_where([](Vec2 at) { return at.x > 7000 && at.y < 1000; }), 50, 5);
  EXPECT_GE(harbour.least_angle, 25);
}

TEST_F(Seas, KeepTheirSizesAndAnglesOverManyLatitudes) {
  const Meshed mesh({"Mesh/Sea=-5000", "Mesh/Coordinates=geographic", "Mesh/Lower corner=170,10",
                     "Mesh/Upper corner=-170,75", "Mesh/Smallest cell=50000", "Mesh/Largest cell=90000"});
  EXPECT_GE(mesh.least_angle, 25);
  EXPECT_NEAR(mesh.area / (square(earth_radius) * 20 * degree * (std::sin(75 * degree) - std::sin(10 * degree))), 1,
              1e-3);
  EXPECT_NEAR(mesh.size_where([](Vec2 at) { return at.y < 20; }) / 90000, 1, 0.1);
  EXPECT_NEAR(mesh.size_where([](Vec2 at) { return at.y > 65; }) / 90000, 1, 0.1);
}

TEST_F(Seas, LieInAPolygonWhoseHolesAreLand) {
  const Meshed mesh({beach[0], beach[2], "Mesh/Boundary lines=river: 8000,1000,8000,2000",
                     polygon("[[0,3000],[4000,0],[9000,0],[9000,6000],[4000,6000],[0,3000]],"
                             "[[4000,2000],[5000,2000],[5000,3000],[4000,3000],[4000,2000]]")});
  EXPECT_GE(mesh.least_angle, 25);
  EXPECT_NEAR(mesh.lengths.at("open"), 2 * 5000 + 2 * 4000, 10);
  EXPECT_NEAR(mesh.lengths.at("land"), 5000 + 4000, 10);
  EXPECT_NEAR(mesh.lengths.at("river"), 1000, 60);
}

TEST_F(Seas, AreRefusedWithARemedy) {
  const auto refused = [&](const Sets &sets) { return test::refusal(prm(), beach + sets); };
  EXPECT_THAT(refused({"Mesh/Sea=5"}), AllOf(HasSubstr("nowhere below"), HasSubstr("with down")));
  EXPECT_THAT(refused({"Mesh/Sea=if(abs(y-3000)<50,-1,1)"}), HasSubstr("Lower 'Smallest cell'"));
  EXPECT_THAT(refused({"Mesh/Largest cell=100"}), HasSubstr("is below 'Smallest cell'"));
  EXPECT_THAT(refused({"Mesh/Upper corner=4,3"}), HasSubstr("Coordinates = geographic"));
  EXPECT_THAT(refused({"Mesh/Smallest cell=0.001"}), HasSubstr("which are in metres"));
  EXPECT_THAT(refused({"Mesh/Smallest cell=0.5", "Mesh/Largest cell=0.5"}), HasSubstr("above the limit"));
  EXPECT_THAT(refused({"Mesh/Cell size=x-100"}), HasSubstr("must be above 0"));
  EXPECT_THAT(refused({"Mesh/Sea=" + written("small.asc", ragged_relief(1, {}, 100))}),
              AllOf(HasSubstr("small.asc"), HasSubstr("does not cover")));
  EXPECT_THAT(test::refusal(prm(), {"Mesh/Sea=-1"}), HasSubstr("Set 'Lower corner'"));
}

TEST_F(Seas, GiveOneTideOnAnyRanksAndAcrossAResumeAndAdapt) {
  const Sets tide{"Mesh/Sea=" + written("relief.asc", ragged_relief(3, {}, 100)),
                  "Mesh/Smallest cell=200",
                  "Boundaries/open/Type=elevation",
                  "Boundaries/open/Elevation=0.3*sin(t/600)",
                  "Physics/Friction law=manning",
                  "Physics/Friction coefficient=0.025",
                  "Output/Report=false",
                  "Output/Interval=300",
                  "Checkpoint/Interval=300",
                  "End time=600"};
  const Summary whole = scratch.run(prm(), tide, "whole");
  expect_sound(whole);
  EXPECT_GT(whole.volume.inflow, 1e6);
  scratch.run(prm(), tide + Sets{"End time=300"}, "parts");
  ASSERT_EQ(scratch.shoal(prm().string() + " --resume --output parts", tide, 2).status, 0);
  EXPECT_NEAR(read_json(scratch / "parts/summary.json")["volume"]["final"].get<double>() / whole.volume.final, 1,
              1e-10);

  const Summary adapted =
      simulate(prm(), tide + Sets{scheme("godunov"), quadrilaterals, "Adaptivity/Levels=1"}).summary;
  EXPECT_NEAR(adapted.volume.inflow / whole.volume.inflow, 1, 0.15);
}

using Polygons = Seas;

TEST_F(Polygons, LoseTheirNecksAndSharpTips) {
  // Two rooms with a neck of a millimetre between them.
  const Meshed rooms({"Mesh/Cell size=100", polygon("[[0,0],[900,0],[1000,499.9995],[1100,0],[2000,0],[2000,1000],"
                                                    "[1100,1000],[1000,500.0005],[900,1000],[0,1000],[0,0]]")});
  EXPECT_GE(rooms.least_angle, 25);
  EXPECT_GT(rooms.shortest, 10);
  EXPECT_NEAR(rooms.area / 1.9e6, 1, 1e-3);
  EXPECT_FALSE(rooms.holds({1000, 500}));

  const Meshed wedge({"Mesh/Cell size=100", polygon("[[0,0],[3000,0],[3000,400],[0,0]]")});
  EXPECT_GE(wedge.least_angle, 25);
  EXPECT_GT(wedge.shortest, 10);
  EXPECT_NEAR(wedge.area / 6e5, 1, 0.01);
}

TEST_F(Polygons, KeepThinWallsAndANarrowDomain) {
  const Meshed walled({"Mesh/Cell size=10", polygon("[[0,0],[100,0],[100,100],[0,100],[0,0]],"
                                                    "[[50,20],[50.2,20],[50.2,80],[50,80],[50,20]]")});
  EXPECT_GE(walled.least_angle, 25);
  EXPECT_GT(walled.shortest, 2);
  EXPECT_NEAR(walled.lengths.at("edge"), 400 + 120, 0.5);

  const Meshed flume({"Mesh/Cell size=20", polygon("[[0,0],[100,0],[100,1],[0,1],[0,0]]")});
  EXPECT_GE(flume.least_angle, 25);
  EXPECT_NEAR(flume.area, 100, 5);
}

TEST_F(Polygons, KeepTheirSliversForACheckpointThatHasThem) {
  const Case the_case(ParameterFile(prm(), {"Mesh/Cell size=100", polygon("[[0,0],[3000,0],[3000,400],[0,0]]")}));
  MeshSettings settings = the_case.mesh_settings;
  const auto gis = std::make_shared<GisSettings>(*settings.gis);
  settings.gis = gis;
  // First as for a checkpoint that carries no mesh, then for one that carries that mesh, and then for a new run.
  gis->is_unmended = true;
  EXPECT_EQ(Mesh(settings).lower.x, 0);
  gis->is_unmended = false;
  EXPECT_EQ(Mesh(settings).lower.x, 0);
  *settings.generated = {};
  EXPECT_GT(Mesh(settings).lower.x, 50);
}

TEST_F(Polygons, FromTheContoursOfWholeMetresKeepTheirAngles) {
  for (unsigned seed = 1; seed <= 3; ++seed) {
    scratch.write("relief.asc", ragged_relief(seed, {5e5, 4e6}, 100));
    shell("rm -f all.gpkg sea.gpkg && gdal_contour -q -p -amax top -fl 0 relief.asc all.gpkg && "
          "ogr2ogr -where 'top <= 0' -a_srs EPSG:32616 sea.gpkg all.gpkg");
    const Meshed mesh({"Mesh/Domain=file:" + (scratch / "sea.gpkg").string(), "Mesh/Cell size=250"});
    EXPECT_GE(mesh.least_angle, 25) << seed;
    EXPECT_GT(mesh.shortest, 20) << seed;
  }
}

} // namespace
} // namespace shoal::test
