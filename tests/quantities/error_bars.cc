// Error bars from several meshes.
#include "support.h"

#include "claims.h"
#include "quantities/asked.h"
#include "simulation/error_bars/error_bar.h"
#include <shoal/simulation/simulation.h>

#include <random>

namespace shoal::test {
namespace {

ErrorBar bar_of(const std::vector<double> &sizes, double size, const std::function<double(double)> &value) {
  std::vector<MeshValue> values;
  for (const double own : sizes) values.push_back({own, value(own)});
  return error_bar(values, size, 1);
}

TEST(ErrorBars, FollowTheOrderThatTheMeshesBearOut) {
  EXPECT_NEAR(bar_of({4, 2, 1}, 1, [](double h) { return 7 + h; }).bar, 1.4, 1e-9);
  // A second order is trusted only with a fourth mesh, and a higher one never.
  EXPECT_NEAR(bar_of({4, 2, 1}, 1, [](double h) { return 7 - h * h; }).bar, 7, 1e-9);
  EXPECT_NEAR(bar_of({4, 3, 2, 1}, 1, [](double h) { return 7 - h * h; }).bar, 2.2, 1e-6);
  EXPECT_NEAR(bar_of({8, 4, 2, 1}, 1, [](double h) { return h * h * h; }).order, 3, 1e-6);
  EXPECT_NEAR(bar_of({8, 4, 2, 1}, 1, [](double h) { return h * h * h; }).bar, 2.2 * 63 / 15, 1e-6);
  // A change that is small by chance does not make the bar so.
  EXPECT_GT(bar_of({4, 2, 1}, 1, [](double h) { return h * (h - 3); }).bar, 2);
  EXPECT_NEAR(bar_of({1, 0.5, 0.25}, 1, [](double h) { return h; }).bar, 0.75 + 0.35, 1e-9);
  EXPECT_LT(bar_of({4, 2, 1}, 1, [](double) { return 7; }).bar, 1e-11);
  EXPECT_EQ(bar_of({4, 3, 2, 1}, 1, [](double h) { return 1 / std::cbrt(h); }).remark,
            "the meshes show no convergence");
  EXPECT_TRUE(std::isnan(bar_of({4, 2, 1}, 1, [](double h) { return h > 3 ? not_a_number : h; }).bar));
  EXPECT_TRUE(std::isnan(bar_of({1.2, 1.1, 1}, 1, [](double h) { return h; }).bar));
}

const Sets seiche{"End time=1.3",          "Mesh/Cells=24,2",   "Mesh/Upper corner=1,0.1",
                  "Bed/Elevation=-1",      "Physics/Gravity=1", "Initial condition/Elevation=1e-6*cos(pi*x)",
                  "Output/Gauges=a:0,0.05"};
const double final_level = 1e-6 * std::cos(1.3 * pi);

TEST(ErrorBars, CoverASeicheUnderEverySchemeAndKindOfMesh) {
  std::vector<Sets> cases(all_solvers.begin(), all_solvers.begin() + 6);
  cases.insert(cases.end(), {{"Scheme/Time step=0.01"},
                             {"Mesh/Cells=8,1"},
                             {"Mesh/Cells=4,1", "Mesh/Refinements=1", triangles},
                             {"Adaptivity/Levels=1"}});
  for (const Sets &sets : cases) {
    const Summary::Quantity found =
        Simulation(prm(),
                   {.overrides = seiche + sets + asks("a", "final level", ""), .writes = false, .error_bars = true})
            .run()
            .quantities[0];
    EXPECT_GT(found.error_bar, std::abs(found.value - final_level)) << sets.back();
    EXPECT_LT(found.error_bar, 0.3 * std::abs(final_level)) << sets.back();
  }
}

TEST(ErrorBars, AreWrittenAndHeldAgainstTheTolerance) {
  const Scratch scratch;
  const auto run = [&](const std::string &command, const std::string &tolerance, int ranks = 1) {
    return scratch.shoal(command + " " + prm().string(),
                         seiche + asks("a", "final level", "", {"Tolerance=" + tolerance}), ranks);
  };
  EXPECT_EQ(run("run", "1e-14").status, 0);
  EXPECT_TRUE(std::isnan(read_columns(scratch / "output/quantities.csv")["error_bar"][0]));
  const auto missed = run("run --error-bars", "1e-14");
  EXPECT_EQ(missed.status, 4);
  EXPECT_THAT(missed.output, HasSubstr("misses its tolerance"));
  const double bar = read_columns(scratch / "output/quantities.csv")["error_bar"][0];
  EXPECT_THAT(read_text(scratch / "output/report.html"),
              AllOf(HasSubstr("Errors in the data"), HasSubstr("level on each mesh")));
  EXPECT_EQ(run("run --resume --error-bars", "1e-14").status, 2);
  EXPECT_EQ(run("run --error-bars", "1e-7", 2).status, 0);
  EXPECT_NEAR(read_columns(scratch / "output/quantities.csv")["error_bar"][0] / bar, 1, 1e-4);
  EXPECT_THAT(run("check", "1").output, HasSubstr("4, 3, 2 times this size"));

  EXPECT_EQ(run("converge", "1e-14").status, 4);
  Columns study = read_columns(scratch / "output/quantities.csv");
  EXPECT_GT(study["error_bar"][0], std::abs(study["value"][0] - final_level));
  EXPECT_LT(study["error_bar"][0], bar / 20);
  EXPECT_EQ(read_columns(scratch / "output/finest.csv")["depth"].size(), 48U * 64);
  EXPECT_THAT(scratch.shoal("run --error-bars " + prm().string(), {"End time=1", "Bed/Elevation=-1"}).output,
              HasSubstr("Add a subsection to 'Quantities'"));
}

/// A case of the family, and the cells of its own mesh.
struct Member {
  Sets sets;
  Vec2 cells;
};

class Family {
public:
  Member next(int kind) {
    Member member = kind == 0 ? tide() : kind == 1 ? harbour() : kind == 2 ? dam_break() : river();
    member.sets.emplace_back("Boundaries/Default=wall");
    return member;
  }

private:
  double draw(double low, double high) { return std::lerp(low, high, static_cast<double>(random() % 10000) / 10000); }
  /// Fills a pattern with a number from each range, in their order.
  std::string drawn(std::string pattern, const std::vector<Vec2> &ranges) {
    for (const Vec2 range : ranges)
      pattern.replace(pattern.find('?'), 1, fmt::format("{:.6g}", draw(range.x, range.y)));
    return pattern;
  }
  std::string one_of(const Sets &options) { return options[random() % options.size()]; }
  std::string gauges(Vec2 x, Vec2 y) { return drawn("Output/Gauges=a:?,?;b:?,?;c:?,?", {x, y, x, y, x, y}); }
  std::string section(Vec2 x) { return fmt::format("Output/Cross sections=s:{0},0,{0},4000", draw(x.x, x.y)); }
  Sets manning(Vec2 n) { return {"Physics/Friction law=manning", drawn("Physics/Friction coefficient=?", {n})}; }

