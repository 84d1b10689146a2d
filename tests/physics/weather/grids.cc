#include "input/fields.h"
#include "physics/weather/air.h"

#include <shoal/base/log.h>
#include <shoal/base/text.h>

namespace shoal::test {
namespace {

// Interpolation is exact for this weather, which is linear in place and time.
Air linear_air(Vec2 place, double hours) {
  const Vec2 p = place - Vec2{-60, 25};
  return {{10 + 2 * p.x + hours, -4 + 3 * p.y}, 100000 + 100 * p.x - 200 * p.y - 50 * hours};
}

class Grids : public testing::Test, protected Fields {
protected:
  std::string file(const std::string &parameter, const std::string &name) const {
    return "Physics/Weather/" + parameter + " file=" + (scratch / name).string();
  }
  Sets text_grid(const std::string &name, const std::array<Vec2, 2> &corners, double spacing, double gust) const {
    std::string winds = "Oceanweather WIN/PRE Format\n";
    std::string pressures = winds;
    for (const int hour : {0, 6}) {
      winds += oceanweather_record(corners[hour / 6], spacing, hour,
                                   {[&](Vec2 p) { return linear_air(p, hour).wind.x + gust; },
                                    [&](Vec2 p) { return linear_air(p, hour).wind.y; }});
      pressures += oceanweather_record(corners[hour / 6], spacing, hour,
                                       {[&](Vec2 p) { return linear_air(p, hour).pressure / 100; }});
    }
    scratch.write(name + ".win", winds);
    scratch.write(name + ".pre", pressures);
    return {file(name + "/Wind", name + ".win"), file(name + "/Pressure", name + ".pre")};
  }
  /// The CDL of that weather's values at the points of each of two records, six hours apart.
  static std::string values(const std::vector<Vec2> &first, const std::vector<Vec2> &second, double gust = 0) {
    std::array<std::vector<double>, 3> all;
    for (const int hour : {0, 6})
      for (const Vec2 point : hour == 0 ? first : second) {
        all[0].push_back(linear_air(point, hour).wind.x + gust);
        all[1].push_back(linear_air(point, hour).wind.y);
        all[2].push_back(linear_air(point, hour).pressure / 100);
      }
    return fmt::format("time=0,360; U10={}; V10={}; PSFC={};", fmt::join(all[0], ","), fmt::join(all[1], ","),
                       fmt::join(all[2], ","));
  }
  static void expect_linear(const Sky &sky, Vec2 point, double hours, double gust = 0, double tolerance = 1e-6) {
    const Air air = linear_air(point, hours);
    expect_air(sky.at(point, 3600 * hours), air.wind + Vec2{gust, 0}, air.pressure, tolerance);
  }

