// The values of quantities.
#include "support.h"

#include "quantities/asked.h"

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

/// xi = A cos(pi x) cos(pi t), and U = A sin(pi x) sin(pi t).
constexpr double height = 1e-3;
const Sets seiche{"End time=2",
                  "Mesh/Cells=40,2",
                  "Mesh/Upper corner=1,0.05",
                  "Bed/Elevation=-1",
                  "Physics/Gravity=1",
                  "Initial condition/Elevation=0.001*cos(pi*x)",
                  "Output/Gauges=a:0.25,0.02;b:0.75,0.02",
                  "Output/Cross sections=middle:0.5,0,0.5,0.05",
                  "Output/Harmonics/w/Period=2",
                  "Output/Harmonics/Start=0"};

TEST(Quantities, EachKindHasItsExactValueInASeiche) {
  const double at_gauge = height * std::sqrt(0.5);
  const std::vector<std::pair<Sets, double>> all{
      {asks("peak", "peak level", "b"), at_gauge},
      {asks("early", "peak level", "b", {"End=0.75"}), at_gauge * std::sqrt(0.5)},
      {asks("a", "final level", ""), at_gauge},
      {asks("mean", "mean level", "a", {"Start=0.5", "End=1.5"}), -2 / pi * at_gauge},
      {asks("swing", "amplitude", "A"), at_gauge},
      {asks("arrival", "arrival time", "b", {fmt::format("Threshold={}", at_gauge)}), 0.5},
      {asks("speed", "peak speed", "a"), at_gauge},
      {asks("flow", "peak discharge", "middle"), 0.05 * height},
      {asks("passed", "volume", "middle", {"End=1"}), 0.05 * height * 2 / pi},
      {asks("water", "volume", ""), 0.05}};
  Sets sets = seiche;
  for (const auto &[own, exact] : all) sets = sets + own;
  for (const Sets &solver : std::span(all_solvers).first(6)) {
    const Summary summary = simulate(prm(), sets + solver).summary;
    ASSERT_EQ(summary.quantities.size(), all.size());
    for (std::size_t k = 0; k < all.size(); ++k)
      EXPECT_NEAR(summary.quantities[k].value / all[k].second, 1, 0.02)
          << solver.back() << ", " << summary.quantities[k].name;
  }
}

TEST(Quantities, ADamBreakFloodsWhatRitterSays) {
  const Sets sets = Sets{"End time=5",
                         "Mesh/Upper corner=100,2",
                         "Mesh/Cells=400,1",
                         "Initial condition/Depth=if(x<30,1,0)",
                         "Output/Gauges=near:40,1;far:90,1",
                         "Output/Arrival depth=0.1"} +
                    asks("area", "flooded area", "") + asks("near", "arrival time", "") +
                    asks("far", "arrival time", "") + asks("ground", "peak level", "far");
  const double front = 2 * std::sqrt(9.81) - 3 * std::sqrt(0.981);
  const std::vector<Summary::Quantity> found = simulate(prm(), sets).summary.quantities;
  EXPECT_NEAR(found[0].value, 2 * 5 * front, 1);
  EXPECT_NEAR(found[1].value, 10 / front, 0.15);
  EXPECT_TRUE(std::isnan(found[2].value));
  EXPECT_EQ(found[2].remark, "the water does not arrive");
  EXPECT_EQ(found[3].remark, "the gauge is dry");
}

TEST(Quantities, AnOvershootAtADamIsNoPeak) {
  const Sets sets = Sets{"End time=5", "Mesh/Upper corner=100,1", "Mesh/Cells=400,1",
                         "Initial condition/Depth=if(x<50,1,0)", "Output/Cross sections=dam:50,0,50,1"} +
                    asks("dam", "peak discharge", "") + asks("later", "peak discharge", "dam", {"Start=2"});
  const std::vector<Summary::Quantity> found = simulate(prm(), sets).summary.quantities;
  EXPECT_THAT(found[0].remark, HasSubstr("first steps"));
  EXPECT_EQ(found[1].remark, "");
  EXPECT_NEAR(found[1].value / (8. / 27 * std::sqrt(9.81)), 1, 0.01);
}

TEST(Quantities, ALakeIsNotFloodedAndASteadyRunGoesOn) {
  const Sets lake{"End time=10", "Bed/Elevation=-0.3", "Physics/Rainfall=0.03"};
  EXPECT_EQ(simulate(prm(), lake + asks("area", "flooded area", "", {"Threshold=0.5"})).summary.quantities[0].value, 0);
  const Sets river{"End time=1000",
                   "Steady tolerance=1e-4",
                   "Mesh/Cells=10,1",
                   "Bed/Elevation=-1",
                   "Boundaries/left/Type=discharge",
                   "Boundaries/left/Discharge=0.1",
                   "Boundaries/right/Type=absorbing"};
  const Summary summary = simulate(prm(), river + asks("left", "volume", "")).summary;
  EXPECT_LT(summary.time, 500);
  EXPECT_NEAR(summary.quantities[0].value, 100, 1e-6);
}

