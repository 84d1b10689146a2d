#include "input/grib_files.h"

#include <shoal/physics/time_means.h>

#include "input/text/units.h"

#include <random>

namespace shoal::test {
namespace {

FieldContext rain_until(double hours) {
  FieldContext context = in("m/s", 3600 * hours);
  context.meaning = FieldContext::Meaning::rain;
  return context;
}

/// In millimetres, in each hour.
std::vector<double> hourly(const Field &rain, int hours, Vec2 point = {1, 1}) {
  std::vector<double> depths;
  for (int hour = 0; hour < hours; ++hour)
    depths.push_back(std::round(1e7 * integral_over(rain, point, {3600. * hour, 3600. * (hour + 1)})) / 1e4);
  return depths;
}

std::string lattice_of(const std::string &variable, const std::string &attributes, const std::vector<double> &values,
                       const std::string &times, double spacing = 5) {
  std::vector<double> all;
  for (const double value : values) all.insert(all.end(), 4, value);
  return fmt::format(
      R"(dimensions: time={0}; x=2; y=2; two=2; variables: double x(x), y(y), time(time), ends(time,two), {1}(time,y,x);
                        time:units="hours since 2024-03-01"; {2} data: x=0,{5}; y=0,{5}; {3} {1}={4};)",
      values.size(), variable, attributes, times, fmt::join(all, ","), spacing);
}

using testing::ElementsAre;

TEST(Periods, MeansAndTotalsHoldOverTheirBounds) {
  const Fields fields;
  const std::string times = "time=1,2,4; ends=0,1, 1,2, 2,4;";
  const auto read = [&](const std::string &attributes) {
    fields.write_netcdf(lattice_of("pr", "time:bounds=\"ends\"; " + attributes, {0, 36, 8}, times));
    return hourly(fields.file("data.nc[pr]", rain_until(4)), 4);
  };
  EXPECT_THAT(read(R"(pr:units="mm/h"; pr:cell_methods="area: time: mean";)"), ElementsAre(0, 36, 8, 8));
  EXPECT_THAT(read(R"(pr:units="mm/h";)"), ElementsAre(0, 36, 8, 8));
  EXPECT_THAT(read(R"(pr:units="kg m-2"; pr:cell_methods="time: sum";)"), ElementsAre(0, 36, 4, 4));
}

TEST(Periods, Era5GathersOverAnHourAndEra5LandFromMidnight) {
  const Fields fields;
  const auto read = [&](const std::vector<double> &totals, const std::string &times, double spacing,
                        const std::string &notes = "") {
    fields.write_netcdf(lattice_of("tp", R"(tp:units="m";)", totals, times, spacing));
    return hourly(fields.file("data.nc[tp]" + notes, rain_until(3)), 3, {0.05, 0.05});
  };
  EXPECT_THAT(read({0.009, 0.002, 0.005, 0.001}, "time=0,1,2,3;", 0.25), ElementsAre(2, 5, 1));
  EXPECT_THAT(read({0.009, 0.002, 0.007, 0.008}, "time=0,1,2,3;", 0.1), ElementsAre(2, 5, 1));
  // A forecast's total goes on through midnight.
  EXPECT_THAT(error_of([&] {
                read({1, 2, 3, 4, 5, 6, 7, 8}, "time=-4,-3,-2,-1,0,1,2,3;", 0.1);
              }),
              HasSubstr("with accumulated"));
  EXPECT_THAT(error_of([&] { read({0.009, 0.006}, "time=0,3;", 0.25); }), HasSubstr("per interval"));
  EXPECT_THAT(read({0.009, 0.006}, "time=0,3;", 0.25, " with per interval"), ElementsAre(2, 2, 2));
}

TEST(Periods, GribsRunningTotalsAreTakenApart) {
  const Fields fields;
  // As GFS has them: from the start of each block of hours, and beside those from the start of the forecast.
  for (const auto &[from, to, total] : {std::tuple{0, 1, 2.}, {0, 2, 7.}, {2, 3, 1.}, {0, 3, 8.}, {2, 4, 4.}})
    GribMessage{"1 8", total, to, 0, from}.append_to(fields, "rain.grb2");
  EXPECT_THAT(hourly(fields.file("rain.grb2[APCP]", on_globe(rain_until(4))), 4, {-60, 25}), ElementsAre(2, 5, 1, 3));
}

TEST(Periods, ALaterForecastsTotalsTakeOverWhereTheyStart) {
  const Fields fields;
  // An accumulated rate is an amount.
  for (const char *product : {"1 8", "1 52"}) {
    const std::string name = replaced(product, " ", "") + ".grb2";
    for (const auto &[issued, to, total] : {std::tuple{0, 2, 2.}, {0, 4, 6.}, {0, 5, 10.}, {1, 3, 14.}})
      GribMessage{product, total, to, issued, issued}.append_to(fields, name);
    EXPECT_THAT(hourly(fields.file(name, on_globe(rain_until(5))), 5, {-60, 25}), ElementsAre(1, 7, 7, 2, 4));
  }
}

TEST(Periods, AMeanWithoutBoundsNeedsItsStamp) {
  const Fields fields;
  fields.write_netcdf(
      lattice_of("pr", R"(pr:units="mm/h"; pr:cell_methods="time: mean";)", {0, 36, 0, 4}, "time=0,1,2,3;"));
  const auto read = [&](const std::string &notes) {
    return hourly(fields.file("data.nc[pr]" + notes, rain_until(3)), 3);
  };
  EXPECT_THAT(error_of([&] { read(""); }), HasSubstr("stamped = start"));
  EXPECT_THAT(read(" with stamped = start"), ElementsAre(0, 36, 0));
  EXPECT_THAT(read(" with stamped = middle"), ElementsAre(18, 18, 2));
  EXPECT_THAT(read(" with per interval"), ElementsAre(36, 0, 4));
}

TEST(Periods, TheNoteThatIsAdvisedForAFormulaKeepsRunningTotals) {
  const Fields fields;
  FieldContext formula = rain_until(3);
  formula.unit = any_si_unit;
  for (const auto &[name, first] : {std::pair{"RAINNC", 0.}, {"tp", 0.009}}) {
    fields.write_netcdf(
        lattice_of(name, name + std::string(R"(:units="m";)"), {first, 0.002, 0.007, 0.008}, "time=0,1,2,3;", 0.1));
    const std::string file = fmt::format("data.nc[{}]", name);
    EXPECT_THAT(error_of([&] { fields.file(file, formula); }), HasSubstr("'with accumulated'"));
    EXPECT_THAT(hourly(fields.file(file + " with accumulated", formula), 3, {0.05, 0.05}), ElementsAre(2, 5, 1));
  }
}

TEST(Periods, ADailyMeanOfTheUsgsHoldsOverItsDay) {
  const Field flow = Fields().table(
      "agency_cd\tdatetime\t01_00060_00003\n5s\t20d\t14n\nUSGS\t2024-03-01\t100\nUSGS\t2024-03-02\t400\n",
      in("ft^3/s", 2 * 86400));
  EXPECT_THAT((std::array{flow({}, 86000), flow({}, 87000), flow({}, 2 * 86400)}),
              testing::Pointwise(testing::DoubleNear(1e-9), {100, 400, 400}));
}

TEST(Periods, GribsInstantsGoByDateAndTheLatestForecastHolds) {
  const Fields fields;
  for (const auto &[issued, hour, value] : {std::tuple{2, 2, 20.}, {2, 4, 40.}, {0, 0, 0.}, {0, 2, 5.}, {0, 3, 5.}})
    GribMessage{"2 2", value, hour, issued}.append_to(fields, "u.grb2");
  const FieldContext context = on_globe(in("m/s", 4 * 3600));
  for (const double hour : {1., 2., 3.})
    EXPECT_NEAR(fields.file("u.grb2", context)({-60, 25}, 3600 * hour), 10 * hour, 1e-9);
  GribMessage{"2 2", 41, 4, 2}.append_to(fields, "u.grb2");
  EXPECT_THAT(error_of([&] { fields.file("u.grb2", context); }), HasSubstr("2024-03-01 04:00"));
  std::filesystem::resize_file(fields.scratch / "u.grb2", std::filesystem::file_size(fields.scratch / "u.grb2") - 9);
  EXPECT_THAT(error_of([&] { fields.file("u.grb2", context); }), HasSubstr("cut short"));
}

TEST(Periods, AGaugesTotalsNeedANote) {
  const Fields fields;
  const std::string table = "t [h],rain [mm]\n1,2\n2,7\n3,8\n";
  EXPECT_THAT(fields.refusal(table, rain_until(3)), HasSubstr("with per interval"));
  EXPECT_THAT(hourly(fields.table(table, rain_until(3), " with per interval"), 3), ElementsAre(2, 7, 8));
  EXPECT_THAT(hourly(fields.table(table, rain_until(3), " with accumulated else 0"), 3), ElementsAre(0, 5, 1));
  EXPECT_THAT(fields.refusal(table + "4,1\n", rain_until(3), " with accumulated else 0"), HasSubstr("falls"));
}

TEST(Gaps, InTimeAreFilledByElse) {
  const Fields fields;
  const std::string storm = "t [h],rain [mm/h]\n1,4\n2,4\n3,\n4,6\n5,6\n";
  EXPECT_THAT(hourly(fields.table(storm, rain_until(6), " else 1 / 3.6e6"), 6), ElementsAre(1, 4, 1, 1, 6, 1));
  EXPECT_THAT(fields.refusal("date,rain\n2023-03-01,0\n2023-03-02,0\n", rain_until(6), " else 0"),
              HasSubstr("2023-03-01"));
}

TEST(Gaps, ABedStaysWhereItWasLeft) {
  const Fields fields;
  FieldContext context = in("m", 36000);
  context.meaning = FieldContext::Meaning::bed_change;
  fields.write_netcdf(lattice_of("dz", "", {0.5, 2}, "time=1,2;"));
  fields.scratch.write("dz.csv", "t,dz\n3600,0.5\n7200,2\n");
  for (const char *name : {"data.nc[dz]", "data.nc[dz] else 0", "dz.csv"}) {
    const Field change = fields.file(name, context);
    EXPECT_THAT((std::array{change({1, 1}, 1800), change({1, 1}, 5400), change({1, 1}, 36000)}),
                ElementsAre(0, 1.25, 2))
        << name;
  }
}

// Crosses the periods with the schemes, the ground, adapting meshes and `else`.
TEST(Periods, EveryDropOfGriddedTotalsArrives) {
  const Fields fields;
  std::mt19937 random(28);
  for (int round = 0; round < 10; ++round) {
    std::vector<double> totals(3);
    for (double &total : totals) total = static_cast<double>(random() % 20);
    fields.write_netcdf(lattice_of("pr", R"(pr:units="mm"; time:bounds="ends";)", totals,
                                   "time=0.02,0.03,0.06; ends=0.01,0.02, 0.02,0.03, 0.045,0.06;", 1000));
    Sets sets{scheme(all_schemes[round % 5]),
              "Start date=2024-03-01",
              "End time=300",
              "Mesh/Upper corner=1000,1000",
              "Mesh/Cells=4,4",
              "Bed/Elevation=-1",
              "Physics/Rainfall=file:" + (fields.scratch / "data.nc").string() + "[pr] else 0"};
    if (round >= 5) sets = sets + Sets{"Physics/Infiltration/Model=constant", "Physics/Infiltration/Rate=1e-6"};
    if (round % 5 < 2) sets = sets + Sets{"Adaptivity/Levels=1", "Adaptivity/Formula=x<3*t"};
    const Summary summary = simulate(prm(), sets).summary;
    expect_sound(summary);
    EXPECT_NEAR(summary.volume.final - summary.volume.initial + summary.volume.infiltrated,
                1000 * (totals[0] + totals[1] + totals[2]), 1e-6)
        << sets[0];
  }
}

TEST(Zones, FollowTheirRegionsClocks) {
  const Fields fields;
  FieldContext context = in("", 3 * 3600);
  context.start_date = to_date("2024-11-03 04:00");
  // New York's clocks went back at 06:00 UTC.
  const std::string rows = "\n2024-11-03 00:00,0\n2024-11-03 01:00,1\n2024-11-03 01:00,2\n2024-11-03 02:00,3\n";
  for (const auto &[header, notes] :
       {std::pair{"time (America/New_York),q", ""}, {"time (LST/LDT),q", " with zone = america/new_york"}})
    for (const double hour : {0.5, 1.5, 2.5})
      EXPECT_NEAR(fields.table(header + rows, context, notes)({}, 3600 * hour), hour, 1e-12);
  EXPECT_THAT(fields.refusal("time (IST),q" + rows, context), HasSubstr("with zone"));
  EXPECT_EQ(to_date("2024-07-01 12:00 Europe/London"), to_date("2024-07-01 11:00"));
}

} // namespace
} // namespace shoal::test
