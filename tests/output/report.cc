#include "support.h"

#include "input/text/dates.h"
#include "output/report/lettering.h"
#include <shoal/base/text.h>

#include <nlohmann/json.hpp>

#include <unistd.h>

namespace shoal::test {
namespace {

using nlohmann::json;
using testing::Contains;
using testing::ElementsAre;
using testing::IsSupersetOf;

/// The page's DOM after its scripts have run.
std::string opened(const Scratch &scratch, const std::string &address) {
  return scratch
      .shell(fmt::format("chromium --headless --disable-gpu --disable-quic --no-first-run "
                         "--disable-background-networking --disable-component-update --disable-sync "
                         "--user-data-dir=profile {} --window-size=1200,900 --dump-dom \"file://$PWD/{}\"",
                         geteuid() == 0 ? "--no-sandbox" : "", address))
      .output;
}

/// Adds to the page what it shows, as the browser has laid it out.
constexpr std::string_view survey = R"js(
  const all = (selector) => [...document.querySelectorAll(selector)];
  const texts = (selector) => all(selector).map((node) => node.textContent);
  const rect = (node) => node.getBoundingClientRect();
  const leaves = (a, b) => a.left < b.left - 1 || a.right > b.right + 1 || a.top < b.top - 1 || a.bottom > b.bottom + 1;
  const meets = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const collisions = (boxes) => boxes.filter((a, k) => boxes.slice(0, k).some((b) => meets(a, b))).length;
  const middle = (node) => [rect(node).x + rect(node).width / 2, rect(node).y + rect(node).height / 2];
  const seen = {
    labels: texts('.label'), x_ticks: texts('.x-tick'), y_ticks: texts('.y-tick'), colour_ticks: texts('.colour-tick'),
    map_texts: texts('#overlay text'), clock: texts('#clock')[0], unit: texts('#unit')[0], hint: texts('#hint')[0],
    gauges: all('#overlay .gauge').map(middle), x_places: all('.x-tick').map((node) => middle(node)[0]),
    cells: all('#cells').flatMap((node) => [node.getBBox().x, node.getBBox().width]),
    sections: all('#overlay .section').length, bar: texts('#scalebar')[0],
    bar_length: all('#scalebar rect')[0].getBBox().width,
    collisions: ['.label, #overlay .gauge', '.x-tick', '.y-tick', '.colour-tick'].reduce(
        (sum, selector) => sum + collisions(all(selector).map(rect)), 0),
    clipped: all('.label').filter((node) => leaves(rect(node), rect(all('#border')[0]))).length +
        all('svg text').filter((node) => leaves(rect(node), rect(node.ownerSVGElement))).length,
    overflow: document.body.scrollWidth - document.body.clientWidth};
  document.body.textContent = 'SEEN' +
      JSON.stringify(seen).replace(/[<>&]/g, (c) => '\\u00' + c.charCodeAt(0).toString(16)) + 'SEEN';
)js";

/// The survey of output/report.html, after some JavaScript has acted on it.
json surveyed(const Scratch &scratch, const std::string &action = "") {
  scratch.write("surveyed.html",
                fmt::format("{}<script>{{{};{}}}</script>", read_text(scratch / "output/report.html"), action, survey));
  const std::string page = opened(scratch, "surveyed.html");
  const std::size_t first = page.find("SEEN") + 4;
  json seen = json::parse(page.substr(first, page.rfind("SEEN") - first));
  for (const char *fault : {"collisions", "clipped", "overflow"}) EXPECT_EQ(seen[fault], 0) << fault;
  return seen;
}

Sets texts(const json &list) { return list.get<Sets>(); }

double gauges_apart(const json &seen, int axis) {
  return seen["gauges"][1][axis].get<double>() - seen["gauges"][0][axis].get<double>();
}

std::string fact(const std::string &name, const std::string &value) { return name + "</dt><dd>" + value; }

const std::string on_a_phone = "document.body.style.width = '340px'; dispatchEvent(new Event('resize'))";
const Sets bay_in_utm{"Mesh/Lower corner=512000,6200000", "Mesh/Upper corner=532000,6212000", "Mesh/Cells=10,6",
                      "Initial condition/Elevation=2+0.3*cos((x-512000)/6366)", "End time=1 h"};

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
  EXPECT_THAT(opened(scratch, "output/report.html#field=depth"),
              AllOf(HasSubstr("data-drawn=\"depth [m]\""), HasSubstr("RMS error 0.1 m<"),
                    HasSubstr("&lt;b id=intruder&gt;</option>"), Not(HasSubstr("<b id=\"intruder\">"))));
  EXPECT_EQ(latex_escaped("50%_a"), "50\\%\\_a");
}

