#include "support.h"

#include "output/gauges/skill.h"
#include <shoal/base/log.h>

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

using Curve = std::function<double(double hour)>;

/// Over two days: a run's record every quarter of an hour, and hourly observations, with gaps where they are NaN.
Summary::Skill scored(const Curve &run, const Curve &measured, std::optional<double> offset = 0) {
  std::vector<double> times;
  std::vector<double> computed;
  Observation observation{"", {}, offset, {0, infinity}};
  for (int k = 0; k <= 4 * 48; ++k) {
    times.push_back(900. * k);
    computed.push_back(run(k / 4.));
    if (k % 4 == 0 && !std::isnan(measured(k / 4.))) observation.values.push_back({times.back(), measured(k / 4.)});
  }
  return skill_of(times, computed, observation);
}

Curve surge(double height, double hour, double base = 0) {
  return [=](double t) { return base + height * std::exp(-square((t - hour) / 3)); };
}

TEST(Skill, HasTheErrorsOfTheMeanAndOfThePeak) {
  const Summary::Skill high = scored(surge(2, 20, 0.1), surge(2, 20));
  EXPECT_EQ(high.count, 49);
  for (const double error : {high.bias, high.rms, high.peak_error}) EXPECT_NEAR(error, 0.1, 1e-12);
  EXPECT_EQ(high.peak_time_error, 0);
  const Summary::Skill late = scored(surge(1.5, 21.25), surge(2, 20));
  EXPECT_NEAR(late.bias, -0.5 * 3 * std::sqrt(pi) / 49, 1e-9);
  EXPECT_NEAR(late.peak_error, -0.5, 1e-12);
  EXPECT_EQ(late.peak_time_error, 1.25 * 3600);
}

TEST(Skill, AnOffsetBringsTheObservationsToTheRunsDatum) {
  for (const std::optional<double> offset : {std::optional(-5.), std::optional<double>()}) {
    const Summary::Skill skill = scored(surge(2, 20), surge(2, 20, 5), offset);
    EXPECT_NEAR(skill.offset, -5, 1e-12);
    for (const double error : {skill.bias, skill.rms, skill.peak_error}) EXPECT_NEAR(error, 0, 1e-12);
  }
}

TEST(Skill, APeakIsComparedWithItsOwnHighWaterAndNotInAGap) {
  const auto tide = [](double lag, double trend) {
    return [=](double t) { return std::cos(2 * pi * (t - lag) / 12) + trend * t; };
  };
  EXPECT_EQ(scored(tide(3.5, 1e-3), tide(3, -1e-3)).peak_time_error, 1800);
  const Curve two_surges = [](double t) { return surge(1, 10)(t) + surge(3, 35)(t); };
  const Summary::Skill broken =
      scored(two_surges, [&](double t) { return t > 24 && t < 46 ? not_a_number : two_surges(t); });
  EXPECT_NEAR(broken.peak_error, 0, 1e-12);
  EXPECT_EQ(broken.peak_time_error, 0);
  const Summary::Skill dry = scored([](double /*t*/) { return not_a_number; }, surge(2, 20));
  EXPECT_EQ(dry.remark, "dry at 49 of 49 observations");
  EXPECT_TRUE(std::isnan(dry.rms));
}

/// A tide of 0.5 m enters a square basin from the left.
class Stations : public testing::Test {
protected:
  Sets with_file(const std::string &parameter, const std::string &text, const std::string &notes = "") const {
    return {"Output/" + parameter +
            "=file:" + scratch.write(Path(parameter).filename().string() + ".csv", text).string() + notes};
  }
  nlohmann::json summary(const std::string &folder = "output") const {
    return read_json(scratch / (folder + "/summary.json"));
  }

  const Sets basin{"Start date=2024-03-01",
                   "End time=30 h",
                   "Mesh/Cells=10,10",
                   "Mesh/Upper corner=20000,20000",
                   "Bed/Elevation=-10",
                   "Boundaries/left/Type=tide",
                   "Boundaries/left/M2/Amplitude=0.5",
                   "Boundaries/left/M2/Phase=355",
                   "Output/Gauges=mouth: 0, 5000",
                   "Output/Gauge interval=1 h",
                   "Output/Interval=0"};
  const Sets m2{"Output/Harmonics/Constituents=M2"};
  Scratch scratch;
};

