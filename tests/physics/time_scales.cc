// The automatic step passes over nothing that drives the flow.
#include "support.h"

namespace shoal::test {
namespace {

class TimeScales : public testing::TestWithParam<std::string> {
protected:
  static Outcome run(const Sets &sets) { return simulate(prm(), Sets{scheme(GetParam())} + sets); }
  static bool dries() { return GetParam() != "supg"; }
  Scratch scratch;
};
INSTANTIATE_TEST_SUITE_P(All, TimeScales, testing::ValuesIn(all_schemes), [](const auto &info) { return info.param; });

TEST_P(TimeScales, TablesAreIntegratedExactly) {
  // Spikes far shorter than a step. The area under them is 0.35 + 1.2 = 1.55.
  const std::string table =
      "=file:" +
      scratch.write("spikes.csv", "t,v\n0,0\n31.1,0\n31.3,1\n31.8,0\n70,0\n70.1,2\n71.2,0\n200,0\n").string();
  const Sets pond{"Mesh/Upper corner=2000,1000", "Mesh/Cells=4,2", "End time=200", "Initial condition/Depth=50"};
  for (const auto &[name, volume] : {std::pair{"Total discharge", 1.55}, {"Discharge", 1550.}})
    EXPECT_NEAR(
        run(pond + Sets{"Boundaries/left/Type=discharge", "Boundaries/left/" + (name + table)}).summary.volume.inflow,
        volume, 1e-11 * volume);
  EXPECT_NEAR(run(pond + Sets{"Physics/Rainfall" + table}).summary.volume.sources, 1.55 * 2e6, 1e-5);
  // Far from the ends of a long basin, the wind's impulse is all that the water has.
  const Outcome sea =
      run(pond + Sets{"Mesh/Upper corner=80000,1000", "Mesh/Cells=160,2", "Physics/Wind stress x" + table});
  EXPECT_NEAR(sea.cells[80].discharge.x, 1.55e-3, 1e-9);
}

const Sets plain{"Mesh/Upper corner=400,40",     "Mesh/Cells=16,2",
                 "Bed/Elevation=-x/500",         "Initial condition/Depth=0",
                 "Physics/Friction law=manning", "Physics/Friction coefficient=0.04",
                 "Output/Maxima=true",           "Output/Report=false"};

TEST_P(TimeScales, AShortFloodOntoDryGroundIsTheSameAtAnyOutputTimes) {
  if (!dries()) return;
  const Path table = scratch.write("flood.csv", "t,q\n0,0\n2050,0\n2200,4\n2450,0\n40000,0\n");
  for (const std::string &flood : {"file:" + table.string(), std::string("max(0,min((t-2050)/37.5,(2450-t)/62.5))")}) {
    std::vector<std::vector<double>> peaks;
    for (const Sets &times :
         {Sets{"End time=40000", "Output/Interval=0"}, Sets{"End time=3000", "Scheme/Time step=1"}}) {
      const Summary summary = scratch.run(prm(), plain + times +
                                                     Sets{scheme(GetParam()), "Boundaries/left/Type=discharge",
                                                          "Boundaries/left/Total discharge=" + flood});
      expect_sound(summary);
      EXPECT_NEAR(summary.volume.inflow, 800, flood.starts_with("file") ? 1e-9 : 1);
      peaks.push_back(read_columns(scratch / "output/maxima.csv")["max_depth"]);
    }
    EXPECT_NEAR(peaks[0][0] / peaks[1][0], 1, 0.03) << flood;
  }
}

TEST_P(TimeScales, AShowerOnAPatchOfDryGroundSpreadsAsItFalls) {
  if (!dries()) return;
  for (const std::string when : {"1", "(t>1010)*(t<1050)"}) {
    std::vector<double> peaks;
    for (const std::string step : {"auto", "0.5"}) {
      expect_sound(scratch.run(prm(), plain + Sets{scheme(GetParam()), when == "1" ? "End time=200" : "End time=6400",
                                                   "Output/Interval=0", "Scheme/Time step=" + step,
                                                   "Physics/Rainfall=0.02*(abs(x-70)<10)*(y<25)*" + when}));
      const std::vector<double> depths = read_columns(scratch / "output/maxima.csv")["max_depth"];
      peaks.push_back(*std::max_element(depths.begin(), depths.end()));
    }
    EXPECT_NEAR(peaks[0] / peaks[1], 1, 0.1) << when;
  }
}

TEST_P(TimeScales, AnInertialCircleKeepsItsSpeedAndPhase) {
  // Waves would allow steps of several inertial periods here.
  for (const std::string order : {"1", "2"}) {
    const Outcome sea = run({"Mesh/Upper corner=1.1e7,1.1e7", "Mesh/Cells=11,11", "Boundaries/Default=exact",
                             "Exact solution/Elevation=1", "Exact solution/Discharge x=0.01*cos(1e-4*t)",
                             "Exact solution/Discharge y=-0.01*sin(1e-4*t)", "Physics/Coriolis parameter=1e-4",
                             "End time=6*pi/1e-4", "Scheme/godunov/Order=" + order});
    EXPECT_NEAR(norm(sea.cells[60].discharge), 0.01, 5e-5);
    EXPECT_NEAR(sea.cells[60].discharge.y, 0, 4e-4);
  }
}

TEST(DryStart, IsRefusedOnlyIfItSeemsAMistake) {
  EXPECT_THAT(refusal(prm(), {"Bed/Elevation=5", "End time=1"}), HasSubstr("Is the sign of the depth flipped?"));
  EXPECT_EQ(refusal(prm(), {"Bed/Elevation=5", "End time=1", "Physics/Rainfall=1e-5*(t>2)"}), "");
  EXPECT_EQ(refusal(prm(), {"Initial condition/Depth=0", "End time=1"}), "");
}

} // namespace
} // namespace shoal::test