TEST(Report, PutsMarksAndScalesWhereTheyBelong) {
  const Scratch scratch;
  scratch.run(prm(), bay_in_utm + Sets{"Start date=2023-12-31 23:30",
                                       "Output/Cross sections=mouth: 526000, 6200000, 526000, 6212000",
                                       "Output/Gauges=A & \"B\": 514000, 6202000; Süd: 520000, 6208000"});
  const json seen = surveyed(scratch);
  EXPECT_THAT(texts(seen["labels"]), ElementsAre("mouth", "A & \"B\"", "Süd"));
  EXPECT_EQ(seen["sections"], 1);
  EXPECT_EQ(seen["x_ticks"][1], "514000");
  EXPECT_THAT(texts(seen["y_ticks"]), Contains("6210000"));
  // In pixels. The gauges are 6 km apart each way, and north is up.
  EXPECT_NEAR(seen["gauges"][0][0], seen["x_places"][1], 1);
  EXPECT_NEAR(gauges_apart(seen, 0), -gauges_apart(seen, 1), 0.1);
  EXPECT_EQ(seen["bar"], "2 km");
  EXPECT_NEAR(seen["bar_length"], gauges_apart(seen, 0) / 3, 0.1);
  EXPECT_THAT(texts(seen["colour_ticks"]), IsSupersetOf({"1.7", "2.0", "2.3"}));
  EXPECT_EQ(seen["unit"], "Water surface elevation [m]");
  EXPECT_EQ(seen["clock"], "at 2024-01-01 00:30:00 UTC (t = 60 min)");
  EXPECT_THAT(read_text(scratch / "output/report.html"),
              AllOf(HasSubstr(fact("Span", "2023-12-31 23:30 to 2024-01-01 00:30 UTC")),
                    HasSubstr(fact("Cells", "60<")), HasSubstr(fact("Status", "finished<")),
                    HasSubstr(fact("Version", "shoal ")), HasSubstr(">1 Jan 2024<")));
}

TEST(Report, MarksStructuresAndFloodMarks) {
  const Scratch scratch;
  const Path marks = scratch.write("marks.csv", "name,x,y,elevation\nchurch,515000,6209000,2.1\n");
  scratch.run(prm(), bay_in_utm + Sets{scheme("godunov"), "End time=60", "Output/Flood marks=" + marks.string(),
                                       "Inflows/creek/Point=515000,6203000", "Inflows/creek/Discharge=1",
                                       "Culverts/road/Ends=521000,6203000,527000,6203000", "Culverts/road/Diameter=1",
                                       "Levees/ring/Line=524000, 6200000, 524000, 6212000", "Levees/ring/Crest=5"});
  EXPECT_THAT(texts(surveyed(scratch)["labels"]),
              testing::UnorderedElementsAre("church", "inflow creek", "culvert road", "levee ring"));
}

TEST(Report, KeepsItsScalesTrueWhenZoomed) {
  const Scratch scratch;
  scratch.run(prm(), bay_in_utm + Sets{"Output/Gauges=a: 521000, 6206000; b: 523000, 6206000; far: 513000, 6201000"});
  const json seen = surveyed(scratch, "element('closer').click()");
  EXPECT_THAT(texts(seen["labels"]), ElementsAre("a", "b"));
  EXPECT_EQ(seen["bar"], "1 km");
  EXPECT_NEAR(seen["bar_length"], gauges_apart(seen, 0) / 2, 0.1);
}

