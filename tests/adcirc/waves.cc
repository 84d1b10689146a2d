#include "adcirc/decks.h"
#include "physics/weather/air.h"

#include <shoal/physics/forcing.h>

namespace shoal::test {
namespace {

class DeckWaves : public Decks {
protected:
  /// Without weather, fort.15 gains only RSTIMINC.
  void add_waves(int nws, const std::string &interval) const {
    set("NWS", std::to_string(nws));
    set("NRAMP", "0");
    change("! REFTIM\n", "! REFTIM\n" + interval + "\n");
  }
  /// The waves' force over the water's density.
  Vec2 force(Vec2 point, double time) const {
    const Sky sky({}, imported());
    const Problem &problem = sky.the_case.problem;
    return Forcing(problem, {point}, time, Forcing::of_momentum, problem.sources.named("wave stress")).force(0);
  }

  const std::string records = "       5  1.00000E-03 -2.00000E-03\n #\n"
                              "       53.0000000E-03-4.000000E-03\n       6  1.00000E-03  0.00000E+00\n #\n"
                              "6 0.002 0\n";
  const Vec2 node_5{100, 100};
};

TEST_F(DeckWaves, Fort23GivesTheForceAtTheNodesThatItLists) {
  add_waves(100, "21600");
  scratch.write("deck/fort.23", records);
  EXPECT_LT(norm(force(node_5, 10800) - Vec2{2e-3, -3e-3}), 1e-9);
  EXPECT_LT(norm(force(node_5, 43200)), 1e-9);
  EXPECT_LT(norm(force({0, 0}, 10800)), 1e-9);
  EXPECT_EQ(import_and_run(deck, {"End time=600"}).status, "finished");

  append("&waveCoupling Limit_WaveStressGrad=T, WaveStressGrad_Cap=0.0025 /\n");
  EXPECT_LT(norm(force(node_5, 21600) - Vec2{1.5e-3, -2e-3}), 1e-9);
  set("NRAMP", "7");
  set("DRAMP", "1 1 0 1 1 1 1 0.5");
  EXPECT_NEAR(force(node_5, 21600).x, 1.5e-3 * std::tanh(1), 1e-9);
}

TEST_F(DeckWaves, FlawsAreNamed) {
  add_waves(100, "21600");
  for (const auto &[text, message] :
       std::map<std::string, std::string>{{"5 0 0\n #\n5 0 0\n #\n", "to the end of the run"},
                                          {"5 0 0\n13 0 0\n", "fort.23:2: the mesh has no node 13"},
                                          {"5 0 0\n6 x\n", "fort.23:2: expected"}}) {
    scratch.write("deck/fort.23", text);
    EXPECT_THAT(objection(), HasSubstr(message));
  }
  set("NWS", "300");
  EXPECT_THAT(objection(), HasSubstr("NWS = 300: waves"));
}

TEST_F(DeckWaves, StwavesGridsAreTurnedAndTheGreatestForceCounts) {
  make_geographic();
  add_waves(200, "21600");
  const std::string corners = "-60 25 -59.8 25\n-60 25.2 -59.8 25.2\n";
  scratch.write("deck/fort.23", "2\n2\n#1\na.sim\na.rad\n0\n0 0 90\n0\n2 2 100\n" + corners +
                                    "\nb.sim\nb.rad\n1\n0 0 0\n1\n2 2 100 100\n" + corners);
  scratch.write("deck/a.rad", "2 2 100\n" + join(Sets(2, "record\n0.004 0 0.004 0\n0 0 0 0\n"), ""));
  scratch.write("deck/b.rad", "2 2 100 100\nrecord\n0.003 0 0.003 0\n0.003 0 0.003 0\n");
  EXPECT_LT(norm(force({-59.9, 25.1}, 0) - Vec2{0, 0.002}), 1e-9);
  EXPECT_LT(norm(force({-59.9, 25}, 0)), 1e-9);
  EXPECT_LT(norm(force({-59.9, 25.1}, 21600) - Vec2{0.003, 0}), 1e-9);
  EXPECT_LT(norm(force({-59.9, 25.1}, 43200)), 1e-9);
  change("2 2 100", "3 2 100", "a.rad");
  EXPECT_THAT(objection(), HasSubstr("a.rad:1: this grid is not that of fort.23"));
}

TEST_F(DeckWaves, Type130HasAVortexOverGridsWithPowellsDrag) {
  make_geographic();
  add_weather(130, "2030 9 10 0 1 0.9 1 43200 21600 1.5 2.5");
  append("&metControl DragLawString='Powell' /\n");
  scratch.write("deck/fort.23", records);
  scratch.write("deck/NWS_20_fort.22",
                "AL, 01, 2030091000, , BEST, 0, 251N, 599W, 90, 960, HU, 34, NEQ, 99, 90, 70, 80, 1010, 200, 20\n"
                "AL, 01, 2030091012, , BEST, 0, 271N, 599W, 90, 960, HU, 34, NEQ, 99, 90, 70, 80, 1010, 200, 20\n");
  scratch.write("deck/fort.22", "1\n0\n1.0\n");
  const auto level = [](double value) { return [value](Vec2 /*place*/) { return value; }; };
  std::string pressures = "Oceanweather WIN/PRE Format                            2030091000     2030091012\n";
  std::string winds = pressures;
  for (const int hour : {0, 12}) {
    pressures += oceanweather_record({-61, 24}, 1, hour, {level(1005)});
    winds += oceanweather_record({-61, 24}, 1, hour, {level(7), level(0)});
  }
  scratch.write("deck/fort.221", pressures);
  scratch.write("deck/fort.222", winds);
  const Sky sky({}, imported());
  EXPECT_NEAR(sky.at({-59.9, 25.1}, 0).pressure, 96000, 1);
  expect_air(sky.at({-59.9, 25.1}, 43200), {7, 0}, 100500);
  EXPECT_THAT(read_text(scratch / "case/case.prm"), AllOf(HasSubstr("= powell"), HasSubstr("= 1.5, 2.5")));
  EXPECT_LT(norm(force({-59.9, 25.1}, 21600) - Vec2{3e-3, -4e-3}), 1e-9);
}

} // namespace
} // namespace shoal::test