  Member tide() {
    const Sets sets{scheme(one_of(flood_schemes)),
                    one_of({triangles, quadrilaterals}),
                    "Mesh/Upper corner=8000,4000",
                    "End time=16000",
                    drawn("Bed/Elevation=-?*(1-x/?)-?*exp(-((y-2000-?*sin(x/1500))/?)^2)",
                          {{3, 5}, {6000, 7000}, {1, 2}, {200, 600}, {450, 800}}),
                    "Boundaries/left/Type=elevation",
                    drawn("Boundaries/left/Elevation=?*sin(pi*t/?)^2", {{0.7, 1.3}, {12000, 15000}}),
                    gauges({2000, 5500}, {500, 3500}),
                    section({2000, 5000})};
    return {sets + manning({0.02, 0.035}) + asks("a", "peak level", "") + asks("b", "final level", "") +
                asks("c", "peak speed", "") + asks("mean", "mean level", "c") + asks("flow", "peak discharge", "s") +
                asks("area", "flooded area", ""),
            {32, 16}};
  }
  Member harbour() {
    const Sets sets{scheme(one_of({"gwce", "godunov", "fevm"})),
                    one_of({triangles, quadrilaterals}),
                    drawn("Constants=T=?", {{500, 900}}),
                    "Mesh/Upper corner=2400,1200",
                    "End time=3*T",
                    "Mesh/Remove cells where=x>800&&x<1200&&y>400",
                    drawn("Bed/Elevation=-?+x/?", {{4, 6}, {800, 2000}}),
                    "Physics/Friction law=linear",
                    drawn("Physics/Friction coefficient=?", {{1e-3, 3e-3}}),
                    "Boundaries/left/Type=elevation",
                    "Boundaries/left/Elevation=0.05*sin(2*pi*t/T)*tanh(2*t/T)",
                    "Output/Harmonics/w/Period=T",
                    "Output/Harmonics/Start=T",
                    gauges({1300, 2350}, {50, 1150})};
    return {sets + asks("a", "amplitude", "") + asks("b", "peak level", "") + asks("c", "final level", "") +
                asks("speed", "peak speed", "a") + asks("flow", "peak discharge", "left"),
            {24, 12}};
  }
  Member dam_break() {
    const std::string name = one_of({"godunov", "gwce", "fds"});
    const std::string tailwater = name == "fds" ? "0.5" : one_of({"0", "0.5"});
    const Sets sets{
        scheme(name),
        "Mesh/Upper corner=200,100",
        drawn("End time=?", {{12, 18}}),
        drawn("Initial condition/Depth=if(x^2+(y-?)^2<?^2,?," + tailwater + ")", {{30, 70}, {40, 55}, {2, 4}}),
        gauges({60, 80}, {30, 70}),
        section({58, 75})};
    return {sets + manning({0.01, 0.03}) + asks("a", "peak level", "") + asks("b", "arrival time", "") +
                asks("c", "final level", "") + asks("speed", "peak speed", "a") + asks("passed", "volume", "s"),
            {64, 32}};
  }
  Member river() {
    const Sets sets{scheme(one_of(flood_schemes)),
                    "Mesh/Upper corner=2000,600",
                    "End time=3000",
                    "Initial condition/Depth=0",
                    drawn("Bed/Elevation=-x*?+?*(1-exp(-((y-300-?*sin(x/250))/?)^2))",
                          {{0.001, 0.002}, {2, 3}, {20, 60}, {110, 170}}),
                    "Boundaries/left/Type=discharge",
                    drawn("Boundaries/left/Total discharge=?*sin(pi*t/3000)^2", {{100, 250}}),
                    "Boundaries/right/Type=outfall",
                    gauges({400, 1400}, {270, 330}),
                    section({800, 1500})};
    return {sets + manning({0.03, 0.05}) + asks("a", "peak level", "") + asks("b", "arrival time", "") +
                asks("c", "peak speed", "") + asks("flow", "peak discharge", "s") + asks("passed", "volume", "right") +
                asks("area", "flooded area", ""),
            {60, 20}};
  }