TEST_F(Stations, SkillGoesToTheTablesAndTheSummaryAlsoAfterAResumeOnTwoRanks) {
  const Sets sets = basin +
                    Sets{"Boundaries/left/M2/Amplitude=0", "Boundaries/left/Residual=1e-6*t", "Output/Skill/Start=2 h",
                         "Checkpoint/Interval=10 h"} +
                    with_file("Observations", "t [h],mouth\n0,99\n10,2.036\n25,2.09\n40,99\n");
  const std::string run = "run " + prm().string();
  ASSERT_EQ(scratch.shoal(run, sets + Sets{"End time=20 h"}).status, 0);
  const Scratch::Process resumed =
      scratch.shoal(run + " --resume", sets + with_file("Skill/Datum offsets", "station;offset [cm]\nMouth;-190\n"), 2);
  ASSERT_EQ(resumed.status, 0) << resumed.output;
  const nlohmann::json skill = summary()["skill"]["mouth"]["elevation"];
  Columns table = read_columns(scratch / "output/skill.csv");
  for (const auto &[name, value] : std::map<std::string, double>{{"count", 2},
                                                                 {"offset", -1.9},
                                                                 {"bias", -0.1},
                                                                 {"rms", 0.1},
                                                                 {"peak_error", -0.1},
                                                                 {"peak_time_error", 0}}) {
    EXPECT_NEAR(skill.at(name), value, 1e-9) << name;
    EXPECT_NEAR(table.at(name).at(0), value, 1e-9) << name;
  }
  for (const std::string &text : {resumed.output, read_text(scratch / "output/report.html")})
    EXPECT_THAT(text, AllOf(HasSubstr("Skill against observations"), HasSubstr("0.100")));
  EXPECT_THAT(refusal(prm(), sets + Sets{"Output/Skill/Datum offsets=mouht: 1"}), HasSubstr("Did you mean 'mouth'"));
  EXPECT_THAT(refusal(prm(), sets + Sets{"Output/Skill/Datum offsets=mouth: 1; mouth: mean"}),
              HasSubstr("two datum offsets"));
  EXPECT_THAT(refusal(prm(), sets + with_file("Skill/Datum offsets", "gauge,offset\nmouth,\nquay,1\n")),
              HasSubstr("'mouth' has no offset"));
  EXPECT_NEAR(scratch.run(prm(), sets + with_file("Skill/Datum offsets", "gauge,offset\nmouth,mean\n"), "mean")
                  .skill.at(0)
                  .offset,
              -2, 1e-9);
}

TEST_F(Stations, TidalConstantsAreComparedWithPublishedOnes) {
  // Each table has 0.4 m and 5 degrees. A lag on the clock of UTC+2 is greater by two hours of M2.
  for (const auto &[text, notes] : std::map<std::string, std::string>{
           {"gauge,constituent,amplitude,phase\nmouth,m2,0.4,5\nmouth,2MK5,0.1,0\n", ""},
           {"Constituent #\tName\tAmplitude\tPhase\tSpeed\n1\tM2\t1.312335958\t-355\t28.984104\n", " with unit = ft"},
           {"Station;Name;Amplitude (cm);Phase (deg)\nmouth;M2;40;62,9682084\n", " with zone = UTC+2"}}) {
    scratch.run(prm(), basin + m2 + with_file("Harmonics/Published", text, notes));
    const nlohmann::json own = summary()["tidal_constants"]["mouth"]["M2"];
    EXPECT_NEAR(own.at("amplitude_error"), 0.1, 1e-6) << text;
    EXPECT_NEAR(own.at("phase_error"), -10, 1e-6) << text;
    EXPECT_NEAR(own.at("vector_difference"), std::sqrt(0.25 + 0.16 - 0.4 * std::cos(10 * degree)), 1e-6) << text;
  }
  EXPECT_THAT(read_text(scratch / "output/report.html"), HasSubstr("Tidal constants against published ones"));
  for (const auto &[rows, message] :
       std::map<std::string, std::string>{{"mouth,M2,1,0\nmouth,M2,1,0\n", ".csv:3: M2 at 'mouth' is given twice"},
                                          {"mouht,M2,1,0\n", "belong to no gauge"},
                                          {"mouth,S2,1,0\n", "none of the constituents"},
                                          {"mouth,M2,-1,0\n", ".csv:2: an amplitude"}})
    EXPECT_THAT(
        refusal(prm(), basin + m2 + with_file("Harmonics/Published", "gauge,constituent,amplitude,phase\n" + rows)),
        HasSubstr(message));
}

