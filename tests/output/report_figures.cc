#include "support.h"

#include "output/report/lettering.h"
#include <shoal/base/text.h>

#include <nlohmann/json.hpp>

#include <regex>

namespace shoal::test {
namespace {

std::string page_of(const Sets &sets) {
  const Scratch scratch;
  scratch.run(prm(), sets);
  return read_text(scratch / "output/report.html");
}

std::string between(const std::string &text, const std::string &first, const std::string &last) {
  const std::size_t start = text.find(first);
  EXPECT_NE(start, std::string::npos) << first;
  return text.substr(start + first.size(), text.find(last, start + first.size()) - start - first.size());
}

/// A field of the last map.
nlohmann::json last_map(const std::string &page, const std::string &name) {
  const auto frames = nlohmann::json::parse(between(page, R"(id="frames" type="application/json">)", "</script>"));
  for (const auto &field : frames.back().at("fields"))
    if (field["name"] == name) return field;
  ADD_FAILURE() << "there is no map of " << name;
  return {};
}

/// The cells of a table's row that follow its name.
std::vector<double> row_of(const std::string &table, const std::string &name) {
  std::vector<double> values;
  for (const std::string &cell :
       split(replaced(between(table, "<td>" + name + "</td><td>", "</td></tr>"), "</td><td>", ";"), ';'))
    values.push_back(to_number(replaced(cell, ",", "")).value_or(not_a_number));
  return values;
}

const Sets beach{"Mesh/Upper corner=1000,100", "Mesh/Cells=40,2", "Bed/Elevation=-3.3+x/177", "End time=2 h"};

TEST(ReportFigures, ShowAStillLakeAsStill) {
  const Scratch scratch;
  scratch.run(prm(), beach + Sets{"Bed/Elevation=-3.3+sin(x/177)", triangles, "Mesh/Perturbation=0.2",
                                  "Initial condition/Elevation=1e-15*x/1000", "End time=100",
                                  "Output/Gauges=a: 310, 40", "Output/Cross sections=s: 510, 0, 510, 100"});
  const std::string page = read_text(scratch / "output/report.html");
  EXPECT_FALSE(std::regex_search(between(page, "<div class=\"plots\">", "<script"), std::regex("[0-9]e-[0-9]")));
  EXPECT_THAT(page, HasSubstr("<td>s</td><td>0</td>"));
  for (const char *name : {"speed [m/s]", "elevation [m]"}) EXPECT_EQ(last_map(page, name)["high"], 0) << name;
  // The table of results keeps what was computed.
  EXPECT_THAT(read_columns(scratch / "output/gauges.csv")["a_elevation"], testing::Contains(testing::Ne(0)));
}

TEST(ReportFigures, GiveADryGaugeNoLevel) {
  const std::string page =
      page_of(beach + Sets{scheme("godunov"), "Boundaries/left/Type=elevation", "Boundaries/left/Elevation=sin(t/1000)",
                           "Output/Gauges=sea: 100, 50; shore: 600, 50; dune: 990, 50"});
  const std::string plot = between(page, "Gauges: elevation", "</svg>");
  EXPECT_THAT(plot, AllOf(HasSubstr(">sea<"), HasSubstr(">shore (dry in the gaps)<"), HasSubstr(">dune (dry)<")));
  // The dune stands at 2.3 m, and the tide reaches 1 m.
  EXPECT_THAT(plot, AllOf(HasSubstr(">1.0<"), Not(HasSubstr(">2.0<"))));
  EXPECT_THAT(page, HasSubstr("<td>dune</td><td>dry</td>"));
}

TEST(ReportFigures, HaveABudgetThatAddsUpAsShown) {
  const std::string page = page_of(beach + Sets{"Bed/Elevation=-300.123", "End time=10", "Physics/Rainfall=1.2346e-6"});
  const auto term = [&](const std::string &name) { return between(page, "<td>" + name + "</td><td>", "<"); };
  EXPECT_EQ(term("initial"), "30,012,300.000");
  EXPECT_EQ(term("rain and sources"), "1.235");
  EXPECT_THAT(
      page_of({"Mesh/Upper corner=5e6,3e6", "Bed/Elevation=-4000", "End time=1000", "Physics/Rainfall=1.2345e-9"}),
      AllOf(HasSubstr(">18,500,000<"), HasSubstr(">60,000,000,018,500,000<")));
  EXPECT_EQ(term("final"), "30,012,30" + term("rain and sources"));
  EXPECT_THAT((Sets{with_decimals(-1234.567, 2), with_decimals(-0.004, 2), counted(999.6)}),
              testing::ElementsAre("-1,234.57", "0.00", "1,000"));
}

TEST(ReportFigures, LeaveDryTimesOutOfAComparison) {
  const Scratch scratch;
  const Path observed = scratch.write("observed.csv", "t,sea,dune\n0,0.1,2.3\n5,-0.1,2.3\n");
  EXPECT_THAT(page_of(beach + Sets{"End time=10", "Output/Gauges=sea: 100, 50; dune: 990, 50",
                                   "Output/Observations=" + observed.string()}),
              AllOf(HasSubstr("sea, elevation: RMS error 0.1 m<"), HasSubstr("dune, elevation: dry at 2 of 2")));
}

TEST(ReportFigures, ShowRunoffBesideADeepLake) {
  // 5 mm of rain lies on a plateau, which is a quarter of the automatic dry depth.
  EXPECT_THAT(page_of(beach + Sets{scheme("godunov"), "Bed/Elevation=if(x<100,-20,1)", "Physics/Rainfall=1e-4",
                                   "End time=50", "Output/Gauges=plateau: 900, 50"}),
              HasSubstr("<td>plateau</td><td>1.005</td>"));
}

TEST(ReportFigures, GiveTracersNoFalseZeros) {
  const std::string page = page_of(beach + Sets{"End time=10", "Inflows/pipe/Point=110,20", "Inflows/pipe/Discharge=2",
                                                "Inflows/pipe/Inflow N=3", "Tracers/N/Initial value=0"});
  EXPECT_THAT(page, AllOf(HasSubstr("inflows inside</td><td>20.00</td><td></td>"),
                          HasSubstr("decay</td><td></td><td>60.00</td>")));
}

TEST(ReportFigures, TellAPeaksTimeAsFinelyAsItWasRecorded) {
  // The level rises to the last record, at 7,175 s.
  const Sets rain =
      beach + Sets{"Physics/Rainfall=1e-5", "Bed/Elevation=-1", "Output/Gauges=a: 100, 50", "Output/Gauge interval=35"};
  EXPECT_THAT(page_of(rain + Sets{"Start date=2024-05-01"}), HasSubstr("<td>2024-05-01 01:59:35</td>"));
  EXPECT_THAT(page_of(rain), HasSubstr("<td>119.58</td>"));
  EXPECT_THAT(page_of(rain + Sets{"Start date=2024-05-01", "End time=1", "Output/Gauge interval=0.143"}),
              HasSubstr("<td>0.858</td>"));
}

TEST(ReportFigures, OfASteadyRunAreItsSteadyState) {
  // It is steady long before its first record would be due. Manning's normal depth is (q n / sqrt(S))^0.6.
  const std::string page =
      page_of({scheme("godunov"), "Mesh/Upper corner=2000,50", "Mesh/Cells=40,1", "Bed/Elevation=-0.001*x",
               "Initial condition/Depth=3", "Physics/Friction law=manning", "Physics/Friction coefficient=0.03",
               "Boundaries/left/Type=discharge", "Boundaries/left/Total discharge=100",
               "Boundaries/right/Type=normal depth", "End time=300 days", "Steady tolerance=1e-5",
               "Output/Gauges=a: 1025, 25", "Output/Cross sections=s: 1025, 0, 1025, 50"});
  const double depth = std::pow(2 * 0.03 / std::sqrt(0.001), 0.6);
  EXPECT_THAT(row_of(between(page, "Gauges: at the end", "</table>"), "a"),
              testing::Pointwise(testing::DoubleNear(0.005), std::vector{depth - 1.025, depth, 2 / depth}));
  EXPECT_NEAR(row_of(page, "s").at(2), 100, 0.5);
}

TEST(ReportFigures, WarnOfRecordsThatMissATide) {
  const Sets tide = beach + Sets{"Bed/Elevation=-3",
                                 "Mesh/Cells=10,1",
                                 "End time=30 h",
                                 "Boundaries/left/Type=elevation",
                                 "Boundaries/left/Elevation=0.1*sin(2*pi*t/7200)",
                                 "Output/Gauges=a: 50, 50"};
  for (const char *interval : {"2 h", "1.9 h", "1 h"})
    EXPECT_THAT(page_of(tide + Sets{"Output/Gauge interval=" + std::string(interval)}), HasSubstr("miss much of"))
        << interval;
  EXPECT_THAT(page_of(tide + Sets{"Output/Gauge interval=15 min"}),
              AllOf(Not(HasSubstr("miss much of")), HasSubstr("Records are 15 min apart")));
}

TEST(ReportFigures, WarnOfRecordsThatMissASurgeOnATideAlsoAfterResuming) {
  const Sets tide = beach + Sets{"Bed/Elevation=-10",
                                 "Mesh/Cells=5,1",
                                 "Physics/Friction law=linear",
                                 "Physics/Friction coefficient=0.005",
                                 "End time=150 h",
                                 "Checkpoint/Interval=150 h",
                                 "Boundaries/left/Type=elevation",
                                 "Output/Gauge interval=1 h",
                                 "Output/Gauges=a: 50, 50"};
  const std::string level = "Boundaries/left/Elevation=sin(2*pi*t/44714)";
  EXPECT_THAT(page_of(tide + Sets{level}), Not(HasSubstr("miss much of")));
  // Both come near high water, and between two records.
  for (const char *hour : {"52.5", "127.5"}) {
    const Scratch scratch;
    for (const char *command : {"run ", "run --resume "})
      EXPECT_THAT(
          scratch.shoal(command + prm().string(), tide + Sets{level + "+2*exp(-((t-3600*" + hour + ")/900)^2)"}).output,
          HasSubstr("miss much of"))
          << command << hour;
  }
}

TEST(ReportFigures, GiveNoSpeedOfAFilm) {
  const Scratch scratch;
  scratch.run(prm(), {scheme("godunov"), "Mesh/Upper corner=100,10", "Mesh/Cells=10,1", "End time=1",
                      "Initial condition/Depth=0.004", "Initial condition/Discharge x=0.001", "Physics/Dry depth=0.005",
                      "Output/Gauges=a: 55, 5"});
  EXPECT_GT(read_columns(scratch / "output/gauges.csv")["a_u"].at(0), 0.1);
  EXPECT_EQ(row_of(read_text(scratch / "output/report.html"), "a").at(3), 0);
}

TEST(ReportFigures, DoNotWarnOfTheWayToASteadyState) {
  const Sets fading_seiche = beach + Sets{scheme("godunov"),
                                          "Bed/Elevation=-3",
                                          "Mesh/Cells=20,1",
                                          "Initial condition/Elevation=0.1*cos(pi*x/1000)",
                                          "Physics/Friction law=linear",
                                          "Physics/Friction coefficient=0.001",
                                          "End time=10 h",
                                          "Output/Gauge interval=300",
                                          "Output/Gauges=a: 50, 50"};
  EXPECT_THAT(page_of(fading_seiche), HasSubstr("miss much of"));
  EXPECT_THAT(page_of(fading_seiche + Sets{"Steady tolerance=1e-4"}),
              AllOf(HasSubstr("Gauges: at the end"), Not(HasSubstr("miss much of"))));
}

TEST(ReportFigures, GiveTheTideOfAGauge) {
  // The basin is short against the wave, so its level is the boundary's.
  const std::string page = page_of(beach + Sets{"Mesh/Upper corner=100,100", "Mesh/Cells=1,1", "Bed/Elevation=-3",
                                                "End time=2 days", "Physics/Ramp time=3 h", "Boundaries/left/Type=tide",
                                                "Boundaries/left/S2/Amplitude=0.25", "Boundaries/left/S2/Phase=40",
                                                "Output/Harmonics/Constituents=S2", "Output/Gauges=a: 0, 50"});
  EXPECT_THAT(page, HasSubstr("<td>a</td><td>S2</td><td>0.250</td><td>40.0</td>"));
}

TEST(ReportFigures, MapNoGreatestDepthOnLandThatStayedDry) {
  for (const char *wish : {"Output/Maxima=true", "Output/GeoTIFF=true"}) {
    const std::string page = page_of(beach + Sets{scheme("godunov"), "End time=10", wish});
    EXPECT_EQ(last_map(page, "max_depth [m]")["bytes"], last_map(page, "depth [m]")["bytes"]) << wish;
    EXPECT_GT(last_map(page, "max_depth [m]")["low"], 0.01) << wish;
  }
}

TEST(ReportFigures, MapACreekThatIsNarrowerThanTheLattice) {
  // The lattice has 316 rows for the mesh's 632, so the middles of its squares miss one of two neighbouring rows.
  for (const int row : {300, 301}) {
    const std::string page = page_of({scheme("fds"), "Mesh/Upper corner=632,632", "Mesh/Cells=80,632", "End time=0.01",
                                      "Output/Interval=0", fmt::format("Bed/Elevation=if(abs(y-{}.5)<0.5,-2,1)", row)});
    EXPECT_EQ(last_map(page, "depth [m]")["high"], 2) << row;
  }
}

TEST(ReportFigures, SignEachTermOfTheBudget) {
  const std::string page =
      page_of(beach + Sets{"Bed/Elevation=-1", "End time=100", "Physics/Infiltration/Model=constant",
                           "Physics/Infiltration/Rate=1e-5"});
  EXPECT_EQ(row_of(page, "infiltration"), std::vector{-100.});
  EXPECT_EQ(row_of(page, "final less initial"), std::vector{-100.});
}

TEST(ReportFigures, CarryTheCasesTitleAndItsTracersUnits) {
  const Sets named = beach + Sets{"End time=10", "Output/Title=Süd & <Nord>", "Output/Gauges=a: 100, 50",
                                  "Tracers/salt/Initial value=35", "Tracers/salt/Unit=g/l"};
  EXPECT_THAT(page_of(named), AllOf(HasSubstr("<h1>Süd &#38; &#60;Nord&#62;</h1>"), HasSubstr(">salt [g/l]</text>"),
                                    HasSubstr("\"salt [g/l]\""), HasSubstr("<th>salt [g/l × m³]</th>")));
  const Scratch scratch;
  run_study(ParameterFile(prm(), named + Sets{"Convergence/Levels=2", "Output/Directory=" + scratch.folder.string()}),
            true);
  EXPECT_THAT(read_text(scratch / "report.html"), AllOf(HasSubstr("<h1>Süd &#38;"), HasSubstr("Span</dt><dd>10 s<")));
}

TEST(ReportFigures, OfAStudyNameDryGaugesAndABreakdown) {
  const Scratch scratch;
  const Sets sets = beach + Sets{scheme("godunov"),
                                 "End time=100",
                                 "Convergence/Levels=3",
                                 "Convergence/Refine=space",
                                 "Output/Gauges=dune: 990, 50",
                                 "Output/Directory=" + scratch.folder.string()};
  run_study(ParameterFile(prm(), sets), true);
  EXPECT_THAT(read_text(scratch / "report.html"), AllOf(HasSubstr("is dry at the end"), HasSubstr(">finished<")));
  // The step suits only the coarser meshes.
  EXPECT_THROW(run_study(ParameterFile(prm(), sets + Sets{"Scheme/Time step=2.5"}), true), RunError);
  EXPECT_THAT(read_text(scratch / "report.html"), AllOf(HasSubstr("failed after level"), HasSubstr("broke down")));
  EXPECT_EQ(read_columns(scratch / "convergence.csv")["cells"].at(0), 80);
  EXPECT_FALSE(std::filesystem::exists(scratch / "richardson.csv"));
}

} // namespace
} // namespace shoal::test
