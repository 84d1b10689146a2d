#include "support.h"

#include <shoal/base/log.h>
#include <shoal/base/text.h>

#include <nlohmann/json.hpp>
#include <unistd.h>

namespace shoal::test {
namespace {

using testing::AllOf;
using testing::Not;

TEST(Output, GaugesReadTheSolutionAtExactTimes) {
  const Scratch scratch;
  scratch.run(prm("verification/seiche"),
              {"Mesh/Cells=64,4", "Output/Gauges=end: 0, 0; quarter: 2500, 700", "Output/Gauge interval=0.1 h",
               "Output/Cross sections=middle: 5000, -10, 5000, 3000"});
  Columns gauges = read_columns(scratch / "output/gauges.csv");
  EXPECT_THAT(gauges["time"], testing::ElementsAre(0, 360, 720, 1080, 1440));
  const double c = std::sqrt(98.1);
  for (std::size_t i = 0; i < 5; ++i) {
    const double phase = pi / 10000 * c * gauges["time"][i];
    EXPECT_NEAR(gauges["end_elevation"][i], 0.01 * std::cos(phase), 1e-5);
    EXPECT_NEAR(gauges["quarter_u"][i], 0.001 * c * std::sin(pi / 4) * std::sin(phase), 1e-5);
    EXPECT_NEAR(read_columns(scratch / "output/sections.csv")["middle_discharge"][i], 25 * c * std::sin(phase), 0.3);
  }
}

TEST(Output, StoredParametersGiveTheSameResultAgain) {
  const Scratch scratch;
  scratch.run(prm("cookbooks/dye"), {"Mesh/Cells=24,16", "End time=2 h", "Output/Cell table=true"});
  scratch.run(scratch / "output/parameters.prm", {}, "again");
  EXPECT_TRUE(read_text(scratch / "output/final.csv") == read_text(scratch / "again/final.csv"));
  EXPECT_THAT(log::warnings(), testing::IsEmpty());
}

TEST(Output, MaximaShowWhenTheBoreArrived) {
  const Scratch scratch;
  scratch.run(prm("papers/jha_stoker"), {"Mesh/Cells=400,1", "Output/Maxima=true", "Output/Arrival depth=1"});
  Columns maxima = read_columns(scratch / "output/maxima.csv");
  ASSERT_NEAR(maxima["x"][300], 150.25, 1e-9);
  EXPECT_NEAR(maxima["arrival_time"][300], 50.25 / 9.354, 0.08);
  EXPECT_NEAR(maxima["max_depth"][300], 7.269, 0.01);
  EXPECT_NEAR(maxima["max_speed"][300], 2.920, 0.02);
  EXPECT_TRUE(std::isnan(maxima["arrival_time"].back()));
}

TEST(Output, HarmonicsRecoverTheTideAndWarnOfAShortRecord) {
  const Scratch scratch;
  const Sets tide{"Start date=2024-03-01",
                  "End time=4 days",
                  "Mesh/Cells=2,2",
                  "Mesh/Upper corner=20000,20000",
                  "Bed/Elevation=-10",
                  "Boundaries/left/Type=tide",
                  "Boundaries/left/M2/Amplitude=0.5",
                  "Boundaries/left/M2/Phase=40",
                  "Boundaries/left/K1/Amplitude=0.2",
                  "Boundaries/left/K1/Phase=310",
                  "Output/Gauges=mouth: 0, 5000"};
  scratch.run(prm(), tide + Sets{"Output/Harmonics/Constituents=M2, K1"});
  EXPECT_THAT(log::warnings(), testing::IsEmpty());
  Columns fit = read_columns(scratch / "output/gauge_harmonics.csv");
  for (const auto &[column, value] : std::map<std::string, double>{{"M2_elevation_amplitude", 0.5},
                                                                   {"M2_elevation_phase", 40},
                                                                   {"K1_elevation_amplitude", 0.2},
                                                                   {"K1_elevation_phase", 310}})
    EXPECT_NEAR(fit.at(column)[0], value, 1e-9);
  scratch.run(prm(), tide + Sets{"Output/Harmonics/Constituents=M2, S2"});
  EXPECT_THAT(log::warnings(), testing::Contains(HasSubstr("separate M2 from S2")));
}

TEST(Output, OtherProgramsReadTheSnapshots) {
  const Scratch scratch;
  const Sets sets{"Start date=2024-03-01",
                  "Mesh/Lower corner=500000,4500000",
                  "Mesh/Upper corner=500010,4500010",
                  "Initial condition/Elevation=1+sin(x)/9",
                  "Tracers/<dye & co>/Initial value=cos(y)",
                  "Output/NetCDF=true",
                  "Output/Cell table=true"};
  for (const auto &[name, shape, ranks] : {std::tuple{"gwce", triangles, 1}, {"godunov", quadrilaterals, 2}}) {
    ASSERT_EQ(scratch.shoal(prm().string(), sets + Sets{scheme(name), shape}, ranks).status, 0);
    const auto process = scratch.shell("/usr/bin/python3 " SHOAL_SOURCE_DIR "/tests/read_back.py output '<dye & co>'");
    EXPECT_EQ(process.status, 0) << process.output;
  }
}

TEST(Report, DrawsInABrowserAndKeepsNamesAsText) {
  const Scratch scratch;
  const std::string name = "</script><b id=intruder>";
  const Path observed = scratch.write("observed.csv", "t,=2+2\n0,1.1\n0.5,\n1,1.1\n");
  const Path file =
      scratch.write("case.prm", read_text(prm()) + "subsection Tracers\nsubsection " + name + "\nend\nend\n");
  scratch.run(file, {"Initial condition/Elevation=1", "Output/Gauges=" + name + ": 0.5, 0.5; =2+2: 0.2, 0.2",
                     "Output/Observations=" + observed.string()});
  EXPECT_THAT(read_text(scratch / "output/gauges.csv"), Not(HasSubstr(",=2+2")));
  EXPECT_THAT(read_text(scratch / "output/report.html"), AllOf(Not(HasSubstr("src=")), Not(HasSubstr("href="))));
  const auto browser =
      scratch.shell(fmt::format("chromium --headless --disable-gpu --disable-quic --no-first-run "
                                "--disable-background-networking --disable-component-update --disable-sync "
                                "--user-data-dir=profile {} --dump-dom \"file://$PWD/output/report.html#field=depth\"",
                                geteuid() == 0 ? "--no-sandbox" : ""));
  EXPECT_THAT(browser.output,
              AllOf(HasSubstr("data-drawn=\"depth [m]\""), HasSubstr("RMS error 0.1<"),
                    HasSubstr("&lt;b id=intruder&gt;</option>"), Not(HasSubstr("<b id=\"intruder\">"))));
  EXPECT_EQ(latex_escaped("50%_a"), "50\\%\\_a");
}

TEST(Report, StaysSmallForAMillionCells) {
  const Scratch scratch;
  scratch.run(prm("verification/dam_break"),
              {scheme("fds"), "Mesh/Cells=1000,1000", "End time=0.4", "Output/Interval=0"});
  EXPECT_LT(std::filesystem::file_size(scratch / "output/report.html"), 10'000'000);
  EXPECT_THAT(read_text(scratch / "output/report.html"), HasSubstr("\"cells\":1000000"));
}

TEST(CommandLine, RunsChecksAndExplains) {
  const Scratch scratch;
  EXPECT_THAT(scratch.shoal("--version").output, HasSubstr("shoal 0."));
  EXPECT_THAT(scratch.shoal("--help").output, HasSubstr("import-adcirc"));
  EXPECT_THAT(scratch.shoal("check", {"Mesh/Cells=3,2", quadrilaterals}).output,
              AllOf(HasSubstr("limited by the cell at (2000, "), HasSubstr("tide")));
  EXPECT_FALSE(std::filesystem::exists(scratch / "output"));
  EXPECT_THAT(scratch.shoal(prm("verification/seiche")).output,
              AllOf(HasSubstr("remaining\n"), HasSubstr("relative error"), Not(HasSubstr("\r"))));
  EXPECT_EQ(scratch.shoal("--quiet " + prm("verification/seiche").string()).output, "");
  for (const char *arguments : {"run missing.prm", "run --frobnicate", "convrge x.prm", "run --set nonsense"})
    EXPECT_EQ(scratch.shoal(arguments).status, 2) << arguments;
  const auto parallel = scratch.shoal("run", {"Physics/Gravty=1"}, 2);
  EXPECT_EQ(parallel.status, 2);
  EXPECT_EQ(parallel.output.find("Did you mean"), parallel.output.rfind("Did you mean 'Gravity'"));
}

TEST(CommandLine, ABreakdownStopsWithItsPlaceAndKeepsWhatThereIs) {
  const Scratch scratch;
  const Sets wave{"Initial condition/Elevation=1+0.1*x", "End time=20", "Output/Gauges=a:0.5,0.5",
                  "Output/Gauge interval=0.1"};
  for (const std::string &name : all_schemes)
    for (const auto &[fault, ranks] :
         {std::pair{"Scheme/Time step=0.05", 1}, {"Physics/Wind stress x=sqrt(1-t*x)", 2}}) {
      const auto process = scratch.shoal(prm().string(), wave + Sets{scheme(name), fault}, ranks);
      EXPECT_EQ(process.status, 3) << name << fault;
      EXPECT_THAT(process.output,
                  AllOf(HasSubstr("at t = "), HasSubstr("near ("), HasSubstr("Courant"), HasSubstr("last_good")));
      EXPECT_EQ(read_json(scratch / "output/summary.json")["status"], "failed");
      EXPECT_FALSE(read_columns(scratch / "output/gauges.csv")["a_depth"].empty());
    }
}

TEST(CommandLine, ConvergeWritesItsTablesAndJudgesTheRate) {
  const Scratch scratch;
  const std::string command = "converge " + prm("verification/seiche").string();
  EXPECT_EQ(scratch.shoal(command, {}, 2).status, 0);
  EXPECT_THAT(read_text(scratch / "output/convergence.csv"),
              testing::StartsWith(
                  "level,cells,h,time_step,seconds,elevation_l2,elevation_l2_rate,discharge_l2,discharge_l2_rate,"));
  Columns table = read_columns(scratch / "output/convergence.csv");
  for (const auto &[name, rate] : std::map<std::string, double>{{"l1", 2}, {"l2", 2}, {"linf", 2}, {"h1", 1}})
    EXPECT_NEAR(table["elevation_" + name + "_rate"].back(), rate, 0.3) << name;
  EXPECT_THAT(read_text(scratch / "output/convergence.tex"), HasSubstr("\\begin{tabular}"));
  EXPECT_THAT(read_text(scratch / "output/convergence.svg"), HasSubstr("<polyline"));
  EXPECT_EQ(scratch.shoal(command, {"Convergence/Expected rate=3"}).status, 4);
  EXPECT_THAT(scratch.shoal("converge " + prm("verification/wind_setup").string()).output, HasSubstr("round-off"));
}

TEST(CommandLine, ConvergeEstimatesErrorsWithoutAnExactSolution) {
  const Study study = run_study(ParameterFile(prm(), {"End time=0.3", "Physics/Gravity=1", "Physics/Advection=false",
                                                      "Physics/Finite amplitude=false", "Bed/Elevation=-1",
                                                      "Initial condition/Elevation=0.1*cos(pi*x)",
                                                      "Output/Gauges=a:0,0.5", "Convergence/Refine=space"}),
                                false);
  EXPECT_NEAR(study.gauges[0].order, 2, 0.1);
  EXPECT_NEAR(study.gauges[0].error / std::abs(study.gauges[0].value - 0.1 * std::cos(0.3 * pi)), 1, 0.3);
  EXPECT_NEAR(study.levels.back().rate("elevation_l2"), 2, 0.1);
}

} // namespace
} // namespace shoal::test
