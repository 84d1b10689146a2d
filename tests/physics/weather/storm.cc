#include "physics/weather/air.h"

#include <shoal/base/log.h>
#include <shoal/base/text.h>
#include <shoal/physics/weather/track.h>

namespace shoal::test {
namespace {

const std::string standing =
    "AL, 01, 2030091000, , BEST, 0, 250N, 600W, 100, 950, HU, 0, , 0, 0, 0, 0, 1010, 200, 20\n"
    "AL, 01, 2030091006, , BEST, 0, 250N, 600W, 100, 950, HU, 0, , 0, 0, 0, 0, 1010, 200, 20\n";
const std::string atcf =
    "AL, 01, 2030091000, , BEST, 0, 250N, 600W, 100, 950, HU, 34, NEQ, 150, 120, 80, 100, 1010, 200, 20\n"
    "AL, 01, 2030091000, , BEST, 0, 250N, 600W, 100, 950, HU, 64, NEQ, 50, 40, 30, 35, 1010, 200, 20\n"
    "AL, 01, 2030091006, , BEST, 0, 258N, 605W, 110, 940, HU, 34, NEQ, 160, 130, 90, 110, 1010, 200, 15\n"
    "AL, 01, 2030091006, , BEST, 0, 258N, 605W, 110, 940, HU, 64, NEQ, 55, 45, 30, 40, 1010, 200, 15\n";
const std::string hurdat =
    "AL012030, INVENTED, 2,\n"
    "20300910, 0000, , HU, 25.0N, 60.0W, 100, 950, 150, 120, 80, 100, 0, 0, 0, 0, 50, 40, 30, 35, 20\n"
    "20300910, 0600, , HU, 25.8N, 60.5W, 110, 940, 160, 130, 90, 110, 0, 0, 0, 0, 55, 45, 30, 40, 15\n";

class Storms : public testing::Test {
protected:
  Sets with(const std::string &track, const std::string &model = "holland") const {
    return open_sea + Sets{"Physics/Storm/Track=file:" + scratch.write("track.dat", track).string(),
                           "Physics/Storm/Model=" + model};
  }
  Scratch scratch;
};

TEST_F(Storms, HollandsVortexPeaksAtItsRadiusAndIsInBalance) {
  const Sky sky(with(standing) +
                Sets{"Physics/Storm/Averaging factor=1", "Physics/Storm/holland/Coriolis parameter=0"});
  const auto north = [&](double r) { return sky.at({-60, 25 + r / Metric::earth_radius / degree}, 0); };
  expect_air(north(20 * nautical_mile), {-100 * knot, 0}, 95000 + 6325 / std::numbers::e, 1e-6);
  // V^2 / r = p' / rho, above the boundary layer.
  for (const double r : {2e4, 6e4, 2e5})
    EXPECT_NEAR(square(north(r).wind.x / 0.9) / r * 1.225 / ((north(r + 1).pressure - north(r - 1).pressure) / 2), 1,
                1e-5);
}

TEST_F(Storms, DoubtfulTracksAreNamed) {
  const auto objections = [&](const std::string &track) {
    log::forget_warnings();
    const std::string error = refusal(prm(), with(track));
    return error + join(log::warnings(), " ");
  };
  EXPECT_EQ(objections(atcf), "");
  EXPECT_THAT(objections(replaced(standing, "600W", "600E")), HasSubstr("km from the mesh"));
  EXPECT_THAT(objections(replaced(atcf, "258N", "358N")), HasSubstr("moves about as fast"));
  EXPECT_THAT(objections(replaced(standing, " 950,", " 1020,")), HasSubstr("no low"));
  EXPECT_THAT(objections(replaced(atcf, "200, 15", "200, 999")), HasSubstr("radius of greatest wind is missing"));
  EXPECT_THAT(objections(standing + "AL, 01, 2030091006, , BEST, 0, 310N, 600W, 100, 950\n"), HasSubstr("track.dat:3"));
  EXPECT_THAT(objections(replaced(standing, "2030", "2029")), HasSubstr("from 2029-09-10"));
}

TEST_F(Storms, BothFormsOfATrackGiveOneStorm) {
  for (const char *model : {"holland", "gahm"}) {
    const Air air = Sky(with(atcf, model)).at({-59.7, 25.6}, 7000);
    EXPECT_GT(norm(air.wind), 20);
    expect_air(Sky(with(hurdat, model)).at({-59.7, 25.6}, 7000), air.wind, air.pressure);
  }
}

TEST_F(Storms, GahmMeetsEachIsotachInEachQuadrant) {
  const Sky sky(with(atcf, "gahm") + Sets{"Physics/Storm/Averaging factor=1"});
  const Vec2 scale = Metric{true}.scale({-60, 25});
  for (const auto &[knots, radii] : {std::pair{34, std::array{150, 120, 80, 100}}, {64, {50, 40, 30, 35}}})
    for (std::size_t q = 0; q < 4; ++q) {
      const double bearing = pi / 4 + pi / 2 * static_cast<double>(q);
      const Vec2 offset = radii[q] * nautical_mile * Vec2{std::sin(bearing) / scale.x, std::cos(bearing) / scale.y};
      EXPECT_NEAR(norm(sky.at(Vec2{-60, 25} + offset, 0).wind) / knot, knots, 1e-3) << q;
    }
}

TEST_F(Storms, ASouthernStormIsTheMirrorImage) {
  const Sets options{"Physics/Storm/holland/Inflow=true", "Physics/Storm/holland/Motion=lin chavas"};
  const Air air = Sky(with(atcf) + options).at({-59.7, 25.6}, 7000);
  const Sky south(with(replaced(atcf, "N, ", "S, ")) + options +
                  Sets{"Mesh/Lower corner=-61,-26", "Mesh/Upper corner=-59,-24"});
  expect_air(south.at({-59.7, -25.6}, 7000), {air.wind.x, -air.wind.y}, air.pressure);
}

TEST_F(Storms, ATrackMayCrossTheDateLine) {
  const Air air = Sky(with(atcf)).at({-59.7, 25.6}, 7000);
  const Sky far(with(replaced(replaced(atcf, "600W", "1798W"), "605W", "1797E")) +
                Sets{"Mesh/Lower corner=179.2,24", "Mesh/Upper corner=181.2,26"});
  expect_air(far.at({180.5, 25.6}, 7000), air.wind, air.pressure, 1e-6);
}

TEST_F(Storms, WhatIsWrongWithATrackIsNamed) {
  EXPECT_THAT(refusal(prm(), with(replaced(atcf, "258N", "258"))),
              AllOf(HasSubstr("track.dat:3"), HasSubstr("latitude")));
  EXPECT_THAT(refusal(prm(), with(atcf + standing)), AllOf(HasSubstr("track.dat:5"), HasSubstr("not later")));
  EXPECT_THAT(refusal(prm(), with(hurdat + hurdat)), HasSubstr("2 storms"));
  EXPECT_NE(refusal(prm(), with(atcf) + Sets{"End time=7 h"}), "");
  EXPECT_THAT(refusal(prm(), with(atcf) + Sets{"Mesh/Coordinates=cartesian"}), HasSubstr("Map origin"));
}

// With next to no drag, the sea settles at the inverse barometer, and only if the boundary lets it.
TEST_F(Storms, EverySchemeRisesUnderALow) {
  const Sets sets = with(replaced(standing, "200, 20", "200, 60")) + Sets{"Mesh/Coordinates=cartesian",
                                                                          "Physics/Map origin=-59.5,25.5",
                                                                          "Mesh/Lower corner=0,0",
                                                                          "Mesh/Upper corner=20000,20000",
                                                                          "Mesh/Cells=8,8",
                                                                          "Physics/Wind drag=1e-12",
                                                                          "Physics/Ramp time=1 h",
                                                                          "Physics/Friction law=linear",
                                                                          "Physics/Friction coefficient=0.003",
                                                                          "Boundaries/left/Type=elevation",
                                                                          "Boundaries/left/Elevation=0",
                                                                          "Output/Gauges=g:15000,10000"};
  for (const std::string &name : all_schemes) {
    expect_sound(scratch.run(prm(), sets + Sets{scheme(name), "Boundaries/left/Inverse barometer=true"}));
    Columns gauges = read_columns(scratch / "output/gauges.csv");
    const double rise = (101325 - gauges.at("g_pressure").back()) / 9810;
    EXPECT_GT(rise, 0.3);
    EXPECT_NEAR(gauges["g_elevation"].back(), rise, 0.003) << name;
  }
  scratch.run(prm(), sets);
  EXPECT_LT(read_columns(scratch / "output/gauges.csv").at("g_elevation").back(), 0);
}

TEST_F(Storms, AResumedRunOnTwoRanksHasTheSameSurge) {
  const Sets sets =
      with(atcf, "gahm") + Sets{"Mesh/Cells=12,12",    "Output/Gauges=g:-59.7,25.6", "Output/Gauge interval=1 h",
                                "Output/Interval=1 h", "Checkpoint/Interval=3 h",    "Scheme/Time step=60"};
  scratch.run(prm(), sets, "whole");
  ASSERT_EQ(scratch.shoal(prm().string(), sets + Sets{"End time=3 h"}).status, 0);
  ASSERT_EQ(scratch.shoal("run --resume " + prm().string(), sets, 2).status, 0);
  for (const char *column : {"g_elevation", "g_wind_u"})
    EXPECT_LT(largest_difference(read_columns(scratch / "whole/gauges.csv").at(column),
                                 read_columns(scratch / "output/gauges.csv").at(column)),
              1e-9);
}

} // namespace
} // namespace shoal::test
