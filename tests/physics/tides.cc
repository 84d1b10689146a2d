#include "support.h"

#include "input/text/dates.h"

namespace shoal::test {
namespace {

TEST(Gwce, TidalPotentialRaisesTheEquilibriumTideInASmallBasin) {
  const Sets sets{"Mesh/Coordinates=geographic", "Mesh/Lower corner=44.9,0",
                  "Mesh/Upper corner=45.1,0.05", "Mesh/Cells=16,4",
                  "Bed/Elevation=-100",          "Physics/Tidal potential/Constituents=S2",
                  "Physics/Ramp time=2 h",       "End time=12 h",
                  "Physics/Friction law=linear", "Physics/Friction coefficient=1e-3"};
  // At t = 12 h the potential is a k cos(2 lon), whose slope at 45 degrees is -2 a k.
  const double slope = -2 * 0.112841 * 0.693 * degree;
  for (const char *name : {"gwce", "godunov"})
    EXPECT_LT(simulate(prm(), sets + Sets{scheme(name)}).greatest([&](const auto &cell) {
      return std::abs(cell.elevation - slope * (cell.centre.x - 45));
    }),
              -0.03 * slope * 0.1)
        << name;
}

TEST(Tides, AllOfNoaasConstituentsHaveTheirSpeeds) {
  // In degrees an hour, as NOAA lists them for each station.
  const std::map<std::string, double> speeds{
      {"M2", 28.9841042},   {"S2", 30},         {"N2", 28.4397295},  {"K1", 15.0410686},   {"M4", 57.9682084},
      {"O1", 13.9430356},   {"M6", 86.9523127}, {"MK3", 44.0251729}, {"S4", 60},           {"MN4", 57.4238337},
      {"NU2", 28.5125831},  {"S6", 90},         {"MU2", 27.9682084}, {"2N2", 27.8953548},  {"OO1", 16.1391017},
      {"LAM2", 29.4556253}, {"S1", 15},         {"M1", 14.4966939},  {"J1", 15.5854433},   {"MM", 0.5443747},
      {"SSA", 0.0821373},   {"SA", 0.0410686},  {"MSF", 1.0158958},  {"MF", 1.0980331},    {"RHO", 13.4715145},
      {"Q1", 13.3986609},   {"T2", 29.9589333}, {"R2", 30.0410667},  {"2Q1", 12.8542862},  {"P1", 14.9589314},
      {"2SM2", 31.0158958}, {"M3", 43.4761563}, {"L2", 29.5284789},  {"2MK3", 42.9271398}, {"K2", 30.0821373},
      {"M8", 115.9364166},  {"MS4", 58.9841042}};
  ASSERT_EQ(speeds.size(), 37);
  for (const auto &[name, speed] : speeds)
    EXPECT_NEAR(named_constituent(name, {}).value().frequency * 3600 / degree, speed, 1e-6) << name;
}

TEST(Tides, MinorConstituentsModulateTheMajorOnesAsTheOrbitsDo) {
  const auto argument = [](const char *name, const char *date) {
    return named_constituent(name, {{}, to_date(date)})->argument;
  };
  const auto lead = [&](const char *minor, const char *major, const char *date) {
    return std::abs(std::remainder(argument(minor, date) - argument(major, date), 2 * pi)) / degree;
  };
  // At the perihelion T2 strengthens S2, and R2 weakens it.
  EXPECT_NEAR(lead("T2", "S2", "2024-01-03"), 0, 2);
  EXPECT_NEAR(lead("R2", "S2", "2024-01-03"), 180, 2);
  // So do N2 and L2 to M2, and J1 to K1, at the moon's perigee of 10 March 2024.
  EXPECT_NEAR(lead("N2", "M2", "2024-03-10 07:00"), 0, 5);
  EXPECT_NEAR(lead("L2", "M2", "2024-03-10 07:00"), 180, 35);
  EXPECT_NEAR(lead("J1", "K1", "2024-03-10 07:00"), 0, 7);
  EXPECT_NEAR(
      std::remainder(argument("2MK3", "2031-05-05") - 2 * argument("M2", "2031-05-05") + argument("K1", "2031-05-05"),
                     2 * pi),
      0, 1e-9);
}

TEST(Tides, FollowTheSunAndTheMoon) {
  // At the eclipse of 8 April 2024, 18:17 UTC, both stood over 94 W, so both tides peaked there.
  const FieldContext eclipse{{}, to_date("2024-04-08 18:17")};
  for (const char *name : {"M2", "S2"})
    EXPECT_NEAR(std::remainder(named_constituent(name, eclipse)->argument / degree - 2 * 94.2, 360), 0, 8) << name;
  // Early in 2025 the moon's orbit was at its steepest.
  EXPECT_NEAR(named_constituent("M2", {{}, to_date("2025-01-29")})->nodal_factor, 0.963, 0.002);
  EXPECT_NEAR(named_constituent("O1", {{}, to_date("2025-01-29")})->nodal_factor, 1.183, 0.003);
  EXPECT_NEAR(named_constituent("M2", {})->frequency, 1.40518902509e-4, 1e-12);
}

// So a run's length has no say in its tide.
TEST(Tides, OfADateAreTheSameFromAnyStart) {
  const double date = *to_date("2020-03-01");
  const double later = 900 * 86400.;
  for (const std::string &name : constituent_names())
    EXPECT_LT(
        norm(named_constituent(name, {{}, date})->turn(later) - named_constituent(name, {{}, date + later})->turn(0)),
        1e-7)
        << name;
}

TEST(Tides, ARasterOfAmplitudesGoesOnOverItsLand) {
  const Scratch scratch;
  const Path masked = scratch.write("m2.asc", "ncols 2\nnrows 3\nxllcorner -8000\nyllcorner -1000\ncellsize 8000\n"
                                              "NODATA_value -9999\n-9999 -9999\n0.5 0.5\n0.5 0.5\n");
  const Sets sets{"Mesh/Upper corner=4000,22000", "Mesh/Cells=4,8",           "Bed/Elevation=-30", "End time=1 h",
                  "Physics/Ramp time=1 h",        "Boundaries/left/Type=tide"};
  EXPECT_NEAR(simulate(prm(), sets + Sets{"Boundaries/left/M2/Amplitude=file:" + masked.string()}).greatest_speed(),
              simulate(prm(), sets + Sets{"Boundaries/left/M2/Amplitude=0.5"}).greatest_speed(), 1e-12);
}

TEST(Tides, AJetFromATideHasNoMoreThanItsHeadAndAStrongStreams) {
  for (const std::string &name : flood_schemes) {
    const Outcome end =
        simulate(prm(), {scheme(name), "Mesh/Upper corner=2000,200", "Mesh/Cells=10,1", "Bed/Elevation=-100",
                         "Boundaries/left/Type=tide", "Boundaries/left/Residual=0.2", "Boundaries/right/Type=elevation",
                         "Boundaries/right/Elevation=0", "End time=4 h"});
    EXPECT_NEAR(end.greatest_speed(), std::sqrt(9 * 9.81 / 100 + 2 * 9.81 * 0.2), 0.02) << name;
  }
}

} // namespace
} // namespace shoal::test
