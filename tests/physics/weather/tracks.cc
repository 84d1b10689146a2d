#include "input/fields.h"

#include <shoal/physics/weather/track.h>

namespace shoal::test {
namespace {

Track track_of(const std::string &text, const std::string &choice = "") {
  return read_track(Scratch().write("track", text), {}, true, choice);
}

std::string atcf(int number, int date, const char *kind, int hours, int latitude, int wind = 90, int pressure = 960) {
  return fmt::format("AL, {:02}, {}, , {}, {}, {}N, 700W, {}, {}, HU, 0, , 0, 0, 0, 0, 1010, 200, 20\n", number, date,
                     kind, hours, latitude, wind, pressure);
}

std::vector<double> hours_of(const Track &track) {
  std::vector<double> hours;
  for (const Fix &fix : track) hours.push_back((fix.time - *to_date("2024-09-01")) / 3600);
  return hours;
}

using testing::ElementsAre;

TEST(Tracks, AForecastsDateMayBeThatOfItsIssueOrTheValidOne) {
  const auto best = [](int hours) {
    return atcf(9, 2024090100, "BEST", 0, 250) + atcf(9, 2024090106, "BEST", hours, 260);
  };
  for (const std::string &text :
       {best(0) + atcf(9, 2024090106, "OFCL", 6, 270) + atcf(9, 2024090106, "OFCL", 12, 280),
        best(0) + atcf(9, 2024090112, "OFCL", 6, 270) + atcf(9, 2024090118, "OFCL", 12, 280),
        best(6) + atcf(9, 2024090112, "OFCL", 12, 270) + atcf(9, 2024090118, "OFCL", 18, 280)})
    EXPECT_THAT(hours_of(track_of(text)), ElementsAre(0, 6, 12, 18)) << text;
}

TEST(Tracks, OneStormOrForecastIsPickedFromMany) {
  std::string deck;
  for (const int date : {2024090100, 2024090106})
    for (const char *kind : {"AVNO", "OFCL"})
      deck += atcf(9, date, kind, 0, 250) + atcf(9, date, kind, kind[0] == 'A' ? 6 : 12, 260);
  EXPECT_THAT(hours_of(track_of(deck, "ofcl 2024090106")), ElementsAre(6, 18));
  EXPECT_THAT(error_of([&] { track_of(deck, "OFCL"); }),
              AllOf(HasSubstr("2 storms or forecasts"), HasSubstr("[AL092024 OFCL 2024090100]")));
  const std::string season = atcf(9, 2024090100, "BEST", 0, 250) + atcf(9, 2024090106, "BEST", 0, 260) +
                             atcf(10, 2024090400, "BEST", 0, 150) + atcf(10, 2024090406, "BEST", 0, 160);
  EXPECT_THAT(hours_of(track_of(season, "AL10")), ElementsAre(72, 78));

  // The next storm may start at once.
  EXPECT_THAT(
      hours_of(track_of(season + atcf(11, 2024090412, "BEST", 0, 300) + atcf(11, 2024090418, "BEST", 0, 310), "AL10")),
      ElementsAre(72, 78));

  std::string hurdat;
  for (const auto &[head, day] :
       {std::pair{"AL012023, ALPHA", 20230901}, {"AL012024, ALPHA", 20240901}, {"AL022024, BETA", 20240902}})
    hurdat += fmt::format("{0}, 2,\n{1}, 0000, , HU, 25.0N, 70.0W, 90, 960\n{1}, 0600, , HU, 26.0N, 70.0W, 90, 960\n",
                          head, day);
  EXPECT_THAT(hours_of(track_of(hurdat, "Alpha 2024")), ElementsAre(0, 6));
  EXPECT_THAT(hours_of(track_of(hurdat, "AL022024")), ElementsAre(24, 30));
  EXPECT_THAT(error_of([&] { track_of(hurdat, "GAMMA"); }), HasSubstr("[AL022024 BETA 2024]"));
}

TEST(Tracks, IbtracsGivesOneMinuteWinds) {
  const std::string table =
      "SID,SEASON,BASIN,NAME,ISO_TIME,LAT,LON,WMO_WIND,WMO_PRES,WMO_AGENCY,USA_WIND,USA_PRES,USA_R34_NE,USA_R34_SE,USA_"
      "R34_SW,USA_R34_NW,USA_RMW\n"
      " ,Year, , , ,degrees_north,degrees_east,kts,mb, ,kts,mb,nmile,nmile,nmile,nmile,nmile\n"
      "2024245N20130,2024,WP,ONE,2024-09-01 00:00:00,20.0,179.5,93,950,tokyo, , , , , , , \n"
      "2024245N20130,2024,WP,ONE,2024-09-01 06:00:00,20.0,-179.5,93,950,tokyo,90,950, , , , , \n"
      "2024245N25290,2024,NA,TWO,2024-09-01 00:00:00,25.0,-70.0,80,960,hurdat_atl,85,955,100,90,80,70,15\n"
      "2024245N25290,2024,NA,TWO,2024-09-01 03:00:00,25.5,-70.0, , , ,87,953,100,90,80,70,15\n";
  const Track pacific = track_of(table, "ONE");
  EXPECT_NEAR(pacific[0].greatest_wind, 100 * knot, 1e-9);
  EXPECT_EQ(pacific[1].eye.x, 180.5);
  const Fix atlantic = track_of(table, "2024245N25290")[1];
  EXPECT_THAT((std::array{atlantic.greatest_wind, atlantic.central_pressure, atlantic.radius,
                          atlantic.isotachs.at(0).radii[3]}),
              ElementsAre(87 * knot, 95300, 15 * nautical_mile, 70 * nautical_mile));
}

TEST(Tracks, AForecastsPressureFollowsItsWind) {
  const Track track =
      track_of(atcf(9, 2024090100, "OFCL", 0, 250, 50, 995) + atcf(9, 2024090100, "OFCL", 12, 260, 115, 0) +
               atcf(9, 2024090100, "OFCL", 24, 270, 50, 0));
  // Dvorak's table for the Atlantic has 948 mb for 115 knots.
  EXPECT_NEAR(track[1].central_pressure, 94800, 500);
  EXPECT_NEAR(track[2].central_pressure, 99500, 1e-6);
}

TEST(Tracks, ALandfallsRecordLeavesTheMotionAsItIs) {
  std::string text;
  for (const auto &[clock, latitude] :
       {std::pair{"0000", 20.}, {"0015", 20.}, {"0600", 21.}, {"1145", 21.9}, {"1200", 22.}})
    text += fmt::format("20240901, {}, , HU, {:.1f}N, 70.0W, 90, 960\n", clock, latitude);
  const double speed = degree * earth_radius / (6 * 3600);
  for (const Fix &fix : track_of(text)) EXPECT_NEAR(fix.motion.y / speed, 1, 0.07);
}

} // namespace
} // namespace shoal::test