const Sets flood = Sets{scheme("godunov"),
                        "End time=200",
                        "Mesh/Upper corner=400,100",
                        "Mesh/Cells=16,4",
                        "Bed/Elevation=-x/400",
                        "Initial condition/Depth=0",
                        "Physics/Friction law=manning",
                        "Physics/Friction coefficient=0.03",
                        "Boundaries/left/Type=discharge",
                        "Boundaries/left/Discharge=0.5*sin(pi*t/200)",
                        "Inflows/pipe/Point=210,40",
                        "Inflows/pipe/Discharge=2",
                        "Output/Gauges=a:130,60",
                        "Output/Interval=50",
                        "Output/Gauge interval=50",
                        "Checkpoint/Interval=100"} +
                   asks("a", "peak level", "") + asks("pipe", "peak discharge", "pipe") +
                   asks("area", "flooded area", "") + asks("mean", "mean level", "a") + asks("river", "volume", "left");

TEST(Quantities, AreTheSameAcrossAResumeAndOnTwoRanks) {
  for (const std::string levels : {"Adaptivity/Levels=0", "Adaptivity/Levels=1"}) {
    const Scratch scratch;
    const Sets sets = flood + Sets{levels};
    const Summary whole = scratch.run(prm(), sets, "whole");
    EXPECT_NEAR(whole.quantities[1].value, 2, 1e-9);
    EXPECT_NEAR(whole.quantities[4].value, whole.volume.inflow, 1e-6);
    const std::vector<double> values = read_columns(scratch / "whole/quantities.csv")["value"];
    EXPECT_GT(values[0], std::ranges::max(read_columns(scratch / "whole/gauges.csv")["a_elevation"]));
    scratch.run(prm(), sets + Sets{"End time=100"});
    ASSERT_EQ(scratch.shoal("run --resume " + prm().string(), sets, 2).status, 0);
    const std::vector<double> resumed = read_columns(scratch / "output/quantities.csv")["value"];
    for (std::size_t k = 0; k < values.size(); ++k) EXPECT_NEAR(resumed[k] / values[k], 1, 1e-8) << k;
    EXPECT_THAT(read_text(scratch / "whole/quantities.csv"),
                testing::StartsWith("name,value,unit,error_bar,tolerance\na,"));
  }
}

TEST(Quantities, OneThatIsNewSinceTheCheckpointHasNoValue) {
  for (const Sets &before : {Sets(), asks("a", "peak level", "")}) {
    const Scratch scratch;
    const Sets sets = seiche + Sets{"Checkpoint/Interval=1", "Output/Harmonics/End=1"} + before;
    scratch.run(prm(), sets + Sets{"End time=1"});
    const auto resumed = scratch.shoal("run --resume " + prm().string(),
                                       sets + asks("new", "peak level", "b") + asks("last", "final level", "a"));
    EXPECT_THAT(resumed.output, HasSubstr("'new' is new or has changed"));
    const nlohmann::json found = read_json(scratch / "output/summary.json")["quantities"];
    EXPECT_TRUE(found["new"]["value"].is_null());
    EXPECT_NEAR(found["last"]["value"], height * std::sqrt(0.5), 0.02 * height);
  }
}

TEST(Quantities, BadOnesAreRefused) {
  EXPECT_THAT(refusal(prm(), seiche + asks("q", "peak level", "c")), HasSubstr("which is no gauge"));
  EXPECT_THAT(refusal(prm(), seiche + asks("q", "volume", "midle")), HasSubstr("Did you mean 'middle'"));
  EXPECT_THAT(refusal(prm(), seiche + asks("q", "peak discharge", "")), HasSubstr("names no cross-section"));
  EXPECT_THAT(refusal(prm(), seiche + asks("a", "amplitude", "", {"Constituent=M2"})), HasSubstr("Choose from: w"));
  EXPECT_THAT(refusal(prm(), seiche + asks("a", "mean level", "", {"Start=3"})), HasSubstr("must come before"));
  EXPECT_THAT(refusal(prm(), seiche + asks("a", "peak level", "", {"Tolerance=0"})), HasSubstr("Tolerance"));
}

} // namespace
} // namespace shoal::test