TEST(Report, DrawsDegreesInTheirTrueShape) {
  const Scratch scratch;
  scratch.run(prm(), {"Mesh/Coordinates=geographic", "Mesh/Lower corner=-5,59.5", "Mesh/Upper corner=-3,60.5",
                      "Initial condition/Elevation=1", "Output/Gauges=a: -4.5, 59.75; b: 356, 60.25"});
  const json seen = surveyed(scratch);
  EXPECT_THAT(texts(seen["x_ticks"]), Contains("4.0°W"));
  EXPECT_THAT(texts(seen["y_ticks"]), Contains("60.0°N"));
  // At 60 degrees north, half a degree is 27.83 km eastwards and twice that northwards.
  EXPECT_NEAR(2 * gauges_apart(seen, 0), -gauges_apart(seen, 1), 0.1);
  EXPECT_NEAR(seen["bar_length"], gauges_apart(seen, 0) * std::stod(seen["bar"].get<std::string>()) / 27.83, 0.1);
}

TEST(Report, KeepsManyLongNamesApartOnAnyScreen) {
  const Scratch scratch;
  Sets gauges{"Überwachungsstelle Großer Küstenschutzdeich Nord bei der alten Windmühle am Südufer: 531900, 6211900",
              std::string(70, 'W') + ": 512100, 6200100"};
  for (int k = 0; k < 198; ++k)
    gauges.push_back(fmt::format("Щёлково {}: {}, {}", k, 515000 + 800 * (k % 18), 6202000 + 800 * (k / 18)));
  scratch.run(prm(), bay_in_utm + Sets{"Output/Gauges=" + join(gauges, "; "), "Output/Gauge interval=600"});
  const json seen = surveyed(scratch);
  EXPECT_EQ(seen["gauges"].size(), 200);
  EXPECT_GT(seen["labels"].size(), 20);
  EXPECT_THAT(texts(seen["labels"]), Contains(std::string(70, 'W')));
  EXPECT_THAT(seen["hint"].get<std::string>(), HasSubstr(fmt::format(" {} of 200 marks", seen["labels"].size())));
  // On a small map the dots overlap each other.
  surveyed(scratch, on_a_phone + "; document.querySelectorAll('#overlay .gauge').forEach((dot) => dot.remove())");
}

TEST(Report, SaysHowMuchItWidensAChannel) {
  const Scratch scratch;
  scratch.run(prm(), {"Mesh/Upper corner=5000,2", "Mesh/Cells=50,1", "Initial condition/Elevation=1",
                      "Output/Gauges=a: 1000, 0.5; b: 2000, 1.5"});
  const json seen = surveyed(scratch, "dispatchEvent(new Event('beforeprint'))");
  EXPECT_THAT(texts(seen["map_texts"]), Contains("y [m], stretched ×500"));
  EXPECT_NEAR(gauges_apart(seen, 0) / 1000 * 500, -gauges_apart(seen, 1), 0.1);
  EXPECT_THAT(seen["bar"].get<std::string>(), HasSubstr("along x"));
  // On paper the cells are in the axes' own picture.
  EXPECT_NEAR(seen["cells"][1], 5 * gauges_apart(seen, 0), 0.1);
}

TEST(Report, OpensFramesThatHaveOnlyTheReleasedKeys) {
  const Scratch scratch;
  // One square cell, and then two triangles on which there are maxima.
  const Path frames =
      scratch.write("report.frames", R"({"aspect":1.0,"box":[0.0,0.0,8.0,4.0],"cells":1.0,)"
                                     R"("fields":[{"bytes":"AA==","high":1.0,"low":1.0,"name":"depth [m]"}],)"
                                     R"("sampled":false,"shapes":"AAAAAP//AAD/////AAD//w==","time":0.0})"
                                     "\n"
                                     R"({"aspect":1.0,"box":[0.0,0.0,8.0,4.0],"cells":2.0,)"
                                     R"("fields":[{"bytes":"/v4=","high":null,"low":null,"name":"depth [m]"},)"
                                     R"({"bytes":"AP0=","high":2.0,"low":1.0,"name":"max_depth [m]"}],"sampled":false,)"
                                     R"("shapes":"AAAAAP//AAAAAP//AAD///////8AAP////8AAP//AAA=","time":7200.0})"
                                     "\n");
  std::filesystem::create_directory(scratch / "output");
  Report{"old", {}, {}, {}, frames}.write(scratch / "output/report.html");
  const json seen = surveyed(scratch, "element('time').value = 0; element('field').value = 'max_depth [m]';"
                                      "element('field').dispatchEvent(new Event('input'))");
  EXPECT_EQ(seen["clock"], "up to t = 120 min");
  EXPECT_EQ(seen["hint"], "2 cells.");
}

