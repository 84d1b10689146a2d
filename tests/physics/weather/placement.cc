// Weather, rotation and tides are the same on the ground, whatever the mesh's and the file's coordinates.

#include "input/grib_files.h"
#include "physics/weather/air.h"

#include "input/coordinates/georeference.h"

namespace shoal::test {
namespace {

/// 200 km west of the middle of UTM zone 21N, at about 59 W and 25 N.
const Sets projected{
    "Start date=2024-03-01",          "End time=1 h",   "Mesh/CRS=EPSG:32621", "Mesh/Lower corner=280e3,2750e3",
    "Mesh/Upper corner=320e3,2790e3", "Mesh/Cells=2,2", "Bed/Elevation=-100"};
const Sets in_degrees = open_sea + Sets{"Start date=2024-03-01", "End time=1 h"};
constexpr Vec2 middle{300e3, 2770e3};

Vec2 degrees_of(Vec2 point, const char *system = "EPSG:32621") {
  return transformation(*Crs::from_text(system), *Crs::from_text("EPSG:4326"), {})(point);
}

/// The grid's convergence, to first order in the distance from the zone's meridian.
Vec2 east_in_zone(Vec2 place, double meridian) {
  const double angle = degree * (place.x - meridian) * std::sin(degree * place.y);
  return {std::cos(angle), std::sin(angle)};
}

class Placed : public testing::Test, protected Fields {
protected:
  std::string set(const std::string &parameter, const std::string &name) const {
    return "Physics/" + parameter + "=file:" + (scratch / name).string();
  }
  /// Steady weather on 2 by 2 points.
  void write_weather(const std::string &variables, const std::string &data) const {
    write_netcdf(
        R"(dimensions: time=2; j=2; i=2; variables: double time(time), U10(time,j,i), V10(time,j,i); time:units="hours since 2024-03-01"; )" +
        variables + " data: time=0,1; U10=20,20,20,20,20,20,20,20; V10=0,0,0,0,0,0,0,0; " + data);
  }
};

TEST_F(Placed, AStormOnAProjectedMeshIsThatOnTheGlobe) {
  scratch.write("track.dat",
                "AL, 01, 2024030100, , BEST, 0, 250N, 595W, 100, 950, HU, 0, , 0, 0, 0, 0, 1010, 200, 20\n"
                "AL, 01, 2024030106, , BEST, 0, 255N, 598W, 100, 950, HU, 0, , 0, 0, 0, 0, 1010, 200, 20\n");
  const Sets storm{set("Storm/Track", "track.dat"), "Physics/Tidal potential/Constituents=M2,K1"};
  const Sky flat(projected + storm);
  const Sky round(in_degrees + storm);
  const Vec2 place = degrees_of(middle);
  const Air air = round.at(place, 0);
  EXPECT_GT(norm(air.wind), 30);
  expect_air(flat.at(middle, 0), from_axis(east_in_zone(place, -57), air.wind), air.pressure, 1e-3);
  EXPECT_NEAR(flat.the_case.problem.head(middle, 0), round.the_case.problem.head(place, 0), 1e-9);
  EXPECT_NEAR(flat.the_case.problem.coriolis(middle), 2 * earth_rotation * std::sin(degree * place.y), 1e-15);
  const Sky small(projected + Sets{"Mesh/Upper corner=281e3,2751e3"});
  EXPECT_NEAR(small.the_case.problem.coriolis({}) / flat.the_case.problem.coriolis({280e3, 2750e3}), 1, 2e-3);
}

TEST_F(Placed, AGridInAnotherProjectionIsMovedAndTurnedAsWeatherAndAsFields) {
  write_weather(R"(double x(i), y(j), msl(time,j,i); int crs; crs:crs_wkt="EPSG:32620"; msl:grid_mapping="crs";
                   U10:grid_mapping="crs"; V10:grid_mapping="crs";)",
                "x=8e5,1e6; y=2.7e6,2.9e6; msl=99000,101000,99000,101000,99000,101000,99000,101000;");
  const Vec2 place = degrees_of(middle);
  const double own_x = transformation(*Crs::from_text("EPSG:32621"), *Crs::from_text("EPSG:32620"), {})(middle).x;
  const Vec2 east_in_file = east_in_zone(place, -63);
  const Vec2 wind = from_axis(east_in_zone(place, -57), 20 * Vec2{east_in_file.x, -east_in_file.y});
  for (const Sets &sets : {Sets{set("Weather/a/Wind file", "data.nc")},
                           Sets{set("Wind velocity x", "data.nc[U10]"), set("Wind velocity y", "data.nc[V10]"),
                                set("Atmospheric pressure", "data.nc[msl]")}})
    expect_air(Sky(projected + sets).at(middle, 0), wind, 99000 + (own_x - 8e5) / 100, 2e-3);
  expect_air(Sky(in_degrees + Sets{set("Weather/a/Wind file", "data.nc with axes = earth"),
                                   "Physics/Weather/Calm where missing=true"})
                 .at(place, 0),
             {20, 0}, 99000 + (own_x - 8e5) / 100, 1e-3);
}

TEST_F(Placed, WindsAlongAGridAreTurnedByWhatTheFileStates) {
  // The rows run to the north-east.
  const std::string points = "double lon(j,i), lat(j,i);";
  const double stretch = 1 / std::cos(25 * degree);
  const std::string diamond = fmt::format("lon=-60,{},{},-60; lat=22,25,25,28;", -60 + 3 * stretch, -60 - 3 * stretch);
  const auto wind = [&](const std::string &variables, const std::string &data = "") {
    write_weather(points + variables, diamond + data);
    return Sky(in_degrees + Sets{set("Weather/a/Wind file", "data.nc")}).at({-60, 25}, 0).wind;
  };
  EXPECT_NEAR(norm(wind("") - Vec2{20, 0}), 0, 1e-9);
  for (const char *statement : {R"(U10:standard_name="x_wind";)", "U10:GRIB_uvRelativeToGrid=1;", ":MAP_PROJ=1;"})
    EXPECT_NEAR(norm(wind(statement) - std::sqrt(200) * Vec2{1, 1}), 0, 0.05) << statement;
  EXPECT_NEAR(norm(wind("double COSALPHA(j,i), SINALPHA(j,i);", "COSALPHA=.8,.8,.8,.8; SINALPHA=-.6,-.6,-.6,-.6;") -
                   Vec2{16, -12}),
              0, 1e-9);
}

TEST_F(Placed, PressureAtTheGroundIsReducedOrRefused) {
  // The standard atmosphere has 95,461 Pa at 500 m.
  const std::string data = "lon=-62,-58; lat=23,27; sp=101325,95461,101325,95461,101325,95461,101325,95461;";
  write_weather("double lon(i), lat(j), sp(time,j,i);", data);
  for (const std::string &sets : {set("Weather/a/Wind file", "data.nc"), set("Atmospheric pressure", "data.nc[sp]")})
    EXPECT_THAT(test::refusal(prm(), in_degrees + Sets{sets}), HasSubstr("surface pressure"));
  EXPECT_NEAR(Sky(in_degrees + Sets{set("Weather/a/Wind file", "data.nc with sea level")}).at({-60, 25}, 0).pressure,
              98393, 1e-6);
  write_weather("double lon(i), lat(j), sp(time,j,i), orog(j,i);", data + "orog=0,500,0,500;");
  for (const std::string &sets : {set("Weather/a/Wind file", "data.nc"), set("Atmospheric pressure", "data.nc[sp]")})
    EXPECT_NEAR(Sky(in_degrees + Sets{sets}).at({-60, 25}, 0).pressure, 101325, 2);
}

TEST_F(Placed, EachGribMessageHasItsOwnGridAndUnit) {
  for (const int hour : {0, 1}) {
    const Vec2 corner{hour == 0 ? -40. : -62., 23};
    GribMessage{"2 2", 20, hour, 0, {}, "103 0 10", corner}.append_to(*this, "nest.grb2");
    GribMessage{"2 3", 5, hour, 0, {}, "103 0 10", corner}.append_to(*this, "nest.grb2");
    GribMessage{"3 1", 99000, hour, 0, {}, "101 0 0", {-70, 15}, 20}.append_to(*this, "pressure.grb2");
    GribMessage{"2 17", -1, hour}.append_to(*this, "flux.grb2");
    GribMessage{"2 18", 0.5, hour}.append_to(*this, "flux.grb2");
  }
  const Sky nest(in_degrees + Sets{set("Weather/a/Wind file", "nest.grb2"),
                                   set("Weather/a/Pressure file", "pressure.grb2"),
                                   "Physics/Weather/Calm where missing=true"});
  expect_air(nest.at({-60, 25}, 0), {}, 101325);
  expect_air(nest.at({-60, 25}, 3600), {20, 5}, 99000);
  // NCEP's fluxes count upward.
  for (const Sets &sets : {Sets{set("Weather/a/Wind file", "flux.grb2"), "Physics/Weather/a/Variables=UFLX,VFLX"},
                           Sets{set("Wind stress x", "flux.grb2[UFLX]"), set("Wind stress y", "flux.grb2[VFLX]")}})
    EXPECT_NEAR(norm(Sky(in_degrees + sets).the_case.problem.wind_stress({-60, 25}, 0) - Vec2{1e-3, -5e-4}), 0, 1e-12);
}

TEST_F(Placed, OceanweathersTextIsAFieldToo) {
  std::string text;
  for (const int hour : {0, 6})
    text += oceanweather_record({-62, 23}, 2, hour, {[&](Vec2 p) { return 1060 + p.x + hour; }});
  scratch.write("fort.221", text);
  EXPECT_NEAR(Sky(open_sea + Sets{set("Atmospheric pressure", "fort.221")}).at({-60.5, 25}, 3600).pressure, 100050,
              1e-6);
}

TEST_F(Placed, ADomainInWebMercatorHasTheLengthsOfTheGround) {
  scratch.write(
      "area.geojson",
      R"({"type":"FeatureCollection","crs":{"type":"name","properties":{"name":"EPSG:3857"}},"features":[{"type":"Feature",
      "properties":{},"geometry":{"type":"Polygon","coordinates":[[[1e6,84e5],[1.002e6,84e5],[1.002e6,84.02e5],[1e6,84.02e5],[1e6,84e5]]]}}]})");
  scratch.write("area.asc", "ncols 100\nnrows 100\nxllcorner 1e6\nyllcorner 84e5\ncellsize 20\n" +
                                join(Sets(10000, "1"), " ") + "\n");
  scratch.write("area.prj", "EPSG:3857");
  const double side = 2000 * std::cos(degree * degrees_of({1e6, 84.01e5}, "EPSG:3857").y);
  for (const auto &[name, size, tolerance] : {std::tuple{"area.geojson", "200", 0.005}, {"area.asc", "auto", 0.03}}) {
    const Sets sets{scheme("godunov"),
                    "End time=0.01",
                    "Mesh/Domain=" + (scratch / name).string(),
                    std::string("Mesh/Cell size=") + size,
                    "Bed/Elevation=-1",
                    "Initial condition/Elevation=0"};
    EXPECT_NEAR(simulate(prm(), sets).summary.volume.initial / square(side), 1, tolerance) << name;
    EXPECT_THAT(test::refusal(prm(), sets + Sets{"Bed/Elevation=-x/1e6"}), HasSubstr("set CRS = EPSG:32632"));
  }
}

} // namespace
} // namespace shoal::test