  const std::string variables = R"(int time(time); time:units="minutes since 2030-09-10T00:00:00";
                                   double U10(time,j,i), V10(time,j,i), PSFC(time,j,i); PSFC:units="mb";)";
  const std::vector<Vec2> corners{{-62, 23}, {-58, 23}, {-62, 27}, {-58, 27}};
};

TEST_F(Grids, OceanweathersTextMayBeNestedAndMove) {
  const Sky sky(open_sea + text_grid("basin", {{{-62, 23}, {-62, 23}}}, 2, 0) +
                text_grid("storm", {{{-60.5, 24.5}, {-60.25, 24.5}}}, 0.5, 5));
  expect_linear(sky, {-60.8, 24.2}, 2);
  expect_linear(sky, {-60, 25.1}, 2, 5);
  // The inner grid leaves this point.
  expect_linear(sky, {-60.4, 25.1}, 3, 2.5);
}

TEST_F(Grids, AnUpperGridActsOnlyInItsOwnTimes) {
  const Sky sky(open_sea + text_grid("basin", {{{-62, 23}, {-62, 23}}}, 2, 0) +
                text_grid("storm", {{{-62, 23}, {-62, 23}}}, 2, 5) +
                Sets{"Physics/Weather/storm/Record interval=2 h", "Physics/Weather/storm/First record=2 h"});
  for (const double hours : {1., 1.9, 4.1, 5.}) expect_linear(sky, {-60, 25.1}, hours);
  EXPECT_NEAR(sky.at({-60, 25}, 7200).wind.x, 15, 1e-6);
}

TEST_F(Grids, WeatherThatIsNotFeltGetsAWarning) {
  const auto warnings = [](const Sets &sets) {
    log::forget_warnings();
    EXPECT_EQ(test::refusal(prm(), open_sea + sets), "");
    return join(log::warnings(), " ");
  };
  const std::string calm = "Physics/Weather/Calm where missing=true";
  const Sets basin = text_grid("basin", {{{-62, 23}, {-62, 23}}}, 2, 0);
  EXPECT_EQ(warnings(basin), "");
  EXPECT_THAT(warnings(basin + text_grid("far", {{{62, 23}, {62, 23}}}, 2, 0)),
              AllOf(HasSubstr("far.win"), HasSubstr("covers no node")));
  EXPECT_THAT(warnings(basin + Sets{calm, "End time=7 h"}), HasSubstr("ends at t = 21600"));
  write_netcdf(replaced("dimensions: time=2; j=2; i=2; variables: " + variables +
                            "double lon(i), lat(j); data: lon=298,302; lat=23,27;" + values(corners, corners),
                        "PSFC", "air_p"));
  EXPECT_THAT(test::refusal(prm(), open_sea + Sets{file("grid/Wind", "data.nc")}), HasSubstr("'Variables'"));

  EXPECT_THAT(test::refusal(prm(), open_sea + basin + Sets{"Physics/Reference pressure=1013"}), HasSubstr("in Pa"));
}

TEST_F(Grids, NetcdfMayBeRectangularOrCurved) {
  const Sets sets = open_sea + Sets{file("grid/Wind", "data.nc")};
  const std::string head = "dimensions: time=2; j=2; i=2; variables: " + variables;
  const std::vector<Vec2> falling{corners[2], corners[3], corners[0], corners[1]};
  write_netcdf(head + "double lon(i), lat(j); data: lon=298,302; lat=27,23;" + values(falling, falling));
  expect_linear(Sky(sets), {-60.8, 24.2}, 2);
  const std::vector<Vec2> skewed{{-63, 22}, {-57, 23}, {-62, 27}, {-58, 29}};
  write_netcdf(head + "double lon(j,i), lat(j,i); data: lon=-63,-57,-62,-58; lat=22,23,27,29;" +
               values(skewed, skewed));
  expect_linear(Sky(sets), {-60.8, 24.2}, 2);
}

TEST_F(Grids, OceanweathersNetcdfCarriesAGridAlongWithItsStorm) {
  const std::string head = "dimensions: time=2; j=2; i=2; variables: " + variables;
  write_netcdf(
      R"(:group_order="Main Storm"; group: Main {)" + head +
          "double lon(j,i), lat(j,i); data: lon=-62,-58,-62,-58; lat=23,23,27,27;" + values(corners, corners) +
          "} group: Storm {" + head +
          R"(double lon(time,j,i), lat(time,j,i); data: time=0,360; lon=-61,-60.5,-61,-60.5,-60,-59.5,-60,-59.5;
                      lat=25,25,26,26,25,25,26,26; U10=30,30,30,30,30,30,30,30; V10=0,0,0,0,0,0,0,0;
                      PSFC=950,960,950,960,950,960,950,960; })",
      "netCDF-4");
  const Sky sky(open_sea + Sets{file("grids/Wind", "data.nc")});
  expect_air(sky.at({-60.25, 25.5}, 3 * 3600), {30, 0}, 95500, 1e-6);
  EXPECT_NEAR(sky.at({-60.75, 25.5}, 3 * 3600).pressure, linear_air({-60.75, 25.5}, 3).pressure, 1e-4);
}

TEST_F(Grids, GribGoesByItsMessagesNamesAndDates) {
  for (const int hour : {6, 0})
    for (const int k : {2, 0, 1}) {
      std::string text = "ncols 3\nnrows 3\nxllcenter -62\nyllcenter 23\ncellsize 2\n";
      for (const double y : {27, 25, 23})
        for (const double x : {-62, -60, -58}) {
          const Air air = linear_air({x, y}, hour);
          text += fmt::format("{:.1f} ", std::array{air.wind.x, air.wind.y, air.pressure}[k]);
        }
      scratch.write("field.asc", text + "\n");
      // The product's category and number, its hours after the reference time, and its level.
      shell(fmt::format(
          "gdal_translate -q -of GRIB -a_srs EPSG:4326 -co DISCIPLINE=0 -co IDS=REF_TIME=2030-09-10T00:00:00Z "
          "-co PDS_PDTN=0 -co 'PDS_TEMPLATE_ASSEMBLED_VALUES={} 2 0 96 0 0 1 {} {} 255 0 0' "
          "field.asc one.grb2 && cat one.grb2 >> all.grb2",
          std::array{"2 2", "2 3", "3 1"}[k], hour, k < 2 ? "103 0 10" : "101 0 0"));
    }
  expect_linear(Sky(open_sea + Sets{file("grid/Wind", "all.grb2")}), {-60.8, 24.2}, 2, 0, 1e-4);
}

TEST_F(Grids, GapsAreRefusedUnlessTheyMayBeCalm) {
  const Sets small = open_sea + text_grid("storm", {{{-60.5, 24.5}, {-60.5, 24.5}}}, 0.5, 0);
  EXPECT_THAT(test::refusal(prm(), small), HasSubstr("Calm where missing"));
  expect_air(Sky(small + Sets{"Physics/Weather/Calm where missing=true"}).at({-60.8, 24.2}, 3600), {}, 101325);
  const Sets whole = open_sea + text_grid("basin", {{{-62, 23}, {-62, 23}}}, 2, 0);
  EXPECT_EQ(test::refusal(prm(), whole), "");
  EXPECT_NE(test::refusal(prm(), whole + Sets{"End time=7 h"}), "");
  scratch.write("basin.win", replaced(read_text(scratch / "basin.win"), "  20.00000", "  2O.00000"));
  EXPECT_THAT(test::refusal(prm(), whole), HasSubstr("basin.win:8"));
}

} // namespace
} // namespace shoal::test
