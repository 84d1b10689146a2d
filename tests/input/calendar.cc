#include "input/fields.h"

#include "input/text/calendar.h"
#include <random>

namespace shoal::test {
namespace {

TEST(Dates, AreReadAsPeopleAndProgramsWriteThem) {
  constexpr double expected = 1709317800; // 2024-03-01 18:30 UTC
  for (const char *text : {"2024-03-01 18:30",
                           "2024/3/1 18:30:00.000",
                           "2024-03-01T18:30Z",
                           "2024-03-01_18:30:00",
                           "20240301T1830",
                           "2024-03-01 12:30 -6:00",
                           "2024-03-02 00:00 +5:30",
                           "2024-03-02T00:00+0530",
                           "2024-03-01 18:30:00.0 0:00",
                           "2024-03-01 13:30 EST",
                           "2024-03-01 6:30 PM",
                           "1 Mar 2024 18:30",
                           "March 1, 2024 19:30 UTC+1",
                           "01.03.2024 18:30",
                           "2024-03-01 06:30:00.000 PM",
                           "2024-03-01 16:00 -230",
                           "Mar/01/2024 18:30",
                           "2024 Mar 1 18:30",
                           "2024-03-02 0:30 AM +6",
                           "2024-03-01 18:30:00 +0000 UTC"})
    EXPECT_EQ(to_date(text), expected) << text;
  for (const char *text :
       {"", "2024", "20240301", "2023-02-29", "2024-13-01", "01/03/2024", "01-03-24", "2024-03-01 25:00",
        "2024-03-01 12:00 +60", "2024-03-01 12:00 XYZ", "2024-03-01 12:00 5", "2024-03-01 12:00 -6:00x"})
    EXPECT_EQ(to_date(text), std::nullopt) << text;
}

TEST(Dates, ComeBackFromTheirTextInAnyZone) {
  std::mt19937 random(5);
  for (int round = 0; round < 500; ++round) {
    const double date = static_cast<double>(random()) * 2 - 4e9;
    const int minutes = 15 * static_cast<int>(random() % 97) - 720;
    const std::string text = fmt::format("{} {}{}:{:02}", format_date(date + 60 * minutes), minutes < 0 ? '-' : '+',
                                         std::abs(minutes) / 60, std::abs(minutes) % 60);
    ASSERT_EQ(to_date(text), date) << text;
  }
}

TEST(TimeUnits, FollowTheCalendarsOfCF) {
  // Each number is 2024-03-01 00:00.
  const std::vector<std::tuple<std::string, std::string, double>> starts{
      {"seconds since 1970-01-01 00:00:00.0 0:00", "", 1709251200},
      {"milliseconds since 1970-01-01", "standard", 1709251200000},
      {"Hours Since 2024-02-29 06", "gregorian", 18},
      {"hours since 2024-02-29 18:00:00 -6:00", "", 0},
      {"days since 2024", "", 60},
      // The year 1 of the standard calendar is Julian, and starts two days before the Gregorian one.
      {"days since 1-1-1 00:00:0.0", "standard", 738947},
      {"days since 0001-01-01", "proleptic_gregorian", 738945},
      {"days since 1900-02-17", "julian", 45291},
      {"days since 2024-03-01", "julian", 0},
      {"days since 2000-01-01", "noleap", 24 * 365 + 59},
      {"days since 2000-01-01", "366_day", 24 * 366 + 60},
      {"days since 2000-02-30", "360_day", 24 * 360 + 1},
      {"months since 2023-01-01", "360_day", 14}};
  for (const auto &[units, calendar, number] : starts)
    EXPECT_NEAR(TimeScale(units, calendar, to_date("2024-03-01"), 0, {})(number), 0, 1e-6) << units << calendar;
  const auto refusal = [](const char *units, const char *calendar, const char *start) {
    return error_of([&] { TimeScale(units, calendar, to_date(start), 0, {}); });
  };
  EXPECT_THAT(refusal("months since 2024-01-01", "", "2024-03-01"), HasSubstr("no fixed length"));
  EXPECT_THAT(refusal("m since 2024-01-01", "", "2024-03-01"), HasSubstr("'m since"));
  EXPECT_THAT(refusal("days since 2024-01-01", "lunar", "2024-03-01"), HasSubstr("'lunar'"));
  EXPECT_THAT(refusal("days since 2024-01-01", "noleap", "2024-02-29"), HasSubstr("has no 2024-02-29"));
  EXPECT_THAT(refusal("days since 2024-01-01", "", ""), HasSubstr("Start date"));
  log::forget_warnings();
  const TimeScale over_leap_day("days since 2024-01-01", "noleap", to_date("2024-02-28"), 3 * 86400, {});
  EXPECT_THAT(warnings(), HasSubstr("parts from the real one"));
}

} // namespace
} // namespace shoal::test
