#include "physics/weather/air.h"

#include <shoal/base/text.h>

namespace shoal::test {
namespace {

/// A storm with a radius of 20 nautical miles goes north along 60 W, and is at 25 N after three hours.
class Surges : public testing::Test {
protected:
  Sets storm(const std::string &first = "245N", const std::string &last = "255N") const {
    const auto fix = [](const char *date, const std::string &latitude) {
      return fmt::format("AL, 01, {}, , BEST, 0, {}, 600W, 130, 930, HU, 34, NEQ, 99, 90, 70, 80, 1010, 200, 20\n",
                         date, latitude);
    };
    return {"Physics/Storm/Track=file:" +
            scratch
                .write("track.dat",
                       fix("2030091000", first) + fix("2030091003", "250" + first.substr(3)) + fix("2030091006", last))
                .string()};
  }

  /// On 9 by 9 points half a degree apart, at 0, 3 and 6 hours: an east wind, and a pressure [hPa] of place and hour.
  Sets grid(double wind, const std::function<double(Vec2, double)> &pressure) const {
    Sets pressures;
    for (const double hour : {0, 3, 6})
      for (int k = 0; k < 81; ++k)
        pressures.push_back(std::to_string(pressure({-62 + 0.5 * (k % 9), 23 + 0.5 * std::floor(k / 9.)}, hour)));
    scratch.write("grid.cdl", R"(netcdf grid { dimensions: time = 3; lat = 9; lon = 9;
        variables: double time(time), lat(lat), lon(lon), u10(time, lat, lon), v10(time, lat, lon), msl(time, lat, lon);
        time:units = "hours since 2030-09-10"; u10:units = "m/s"; v10:units = "m/s"; msl:units = "hPa";
        data: time = 0, 3, 6; lat = 23, 23.5, 24, 24.5, 25, 25.5, 26, 26.5, 27;
        lon = -62, -61.5, -61, -60.5, -60, -59.5, -59, -58.5, -58; u10 = )" +
                                  join(Sets(243, std::to_string(wind))) + "; v10 = " + join(Sets(243, "0")) +
                                  "; msl = " + join(pressures) + "; }");
    EXPECT_EQ(scratch.shell("ncgen -o grid.nc grid.cdl").status, 0);
    return {"Physics/Weather/grid/Wind file=" + (scratch / "grid.nc").string()};
  }
  Sets breeze() const {
    return grid(8, [](Vec2 /*place*/, double /*hour*/) { return 1005; });
  }

  static Vec2 stress(const Sky &sky, Vec2 point) { return sky.the_case.problem.wind_stress(point, noon); }
  static double drag(const Sky &sky, Vec2 point) {
    return norm(stress(sky, point)) / (1.225e-3 * square(norm(sky.at(point, noon).wind)));
  }
  /// So many degrees from the eye, at a bearing.
  static Vec2 from_eye(double distance, double bearing) {
    return Vec2{-60, 25} + distance * Vec2{std::sin(degree * bearing), std::cos(degree * bearing)};
  }