TEST(Report, SaysThatARunFailed) {
  const Scratch scratch;
  scratch.run(prm(), bay_in_utm + Sets{scheme("godunov"), "Physics/Wind stress x=sqrt(1-t/900)", "Output/Interval=0",
                                       "Output/Gauges=a: 514000, 6202000"});
  EXPECT_THAT(read_text(scratch / "output/report.html"),
              AllOf(HasSubstr(fact("Status", "failed after")), HasSubstr("failure\">The run broke down")));
  EXPECT_THAT(texts(surveyed(scratch)["labels"]), ElementsAre("a"));
}

TEST(Report, TellsTimeInDatesOrInAFittingUnit) {
  const auto axis = [](double end, std::optional<double> start_date = {}) {
    return Plot{"", "", "", {{"", {{0, 0}, {end, 1}}}}, false, true, start_date}.svg();
  };
  EXPECT_THAT(axis(30), HasSubstr(">time [s]<"));
  EXPECT_THAT(axis(5400), AllOf(HasSubstr(">time [min]<"), HasSubstr(">90<")));
  EXPECT_THAT(axis(2 * 86400), AllOf(HasSubstr(">time [h]<"), HasSubstr(">36<")));
  EXPECT_THAT(axis(30 * 86400), HasSubstr(">time [days]<"));
  const std::optional<double> date = to_date("2024-02-28 07:10");
  EXPECT_THAT(axis(2, date), HasSubstr(">time after 2024-02-28 07:10 UTC [s]<"));
  EXPECT_THAT(axis(60, date), HasSubstr(">07:10:30<"));
  EXPECT_THAT(axis(86400, date), AllOf(HasSubstr(">12:00<"), HasSubstr(">29 Feb 2024<")));
  EXPECT_THAT(axis(6 * 86400, date), AllOf(HasSubstr(">1 Mar<"), HasSubstr(">2024<")));
  EXPECT_THAT(axis(400 * 86400, date), AllOf(HasSubstr(">Jan<"), HasSubstr(">2025<")));
  EXPECT_THAT(axis(86400, to_date("1953-01-31 18:00")), HasSubstr(">1 Feb 1953<"));
}

TEST(Report, BreaksALineWhereValuesAreMissing) {
  for (const int count : {30, 30000}) {
    Plot plot{"", "", "", {{"", {}}}};
    for (int k = 0; k < count; ++k) plot.curves[0].points.push_back({1. * k, 3 * k / count == 1 ? not_a_number : k});
    const std::string picture = plot.svg();
    EXPECT_EQ(picture.size() - replaced(picture, "<polyline", "polyline").size(), 2) << count;
    EXPECT_THAT(picture, Not(HasSubstr("nan")));
  }
}

TEST(Report, PlotsAnyRange) {
  for (const double value : {0., 1e-320, 1., 1e299, infinity, not_a_number})
    for (const bool logarithmic : {false, true})
      EXPECT_THAT((Plot{"", "", "", {{"", {{1, value}, {2, -value}}}}, logarithmic}.svg()),
                  AllOf(Not(HasSubstr("nan")), Not(HasSubstr("inf"))))
          << value;
}

TEST(Report, RoundsNumbersAndWrapsWholeCharacters) {
  EXPECT_THAT(
      (Sets{rounded(1309605840), rounded(-999.97), rounded(254, 2), rounded(0.0123456), rounded(-0.), rounded(1.5e-9)}),
      ElementsAre("1,310,000,000", "-1,000", "250", "0.01235", "0", "1.5e-09"));
  EXPECT_THAT(Lettering{10}.wrapped("東京湾の験潮所 on the quay", 50),
              ElementsAre("東京湾の", "験潮所 on", "the quay"));
}

TEST(Report, StaysSmallForAMillionCells) {
  const Scratch scratch;
  scratch.run(prm("verification/dam_break"),
              {scheme("fds"), "Mesh/Cells=1000,1000", "End time=0.4", "Output/Interval=0"});
  EXPECT_LT(std::filesystem::file_size(scratch / "output/report.html"), 10'000'000);
  EXPECT_THAT(read_text(scratch / "output/report.html"), HasSubstr("\"cells\":1000000"));
}

} // namespace
} // namespace shoal::test