  // NOLINTNEXTLINE(cert-msc32-c,cert-msc51-cpp): the family is seeded.
  std::mt19937 random{2026};
};

TEST(ErrorBars, CoverTheTrueErrorOfASeededFamily) {
  Family family;
  std::vector<double> ratios;
  double withheld = 0;
  for (int k = 0; k < 16; ++k) {
    const Member member = family.next(k % 4);
    const auto on = [&](double factor) {
      const Sets sets =
          member.sets + Sets{fmt::format("Mesh/Cells={},{}", factor * member.cells.x, factor * member.cells.y)};
      return Simulation(prm(), {.overrides = sets, .writes = false, .error_bars = factor == 1}).run().quantities;
    };
    const std::array meshes{on(1), on(2), on(4)};
    for (std::size_t q = 0; q < meshes[0].size(); ++q) {
      // The finest mesh has an error too. Where the values move steadily, they are taken to go on at the second order.
      const double last_change = meshes[2][q].value - meshes[1][q].value;
      const bool is_steady = last_change * (meshes[1][q].value - meshes[0][q].value) > 0;
      const double error = std::abs(meshes[2][q].value + (is_steady ? last_change / 3 : 0) - meshes[0][q].value);
      if (std::isnan(meshes[0][q].error_bar)) ++withheld;
      else ratios.push_back(meshes[0][q].error_bar / error);
    }
  }
  std::ranges::sort(ratios);
  const auto count = static_cast<double>(ratios.size());
  const double covered =
      static_cast<double>(std::ranges::count_if(ratios, [](double ratio) { return ratio >= 1; })) / count;
  EXPECT_GE(count, 60);
  EXPECT_GE(covered, 0.9);
  EXPECT_LE(ratios[ratios.size() / 2], 4);
  EXPECT_LE(withheld, 0.1 * count);
  expect_stated(
      "error_bars",
      "Of their {} quantities, {} get no bar. Of the other bars, {}% cover the error, and the median bar is {} times",
      {count + withheld, withheld, 100 * covered, ratios[ratios.size() / 2]});
}

} // namespace
} // namespace shoal::test
