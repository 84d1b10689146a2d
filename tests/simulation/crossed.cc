// Crosses the features in small random cases, and holds each to what no feature may change.
#include "support.h"

#include "simulation/run.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>

#include <random>

namespace shoal::test {
namespace {

constexpr double end = 96;

class RandomCase {
public:
  explicit RandomCase(unsigned seed) : random(seed) {
    const std::string &name = all_schemes[seed % all_schemes.size()];
    const bool takes_levees = std::ranges::count(flood_schemes, name) > 0;
    sets = {
        scheme(name),
        "Mesh/Upper corner=400,240",
        "Mesh/Cells=10,6",
        "Physics/Friction law=manning",
        "Physics/Friction coefficient=0.03",
        fmt::format("Bed/Elevation=z-3+{}*x/400+0.2*sin(x/37+1)*cos(y/29)", name != "supg" && chance(0.7) ? 4.1 : 1),
        "Output/Interval=24",
        "Output/Gauge interval=12",
        "Output/Gauges=a: 51, 97",
        "Output/Cross sections=s: 141, 0, 163, 240",
        "Output/Flows=true",
        "Output/Cell table=true",
        "Output/Report=false",
        "Output/VTU=false"};
    is_at_rest = chance(0.2);
    sets.emplace_back(is_at_rest ? "Initial condition/Elevation=z" : "Initial condition/Elevation=z+0.3*(x<127)");
    const Sets types{"wall", "absorbing", "outflow", "elevation"};
    const std::string &type = types[random() % types.size()];
    sets.push_back("Boundaries/left/Type=" + type);
    if (type == "elevation")
      sets.emplace_back(is_at_rest ? "Boundaries/left/Elevation=z" : "Boundaries/left/Elevation=z+0.3*cos(t/20)");
    maybe(name != "fds", {triangles});
    maybe(name != "fds" && !is_at_rest, {"Adaptivity/Levels=1", "Adaptivity/Tolerance=0.01"});
    maybe(true, {"Physics/Coriolis parameter=1e-3"});
    maybe(takes_levees, {"Levees/bank/Line=187,-5,213,250", "Levees/bank/Crest=z-0.4"});
    maybe(true, {"Culverts/pipe/Ends=123,77,271,101", "Culverts/pipe/Diameter=1"});
    maybe(!is_at_rest, {"Inflows/creek/Point=331,147", "Inflows/creek/Discharge=0.002*t^2"});
    maybe(!is_at_rest, {"Physics/Rainfall=1e-6*t"});
    maybe(!is_at_rest, {"Physics/Infiltration/Model=constant", "Physics/Infiltration/Rate=1e-5"});
    maybe(!is_at_rest, {"Bed/Change=0.2*min(t/50,1)*exp(-((x-200)^2+(y-120)^2)/80^2)"});
    if (chance(0.6)) sets = sets + Sets{"Tracers/dye/Initial value=x<181", "Tracers/dye/Inflow value=1"};
  }

  Summary run(const Scratch &scratch, const std::string &folder, const Sets &changes, bool resumes = false) const {
    Case the_case(ParameterFile(prm(), sets +
                                           Sets{"Constants=z=0", fmt::format("End time={}", end),
                                                "Output/Directory=" + (scratch / folder).string()} +
                                           changes));
    the_case.prepare(resumes);
    return shoal::Run(the_case, {true, resumes}).to_the_end();
  }

  Sets sets;
  bool is_at_rest;

private:
  bool chance(double part) { return static_cast<double>(random() % 1000) < 1000 * part; }
  void maybe(bool is_allowed, const Sets &feature) {
    if (chance(0.4) && is_allowed) sets = sets + feature;
  }

