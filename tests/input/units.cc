#include "input/fields.h"

#include "input/text/units.h"

namespace shoal::test {
namespace {

TEST(Units, AreConvertedAsAgenciesSpellThem) {
  const std::vector<std::tuple<std::string, double, Sets>> spellings{
      {"m",
       1,
       {"m", "METERS", "metres", "M", "m above MSL", "m NAVD88", "mAOD", "m (MLLW)", "m, NAP", "m a.s.l.", "in m"}},
      {"m", 0.3048, {"ft", "FT", "feet", "foot", "ft NGVD29", "in ft"}},
      {"m", 1200. / 3937, {"US survey foot", "ftUS", "Foot_US"}},
      {"m/s", 1, {"m s-1", "m s**-1", "m.s-1", "ms-1", "m/sec", "meters per second", "m s\u207b\u00b9", "m s^{-1}"}},
      {"m/s", 1852. / 3600, {"kt", "kts", "kn", "knots"}},
      {"m/s", 0.44704, {"mph", "MPH", "miles per hour"}},
      {"m/s", 1e-3 / 3600, {"mm/h", "mm/hr", "mm hr-1", "MM/HR", "mmh-1", "mm/60min", "mm of water per hour"}},
      {"m/s", 0.0254 / 3600, {"in/hr", "in h-1", "inches per hour"}},
      {"Pa", 100, {"hPa", "hpa", "mb", "mbar", "millibars", "hectopascals"}},
      {"Pa", 1, {"N m**-2", "pa", "Pascal"}},
      {"m^3/s", 0.028316846592, {"cfs", "ft3/s", "ft^3/s", "cubic feet per second"}},
      {"m^3/s", 1, {"cms", "cumecs", "m\u00b3/s", "m3s-1", "m3 s-1"}},
      {"m^3/s", 1e3 / 86400, {"ML/d", "ML/day"}},
      {"degrees", 1, {"deg", "degT", "degrees_true", "deg N", "decimal degrees", "\u00b0"}},
      {"degrees", 180 / pi, {"rad", "radians"}},
      {"1/s", 1. / 86400, {"1/d", "day-1"}},
      {"s/m^(1/3)", 1, {"s m-1/3", "s/m^0.333", "1", "-"}},
      {"m^(1/2)/s", 1, {"m0.5 s-1", "m^1/2/s"}}};
  log::forget_warnings();
  for (const auto &[wanted, factor, texts] : spellings)
    for (const std::string &text : texts)
      EXPECT_EQ(error_of([&, &wanted = wanted, factor = factor] {
                  EXPECT_NEAR((StatedUnit{text, "it", {}}.factor_to(wanted)), factor, 1e-9 * factor) << text;
                }),
                "");
  EXPECT_THAT(log::warnings(), testing::IsEmpty());
}

TEST(Units, AreFoundAtTheEndsOfTitles) {
  const Fields fields;
  const std::vector<std::tuple<const char *, const char *, double>> titles{{"flow_kcfs", "m^3/s", 28.316846592},
                                                                           {"flow_ML_d", "m^3/s", 1e3 / 86400},
                                                                           {"flow_l_per_s", "m^3/s", 1e-3},
                                                                           {"Flow (MGD)", "m^3/s", 3785.411784 / 86400},
                                                                           {"rain_mm_per_h", "m/s", 1e-3 / 3600},
                                                                           {"stage.ft", "m", 0.3048},
                                                                           {"level-ft", "m", 0.3048},
                                                                           {"LevelFt", "m", 0.3048},
                                                                           {"Level {ft}", "m", 0.3048},
                                                                           {"Level (ft.)", "m", 0.3048},
                                                                           {"pressure_hPa", "Pa", 100},
                                                                           {"WaterLevel", "m", 1},
                                                                           {"left-bank", "m", 1}};
  for (const auto &[title, wanted, factor] : titles)
    EXPECT_NEAR(fields.table(fmt::format("t,{}\n0,1\n9,1\n", title), in(wanted, 9))({}, 1), factor, 1e-6 * factor)
        << title;
}

TEST(Units, OfAnotherDimensionOrOfNoneAreRefusedByName) {
  for (const auto &[text, wanted] : {std::pair{"m/s", "m"},
                                     {"s/m", "m/s"},
                                     {"kg m-2 s-1", "m/s"},
                                     {"m2 s-2", "Pa"},
                                     {"degC", "m"},
                                     {"smoots", "m"},
                                     {"m3/s", "m^2/s"},
                                     {"m", "s/m^(1/3)"}})
    EXPECT_THAT(error_of([text = text, wanted = wanted] {
                  StatedUnit{text, "it", {"a.nc"}}.factor_to(wanted);
                }),
                AllOf(HasSubstr("a.nc: "), HasSubstr(fmt::format("'{}'", text))));
}

TEST(Units, OfRainMayBeAMassButNotADepth) {
  const Scratch scratch;
  const auto rain = [&](const std::string &unit) {
    return Sets{"Bed/Elevation=-1",
                "Physics/Rainfall=file:" + scratch.write("r.csv", "t,r [" + unit + "]\n0,2\n9,2\n").string()};
  };
  for (const char *unit : {"kg m**-2 s**-1", "Kg/m^2/s", "mm/s"}) {
    const Summary summary = simulate(prm(), rain(unit)).summary;
    EXPECT_NEAR(summary.volume.final - summary.volume.initial, 2e-3 * summary.time, 1e-14) << unit;
  }
  for (const char *unit : {"m", "mm", "kg m-2", "m of water equivalent"})
    EXPECT_THAT(refusal(prm(), rain(unit)), AllOf(HasSubstr(unit), HasSubstr("not a rate")));
}

TEST(Units, AreKnownToEveryFieldThatHasADimension) {
  const Scratch scratch;
  const std::string candela = "=file:" + scratch.write("a.csv", "x,v [lux]\n0,1\n1,1\n").string();
  const Sets tide{"Boundaries/left/Type=tide", "Boundaries/left/M2/Amplitude=1"};
  const std::vector<std::tuple<std::string, std::string, Sets>> fields{
      {"Bed/Elevation", "m", {}},
      {"Physics/Eddy viscosity", "m^2/s", {}},
      {"Physics/Coriolis parameter", "1/s", {}},
      {"Physics/Wind stress x", "Pa", {}},
      {"Physics/Wind velocity y", "m/s", {}},
      {"Physics/Atmospheric pressure", "Pa", {}},
      {"Physics/Friction coefficient", "1/s", {"Physics/Friction law=linear"}},
      {"Physics/Friction coefficient", "s/m^(1/3)", {"Physics/Friction law=manning"}},
      {"Physics/Friction coefficient", "m^(1/2)/s", {"Physics/Friction law=chezy"}},
      {"Initial condition/Discharge y", "m^2/s", {}},
      {"Boundaries/left/Total discharge", "m^3/s", {"Boundaries/left/Type=discharge"}},
      {"Boundaries/left/M2/Phase", "degrees", tide},
      {"Tracers/dye/Decay rate", "1/s", {}},
      {"Mesh/Map x", "m", {}},
      {"Scheme/gwce/Tau0", "1/s", {}}};
  for (const auto &[name, unit, more] : fields)
    EXPECT_THAT(refusal(prm(), more + Sets{name + candela}), HasSubstr("cannot be converted to " + unit + ".")) << name;
}

} // namespace
} // namespace shoal::test
