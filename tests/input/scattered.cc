#include "input/fields.h"

#include <random>

namespace shoal::test {
namespace {

TEST(Points, GiveAPlaneBackWhereverTheyLie) {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> unit(0, 1);
  const auto plane = [](Vec2 point) { return 1 + 2 * point.x - 3 * point.y; };
  for (const bool on_lattice : {false, true}) {
    const auto place = [&] {
      const Vec2 point{unit(random), unit(random)};
      return on_lattice ? Vec2{std::round(8 * point.x), std::round(8 * point.y)} / 8 : point;
    };
    std::vector<Vec2> points{{0, 0}, {1, 0}, {0, 1}, {1, 1}};
    while (points.size() < 300) points.push_back(place());
    std::vector<double> values(points.size());
    std::transform(points.begin(), points.end(), values.begin(), plane);
    const Field::Source source = scattered_source(points, values, false);
    for (int round = 0; round < 500; ++round) {
      const Vec2 point = 0.5 * (place() + place());
      ASSERT_NEAR(source.value(point, 0), plane(point), 1e-9);
      ASSERT_NEAR(source.value({point.x, 5}, 0), plane({point.x, 1}), 1e-9);
    }
  }
}

TEST(Points, CountLongitudesModulo360) {
  const Fields fields;
  EXPECT_NEAR(fields.table("lon,lat,z\n179,0,0\n-179,0,2\n179,1,0\n-179,1,2\n", on_globe(in("m")))({180.5, 0.5}), 1.5,
              1e-12);
  EXPECT_NEAR(fields.table("lat,lon,z\n0,284,0\n0,286,2\n1,284,0\n", on_globe(in("m")))({-75.5, 0.1}), 0.5, 1e-12);
  std::string globe = "lon,lat,z\n";
  for (int lon = 0; lon < 360; lon += 10) globe += fmt::format("{0},0,{0}\n{0},10,{0}\n", lon);
  for (const auto &[lon, value] : {std::pair{-5., 175.}, {5, 5}, {15, 15}})
    EXPECT_NEAR(fields.table(globe, on_globe(in("m")))({lon, 5}), value, 1e-9);
}

TEST(Points, FarFromTheMeshAreRefused) {
  const Fields fields;
  const auto bed = [&](const std::string &text) {
    return refusal(prm(), {"Bed/Elevation=file:" + fields.scratch.write("bed.xyz", text).string()});
  };
  EXPECT_EQ(bed("0.1 0.1 -1\n0.9 0.1 -2\n0.5 0.9 -3\n"), "");
  EXPECT_THAT(log::warnings(), testing::IsEmpty());
  EXPECT_THAT(bed("x,y,z\n50,50,-1\n51,50,-2\n50,51,-3\n"),
              AllOf(HasSubstr("bed.xyz"), HasSubstr("do not cover the mesh")));
  EXPECT_THAT(bed("x,y,z\n0,0,-1\n1,0,-9999\n0,1,-3\n"), AllOf(HasSubstr("bed.xyz:3"), HasSubstr("'-9999'")));
  // One depth is the same everywhere, so its place does no harm.
  EXPECT_EQ(bed("x,y,z\n50,50,-1\n"), "");
}

TEST(Points, WithTheDatesOfTheirSurveyAreStillABed) {
  const Fields fields;
  EXPECT_DOUBLE_EQ(
      fields.table("date,x,y,depth [ft below MSL]\n2020-01-02,0,0,10\n2020-01-01,2,0,30\n2020-01-05,0,2,10\n",
                   as_bed())({1, 0.5}),
      -6.096);
}

} // namespace
} // namespace shoal::test