  std::mt19937 random;
};

class Crossed : public testing::TestWithParam<unsigned> {};
INSTANTIATE_TEST_SUITE_P(Seeds, Crossed, testing::Values(1, 2, 3),
                         [](const auto &info) { return std::to_string(info.param); });

TEST_P(Crossed, KeepTheirInvariants) {
  log::set_quiet(true);
  for (unsigned seed = 10 * GetParam(); seed < 10 * (GetParam() + 1); ++seed) {
    const RandomCase random(seed);
    SCOPED_TRACE(join(random.sets, "; "));
    const Scratch scratch;
    const Summary summary = random.run(scratch, "whole", {});
    // Keeping the level over a refined bed moves water.
    expect_sound(summary, {.remeshed = summary.adaptations > 0 ? 1e-2 : 0});
    Columns cells = read_columns(scratch / "whole/final.csv");
    if (random.is_at_rest) {
      EXPECT_LT(largest_difference(cells["discharge_x"], std::vector<double>(cells["x"].size())), 1e-9);
    }
    for (const Summary::Tracer &tracer : summary.tracers) {
      EXPECT_LT(std::max(-tracer.min, tracer.max - 1), 1e-7);
      EXPECT_LT(tracer.mass.relative_error(), 1e-9);
    }

    // Stopping changes nothing: at checkpoints, at an earlier end, or between two ends of the tracers' interval.
    random.run(scratch, "stopped", {"Checkpoint/Interval=7.3", fmt::format("End time={}", end / 2)});
    if (seed % 2 == 0)
      std::filesystem::rename(scratch / "stopped/checkpoint.previous.shoal", scratch / "stopped/checkpoint.shoal");
    random.run(scratch, "stopped", {"Checkpoint/Interval=7.3"}, true);
    for (const std::string file : {"final.csv", "gauges.csv", "sections.csv"})
      EXPECT_TRUE(read_text(scratch / ("whole/" + file)) == read_text(scratch / ("stopped/" + file))) << file;

    random.run(scratch, "raised", {"Constants=z=500"});
    EXPECT_LT(largest_difference(cells["depth"], read_columns(scratch / "raised/final.csv")["depth"]), 1e-6);
  }
}

// The mesh is refined in two stages, and is rebuilt from the checkpoint in one.
TEST(CrossedResumes, TheGalerkinFormForgetsWhenItsCellsWereRefined) {
  const Scratch scratch;
  const auto run = [&](const std::string &folder, const std::string &end_time, bool resumes) {
    Case the_case(ParameterFile(prm(), {"Scheme/gwce/Degree=2", triangles, "Mesh/Cells=16,2", "Mesh/Upper corner=8,1",
                                        "Initial condition/Elevation=1+0.01*x", "Adaptivity/Levels=1",
                                        "Adaptivity/Indicator=formula", "Adaptivity/Formula=x>7.8 or (t>0.3 and x<0.2)",
                                        "Checkpoint/Interval=1", "Output/Interval=0.125", "Output/Gauge interval=0.125",
                                        "Output/Cell table=true", "Output/Report=false", "End time=" + end_time,
                                        "Output/Directory=" + (scratch / folder).string()}));
    the_case.prepare(resumes);
    EXPECT_GT(shoal::Run(the_case, {true, resumes}).to_the_end().adaptations, 0);
    return read_text(scratch / folder / "final.csv");
  };
  run("stopped", "0.75", false);
  EXPECT_TRUE(run("stopped", "0.875", true) == run("whole", "0.875", false));
}

// Fine cells on the shore hold less than the dry depth, at a level that is the lake's but for round-off.
TEST(CrossedShores, ALakeRestsUnderABandOfFineCells) {
  const Scratch scratch;
  scratch.run(prm(),
              {scheme("godunov"), "End time=300", "Mesh/Upper corner=400,240", "Mesh/Cells=10,6",
               "Physics/Dry depth=0.02", "Bed/Elevation=-1.3+x/200+0.1*sin(x/37+1)*cos(y/29)",
               "Initial condition/Elevation=0.1", "Adaptivity/Levels=2", "Adaptivity/Indicator=formula",
               "Adaptivity/Formula=abs(x-200-200*sin(t/30))<60", "Output/Cell table=true", "Output/Report=false"});
  const std::vector<double> discharge = read_columns(scratch / "output/final.csv")["discharge_x"];
  EXPECT_LT(largest_difference(discharge, std::vector<double>(discharge.size())), 1e-9);
}

TEST(CrossedShores, FilmsThatSoakAwayLeaveATracerAsItIs) {
  const auto dye = [](const std::string &gravity) {
    const Scratch scratch;
    scratch.run(prm(), {scheme("fevm"), triangles, "End time=200", "Mesh/Upper corner=2000,1200", "Mesh/Cells=10,6",
                        "Physics/Gravity=" + gravity, "Bed/Elevation=-4+x/350+0.5*sin(x/200+1)*cos(y/300)",
                        "Initial condition/Elevation=0.4*(x<500)", "Physics/Friction law=manning",
                        "Physics/Friction coefficient=0.03", "Physics/Infiltration/Model=constant",
                        "Physics/Infiltration/Rate=1e-5", "Tracers/dye/Initial value=x<1100", "Output/Cell table=true",
                        "Output/Report=false"});
    return read_columns(scratch / "output/final.csv")["dye"];
  };
  EXPECT_LT(largest_difference(dye("9.81"), dye("9.810000000001")), 1e-9);
}

} // namespace
} // namespace shoal::test