  static constexpr double noon = 3 * 3600;
  const Sets powell{"Physics/Wind drag law=powell"};
  Scratch scratch;
};

TEST_F(Surges, AVortexGivesWayToTheGridsBetweenTwoRadii) {
  const Sky vortex(open_sea + storm());
  const Sky grids(open_sea + breeze());
  const Sets sets = open_sea + storm() + breeze() + Sets{"Physics/Storm/Blend radii=1, 2"};
  const Sky both(sets);
  const auto north = [](double radii) { return from_eye(radii * 20 * 1852 / (earth_radius * degree), 0); };
  expect_air(both.at(north(0.9), noon), vortex.at(north(0.9), noon).wind, vortex.at(north(0.9), noon).pressure);
  expect_air(both.at(north(2.1), noon), {8, 0}, 100500);
  const Vec2 between = north(1.25);
  EXPECT_LT(norm(stress(both, between) - 0.75 * stress(vortex, between) - 0.25 * stress(grids, between)), 1e-9);
  EXPECT_NEAR(both.at(between, noon).pressure, 0.75 * vortex.at(between, noon).pressure + 0.25 * 100500, 1e-4);
  EXPECT_THAT(refusal(prm(), sets + Sets{"Physics/Storm/Blend radii=2, 1"}), HasSubstr("inner radius first"));

  // Grids without a pressure leave the vortex its own.
  const Sky windy(sets + Sets{"Physics/Weather/grid/Variables=u10, v10"});
  expect_air(windy.at(north(2.1), noon), {8, 0}, vortex.at(north(2.1), noon).pressure);
}

TEST_F(Surges, TheGridsStandAloneWhileTheTrackHasNoStorm) {
  const Sky sky(open_sea + storm() + breeze() +
                Sets{"Start date=2030-09-09 18:00", "End time=8 h", "Physics/Storm/Calm where missing=true",
                     "Physics/Weather/grid/Record interval=4 h"});
  expect_air(sky.at({-60, 24.5}, 3600), {8, 0}, 100500);
  EXPECT_NEAR(sky.at({-60, 24.5}, 6 * 3600).pressure, 93000, 1);
}

TEST_F(Surges, PowellsDragFollowsTheLowOfAGrid) {
  const auto low = [](Vec2 place, double hour) { return 960 + 15 * norm(place - Vec2{-60, 24.5 + hour / 6}); };
  // By speed: to the right of the storm, behind it, and to its left.
  for (const auto &[speed, drags] : std::map<double, std::array<double, 3>>{
           {10, {1.42, 1.42, 1.42}}, {22, {2, 2, 1.8}}, {30, {2, 2, 4.5}}, {39, {2.4, 1.6, 2.4}}, {50, {3, 1, 1}}}) {
    const Sky sky(open_sea + grid(speed, low) + powell);
    const auto [right, rear, left] = drags;
    for (const auto &[bearing, expected] : std::map<double, double>{{10, 0.25 * right + 0.75 * left},
                                                                    {90, right},
                                                                    {150, (right + rear) / 2},
                                                                    {200, rear},
                                                                    {240, (rear + left) / 2},
                                                                    {300, left}})
      EXPECT_NEAR(1000 * drag(sky, from_eye(0.9, bearing)), expected, 0.02) << speed << " " << bearing;
  }
  // Without a low below 1000 hPa it is Garratt's.
  const Sky weak(open_sea + grid(50, [&](Vec2 place, double hour) { return low(place, hour) + 45; }) + powell);
  EXPECT_NEAR(drag(weak, from_eye(0.9, 200)), 0.0035, 1e-12);
}

TEST_F(Surges, PowellsSectorsTurnWithTheTrackAndAreMirroredInTheSouth) {
  const double radius = 1. / 3;
  const Sets strong = open_sea + powell + Sets{"Physics/Storm/Averaging factor=1.2"};
  const Sky northward(strong + storm());
  EXPECT_NEAR(drag(northward, from_eye(radius, 90)), 0.003, 1e-12);
  EXPECT_NEAR(drag(northward, from_eye(radius, 270)), 0.001, 1e-12);
  EXPECT_NEAR(drag(Sky(strong + storm("255N", "245N")), from_eye(radius, 270)), 0.003, 1e-12);
  const Sky southern(strong + storm("245S", "255S") + Sets{"Mesh/Lower corner=-61,-26", "Mesh/Upper corner=-59,-24"});
  EXPECT_NEAR(drag(southern, {-60 + radius, -25}), 0.003, 1e-12);
  EXPECT_THAT(refusal(prm(), open_sea + powell + Sets{"Physics/Wind velocity x=30"}),
              HasSubstr("needs the eye of a storm"));
  EXPECT_THAT(refusal(prm(), strong + storm() + Sets{"Physics/Wind drag=0.002"}), HasSubstr("Keep one"));
}

TEST_F(Surges, AllForcesTogetherGiveOneSurgeOnAnyRanksAndAfterAResume) {
  const Sets sets = open_sea + storm() + breeze() + powell +
                    Sets{"Mesh/Cells=12,12",
                         "Bed/Elevation=-20",
                         "Physics/Wave stress y=0.5*(x+61)",
                         "Physics/Shelter/Roughness length=0.8",
                         "Output/Gauges=shore: -59, 25.5",
                         "Output/Gauge interval=1 h",
                         "Output/Interval=0",
                         "Checkpoint/Interval=1 h",
                         "Scheme/Time step=120"};
  expect_sound(scratch.run(prm(), sets));
  const std::vector<double> whole = read_columns(scratch / "output/gauges.csv").at("shore_elevation");
  EXPECT_GT(std::ranges::max(whole) - std::ranges::min(whole), 0.1);
  const std::string run = "run " + prm().string() + " --output parts";
  ASSERT_EQ(scratch.shoal(run, sets + Sets{"End time=4 h"}, 2).status, 0);
  ASSERT_EQ(scratch.shoal(run + " --resume", sets, 2).status, 0);
  EXPECT_LT(largest_difference(read_columns(scratch / "parts/gauges.csv").at("shore_elevation"), whole), 1e-9);
}

} // namespace
} // namespace shoal::test
