#include "input/fields.h"

namespace shoal::test {
namespace {

// In each table the level rises from 1 m at 00:00 UTC to 3 m at 02:00.
TEST(TableTimes, AreTakenFromAgenciesDownloadsAsTheyCome) {
  const Fields fields;
  const std::vector<std::pair<std::string, std::string>> downloads{
      {"\"Date\",\"Time (GMT)\",\"Predicted (m)\",\"Verified (m)\"\n\"2024/03/01\",\"00:00\",\"-\",\"1\"\n"
       "\"2024/03/01\",\"02:00\",\"-\",\"3\"\n",
       "[Verified (m)]"},
      {"Date Time, Water Level, Sigma, Quality\n2024-03-01 00:00,1,0.01,v\n2024-03-01 02:00,3,0.01,v\n",
       "[Water Level]"},
      {"Date Time (PST),level\n2024-02-29 16:00,1\n2024-02-29 18:00,3\n", ""},
      {"time (Eastern Standard Time),level\n2024-02-29 19:00,1\n2024-02-29 21:00,3\n", ""},
      {"Time (UTC+10),Date,level\n10:00 AM,1 Mar 2024,1\n12:00 PM,1 Mar 2024,3\n", ""},
      {"station,longitude,latitude,time,level\n,degrees_east,degrees_north,UTC,cm\nQuay,-70.1,41.2,2024-03-01T00:00:"
       "00Z,100\n"
       "Quay,-70.1,41.2,2024-03-01T02:00:00Z,300\n",
       ""},
      {"time (UTC),latitude (degrees_north),longitude (degrees_east),z (mm)\n2024-03-01T00:00:00Z,41,-70,1000\n"
       "2024-03-01T02:00:00Z,41.001,-70,3000\n",
       ""},
      {"#YY  MM DD hh mm WSPD TIDE\n#yr  mo dy hr mn m/s  cm\n2024 03 01 02 00  MM  300\n2024 03 01 00 00 5.0  100\n",
       "[TIDE]"},
      {"x,y,parameter_code,time,value,unit_of_measure\n-70,41,30207,2024-03-01 00:00:00+00:00,100,cm\n"
       "-70,41,30207,2024-03-01 02:00:00+00:00,300,cm\n",
       ""},
      {"time (hours since 2024-02-29 12:00),level\n12,1\n14,3\n", ""},
      {"date;level\n29/02/2024 23:00;0\n01/03/2024 02:00;3\n", ""},
      {"date,level\n2/29/2024 23:00,0\n3/1/2024 02:00,3\n", ""},
      {"date,level\n45352,1\n45352.0833333333,3\n", ""},
      {"Date,Time of day,level\n45352,00:00,1\n45352,02:00,3\n", ""},
      {"Time zone: CET\ndate,level\n2024-03-01 01:00,1\n2024-03-01 03:00,3\n", ""},
      {"date,level\n202403010000,1\n202403010200,3\n", ""},
      {"time level\n2024-03-01 00:00 1\n2024-03-01 02:00 3\n", ""}};
  for (const auto &[text, column] : downloads)
    EXPECT_EQ(error_of([&, &text = text, &column = column] {
                EXPECT_NEAR(fields.table(text, on_globe(in("m", 7200)), column)({}, 1800), 1.5, 1e-12) << text;
              }),
              "");
  EXPECT_THAT(log::warnings(), testing::IsEmpty());
}

TEST(TableTimes, OfTheUSGSFollowTheirZoneColumnThroughAChangeOfClocks) {
  const Fields fields;
  const std::string file =
      "# Data provided for site 00000001\n#  TS_ID  Parameter Description\n"
      "#  7  00060  Discharge, cubic feet per second\n#  8  00065  Gage height, feet, [NAVD88]\n#\n"
      "agency_cd\tsite_no\tdatetime\ttz_cd\t7_00060\t7_00060_cd\t8_00065\t8_00065_cd\n"
      "5s\t15s\t20d\t6s\t14n\t10s\t14n\t10s\n"
      "USGS\t00000001\t2024-11-03 01:30\tCDT\t1000\tP\t10\tP\n"
      "USGS\t00000001\t2024-11-03 01:00\tCST\t3000\tP\t30\tP\n"
      "USGS\t00000001\t2024-11-03 02:00\tCST\tIce\tP\t30\tP\n";
  const auto context = [](const char *unit, double end_time) {
    return FieldContext{{}, to_date("2024-11-03 06:30"), end_time, false, unit};
  };
  for (const char *column : {"[7_00060]", "[00060]", "[discharge]"})
    EXPECT_NEAR(fields.table(file, context("m^3/s", 1800), column)({}, 900), 2000 * std::pow(0.3048, 3), 1e-9)
        << column;
  EXPECT_NEAR(fields.table(file, context("m", 1800), "[Gage height]")({}, 900), 6.096, 1e-12);
  EXPECT_THAT(fields.refusal(file, context("m^3/s", 1800), "[00065]"), HasSubstr("'feet'"));
  EXPECT_THAT(fields.refusal(file, context("m^3/s", 1900), "[00060]"),
              AllOf(HasSubstr("table.csv:10"), HasSubstr("'Ice'")));
}

TEST(TableTimes, ThatAreInDoubtSaySo) {
  const Fields fields;
  EXPECT_THAT(fields.refusal("date,v\n01/03/2024,1\n02/03/2024,1\n"), HasSubstr("ambiguous"));
  EXPECT_EQ(fields.table("date (dd/mm/yyyy),v\n01/03/2024,0\n02/03/2024,2\n")({}, 43200), 1);
  EXPECT_THAT(fields.refusal("Date,Time (LST),v\n2024/03/01,00:00,1\n"), HasSubstr("'LST'"));
  EXPECT_THAT(fields.refusal("Date,Time,v\n2024/03/01,00:00,1\n2024/03/02,,1\n"), HasSubstr("table.csv:3"));
  EXPECT_THAT(fields.refusal("date,tz,v\n2024-03-01 00:00,XST,1\n"), HasSubstr("'XST'"));
  for (const std::string zone : {"local", "Eastern Time", "Sydney", "MSK"})
    EXPECT_THAT(fields.refusal("Date Time (" + zone + "),v\n2024-03-01 00:00,1\n"), HasSubstr("'" + zone + "'"));
}

TEST(TableTimes, ThatRepeatAreJumps) {
  const Fields fields;
  const Field blocks = fields.table("t,v\n0,0\n0,4\n10,4\n10,1\n20,1\n");
  for (const auto &[time, value] : {std::pair{0., 4.}, {9.999, 4}, {10, 1}, {20, 1}})
    EXPECT_EQ(blocks({}, time), value) << time;
  const Field points =
      fields.table("t [min],x,y,v\n0,0,0,0\n0,2,0,2\n1,0,0,0\n1,2,0,2\n1,0,0,5\n1,2,0,7\n2,0,0,7\n2,2,0,9\n");
  for (const auto &[time, value] : {std::pair{59., 1.}, {60, 6}, {90, 7}})
    EXPECT_DOUBLE_EQ(points({1, 0}, time), value) << time;
  EXPECT_THAT(log::warnings(), testing::IsEmpty());
  EXPECT_THAT(fields.refusal("t,v\n0,0\n5,1\n5,2\n5,3\n"), HasSubstr("table.csv:5"));
}

TEST(TableTimes, OfPointsMayBeDatesAndTheirAnglesTurnTheShortWay) {
  const Fields fields;
  FieldContext context = on_globe(in("degrees", 3600));
  context.is_angle = true;
  const Field phase = fields.table("time,latitude,longitude,phase\nUTC,degrees_north,degrees_east,deg\n"
                                   "2024-03-01T00:00Z,40,280,350\n2024-03-01T00:00Z,40,282,354\n"
                                   "2024-03-01T01:00Z,40,280,10\n2024-03-01T01:00Z,40,282,14\n",
                                   context);
  EXPECT_NEAR(phase({-79, 40}, 900), 357, 1e-12);
}

} // namespace
} // namespace shoal::test