TEST_F(Stations, OneJustOffTheMeshMovesToTheNearestWaterAndOneFarOffIsNotScored) {
  const Sets gauges{"End time=13 h",
                    "Output/Gauges=wall: 20000, 5000; quay: 20300, 5000; hill: 10500, 20200; far: 50000, 5000",
                    "Bed/Elevation=if(y > 19000, 5, -10)", "Output/Harmonics/Start=0"};
  const Sets sets = basin + m2 + gauges + with_file("Observations", "t [h],quay,far\n1,0,0\n2,0,0\n") +
                    with_file("Harmonics/Published", "gauge,constituent,amplitude,phase\nquay,M2,1,0\nfar,M2,1,0\n");
  const auto expect_placed = [&](const nlohmann::json &all) {
    EXPECT_EQ(all["gauges_off_mesh"].size(), 3);
    EXPECT_NEAR(all["gauges_off_mesh"]["quay"]["distance"], 300, 1e-6);
    EXPECT_NEAR(all["gauges_off_mesh"]["hill"]["moved_to"][1], 18000, 0.01);
    EXPECT_NEAR(all["gauges_off_mesh"]["far"]["distance"], 30000, 1e-6);
    EXPECT_EQ(all["skill"]["quay"]["elevation"]["count"], 2);
    EXPECT_EQ(all["skill"]["far"]["elevation"]["count"], 0);
    EXPECT_EQ(all["tidal_constants"].size(), 1);
  };
  for (const Sets &more : {Sets{"Scheme/Name=gwce"}, Sets{"Scheme/Name=godunov", "Adaptivity/Levels=1"}}) {
    scratch.run(prm(), sets + more);
    expect_placed(summary());
    Columns record = read_columns(scratch / "output/gauges.csv");
    EXPECT_LT(largest_difference(record["quay_elevation"], record["wall_elevation"]), 1e-3);
    EXPECT_THAT(record["far_elevation"], testing::Each(testing::IsNan()));
    EXPECT_THAT(log::warnings(), testing::Contains(HasSubstr("neither recorded nor scored")));
    EXPECT_THAT(read_text(scratch / "output/report.html"),
                AllOf(HasSubstr("moved to (20000, 5000"), HasSubstr("too far")));
  }
  const std::string run = "run " + prm().string() + " --output parts";
  const Sets saved = sets + Sets{"Checkpoint/Interval=6 h"};
  ASSERT_EQ(scratch.shoal(run, saved + Sets{"End time=6 h"}).status, 0);
  ASSERT_EQ(scratch.shoal(run + " --resume", saved, 2).status, 0);
  expect_placed(summary("parts"));

  ASSERT_EQ(scratch.shoal("run " + prm().string() + " --output bars --error-bars", sets + Sets{"End time=1 h"}).status,
            0);
  EXPECT_EQ(summary("bars")["quantities"]["far"]["remark"], "the gauge is far off the mesh");
  EXPECT_THAT(read_text(scratch / "bars/summary.json"), Not(HasSubstr("too few meshes")));

  // Where nothing is scored, or something else needs the gauge, its place is taken for a mistake.
  const auto is_far = HasSubstr("'far' at (50000, 5000) is not on the mesh, but 30,000 m from it");
  EXPECT_THAT(refusal(prm(), basin + gauges), is_far);
  EXPECT_THAT(refusal(prm(), sets + Sets{"Quantities/far/Kind=peak level"}), is_far);
  EXPECT_EQ(refusal(prm(), basin + gauges + Sets{"Output/Gauge reach=40000"}), "");
}

TEST_F(Stations, OnDryLandOnlyOneWithTidalConstantsMoves) {
  const Summary summary = scratch.run(
      prm(), basin + m2 + with_file("Harmonics/Published", "gauge,constituent,amplitude,phase\nharbour,M2,0.5,355\n") +
                 Sets{"Bed/Elevation=if(y > 17000, 5, -10)", "Physics/Ramp time=5 h",
                      "Output/Gauges=harbour: 500, 17500; street: 2500, 17500"});
  ASSERT_EQ(summary.gauges_off_mesh.size(), 1);
  EXPECT_EQ(summary.gauges_off_mesh[0].gauge, "harbour");
  EXPECT_NEAR(summary.gauges_off_mesh[0].distance, 1500, 1e-6);
  EXPECT_LT(summary.tidal_constants.at(0).vector_difference(), 0.01);
}

TEST_F(Stations, DistancesOnASphereAreInMetresAndACurvedMeshHasItsTrueOutline) {
  const Summary sea =
      scratch.run(prm(), {"Mesh/Coordinates=geographic", "Mesh/Lower corner=-1,59.5", "Mesh/Upper corner=0,60.5",
                          "Mesh/Cells=10,10", "Bed/Elevation=-10", "End time=60", "Output/Gauges=pier: 360.02, 60.03"});
  EXPECT_NEAR(sea.gauges_off_mesh.at(0).distance, 0.02 * degree * earth_radius * std::cos(60.03 * degree), 1e-3);
  const Summary ring = scratch.run(prm("verification/lynch_gray_curved"),
                                   {"End time=60", "Output/Gauges=rim: 152000, 10000; off: 160000, 0"});
  ASSERT_EQ(ring.gauges_off_mesh.size(), 1);
  EXPECT_NEAR(ring.gauges_off_mesh[0].distance, 7600, 1);
}

} // namespace
} // namespace shoal::test
