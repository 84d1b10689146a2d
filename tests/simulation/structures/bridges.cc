#include "claims.h"
#include "terrains.h"

namespace shoal::test {
namespace {

const std::vector<Sets> solvers{{scheme("godunov")}, {scheme("gwce")}, {scheme("godunov"), "Bed/Subgrid=true"}};

/// The steady levels on either side of a bridge, and its discharge.
struct Reach {
  double upstream, downstream, discharge;

  Reach(const Sets &sets, double inflow, double tailwater) {
    const Scratch scratch;
    // The friction is slight, and only damps the waves of the start.
    expect_sound(scratch.run(
        prm(), manning(0.01) +
                   Sets{"Mesh/Upper corner=100,20", "Mesh/Cells=20,4", "Boundaries/left/Type=discharge",
                        fmt::format("Boundaries/left/Total discharge={}*min(t/100,1)", inflow),
                        "Boundaries/right/Type=absorbing", fmt::format("Boundaries/right/Elevation={}", tailwater),
                        fmt::format("Boundaries/right/Discharge x={}*min(t/100,1)", inflow / 20),
                        fmt::format("Initial condition/Elevation={}", tailwater), "End time=900", "Output/Flows=true",
                        "Output/Gauges=up: 32.5,12.5; down: 67.5,12.5", "Output/Interval=0"} +
                   sets));
    Columns gauges = read_columns(scratch / "output/gauges.csv");
    upstream = gauges["up_elevation"].back();
    downstream = gauges["down_elevation"].back();
    const std::vector<double> flows = read_columns(scratch / "output/flows.csv")["b_discharge"];
    discharge = flows.empty() ? inflow : flows.back();
  }
};

Sets bridge(double soffit, double deck) {
  return {"Bridges/b/Line=50,0,50,20", fmt::format("Bridges/b/Soffit={}", soffit),
          fmt::format("Bridges/b/Deck={}", deck)};
}

TEST(Bridges, AClearSpanCausesNoAfflux) {
  for (const Sets &solver : solvers)
    for (const Sets &line : {Sets{}, Sets{"Bridges/b/Line=43,0,56,20"}, Sets{triangles}}) {
      const Reach crossed(solver + bridge(4, 5) + line, 60, 2);
      EXPECT_NEAR(crossed.upstream, Reach(solver + (line == Sets{triangles} ? line : Sets{}), 60, 2).upstream, 0.003)
          << solver[0];
      EXPECT_NEAR(crossed.discharge, 60, 0.1);
    }
}

TEST(Bridges, PiersRaiseTheWaterByYarnellsAfflux) {
  for (const Sets &solver : solvers) {
    const Reach crossed(solver + bridge(4, 5) + Sets{"Bridges/b/Piers=3", "Bridges/b/Pier width=1"}, 60, 2);
    const double froude_squared = 9 / (9.81 * 8);
    EXPECT_NEAR(crossed.upstream - Reach(solver, 60, 2).upstream,
                (1 + 5 * froude_squared - 0.6) * (0.15 + 15 * std::pow(0.15, 4)) * froude_squared * 2, 0.004)
        << solver[0];
  }
}

TEST(Bridges, ADrownedOpeningIsAnOrifice) {
  for (const Sets &solver : solvers) {
    const Reach crossed(solver + bridge(1.5, 5), 80, 2);
    const double head = crossed.upstream + square(4 / crossed.upstream) / (2 * 9.81) - crossed.downstream;
    EXPECT_NEAR(0.8 * 30 * std::sqrt(2 * 9.81 * head) / 80, 1, 0.02) << solver[0];
  }
}

TEST(Bridges, AFreeOpeningIsASluiceGate) {
  for (const Sets &solver : solvers) {
    const Reach crossed(solver + bridge(1.5, 5), 60, 1.15);
    const double head = crossed.upstream + square(3 / crossed.upstream) / (2 * 9.81) - 0.75;
    EXPECT_NEAR(0.5 * 30 * std::sqrt(2 * 9.81 * head) / 60, 1, 0.03) << solver[0];
  }
}

TEST(Bridges, WaterOverTheDeckAddsAWeir) {
  for (const Sets &solver : solvers) {
    const Reach crossed(solver + bridge(0.5, 2.5), 60, 2);
    const double head = crossed.upstream + square(3 / crossed.upstream) / (2 * 9.81) - crossed.downstream;
    EXPECT_NEAR((0.8 * 10 * std::sqrt(2 * 9.81 * head) + 1.705 * 20 * std::pow(crossed.upstream - 2.5, 1.5)) / 60, 1,
                0.02)
        << solver[0];
  }
}

TEST(Bridges, SpanACreekThatIsNarrowerThanTheCells) {
  const Scratch scratch;
  const Sets creek{scheme("godunov"),
                   "Mesh/Cells=5,1",
                   "Bridges/b/Line=43,6,43,15",
                   "Boundaries/right/Type=elevation",
                   "Boundaries/right/Discharge x=",
                   "Bed/Elevation=" + raster_of(scratch, "bed.asc", {100, 20}, 1,
                                                [](double, double y) { return 7 < y && y < 14 ? 0 : 6; }),
                   "Output/Gauges=up: 25,10.5; down: 65,10.5"};
  const Reach clear(bridge(4, 5) + creek, 14, 2);
  EXPECT_LT(clear.upstream - clear.downstream, 0.005);
  const Reach drowned(bridge(1, 5) + creek, 14, 2);
  const double head = drowned.upstream + square(2 / drowned.upstream) / (2 * 9.81) - drowned.downstream;
  EXPECT_NEAR(0.8 * 7 * std::sqrt(2 * 9.81 * head) / 14, 1, 0.03);
}

TEST(Bridges, LetNoWaterRoundTheirEndsInAnEmbankment) {
  const Scratch scratch;
  // A road crosses a flat valley at a slant, and has a gap of 6 m. A bridge that all but closes it holds the flood.
  for (const double angle : {0.3, 0.55, 0.8})
    for (const double middle : {37., 40., 43.}) {
      const Vec2 along{std::sin(angle), std::cos(angle)};
      const Vec2 centre{middle, 77 - middle};
      const std::string bed = raster_of(scratch, "bed.asc", {80, 80}, 1, [&](double x, double y) {
        const Vec2 offset = Vec2{x, y} - centre;
        return std::abs(cross(along, offset)) < 5 && std::abs(dot(along, offset)) > 3 ? 3 : 0;
      });
      const Vec2 first = centre - 4 * along;
      const Vec2 last = centre + 4 * along;
      const Sets sets{scheme("godunov"),
                      "Mesh/Upper corner=80,80",
                      "Mesh/Cells=8,8",
                      "Bed/Elevation=" + bed,
                      fmt::format("Initial condition/Elevation=if({}*(y-{})-{}*(x-{})>5,2,-1)", along.x, centre.y,
                                  along.y, centre.x),
                      fmt::format("Bridges/b/Line={},{},{},{}", first.x, first.y, last.x, last.y),
                      "Bridges/b/Soffit=0.001",
                      "Bridges/b/Deck=3",
                      "End time=100"};
      const Outcome flood = simulate(prm(), manning(0.03) + sets);
      const double beyond = 6400 * flood.mean([&](const Outcome::Cell &cell) {
        return cross(along, cell.centre - centre) < -10 ? cell.depth : 0;
      });
      EXPECT_LT(beyond, 0.8 * 6 * 0.001 * std::sqrt(2 * 9.81 * 2) * 100) << angle << " " << middle;
    }
}

TEST(Bridges, BadInputIsRefusedWithItsRemedy) {
  const Sets sets = bridge(2, 3) + Sets{"Mesh/Upper corner=100,20", "Mesh/Cells=20,4", "Initial condition/Depth=1"};
  EXPECT_THAT(refusal(prm(), sets + Sets{"Bridges/b/Deck=1"}), HasSubstr("is below 'Soffit'"));
  EXPECT_THAT(refusal(prm(), sets + Sets{"Bridges/b/Pier width=900"}), HasSubstr("Give it in metres"));
  EXPECT_THAT(refusal(prm(), sets + Sets{"Bridges/b/Line=150,0,150,20"}), HasSubstr("bridge 'b' near"));
  EXPECT_THAT(refusal(prm(), sets + Sets{scheme("fds")}), HasSubstr("'Bridges'"));
}

TEST(Bridges, HaveTheOpeningThatSlopingBanksLeave) {
  const Scratch scratch;
  // A bed of 4 m with sides of 1 in 3 leaves 9.12 m^2 under the soffit, and has 20 m^2 under the tailwater.
  const Sets banks{scheme("godunov"), "Mesh/Cells=20,1", "Boundaries/right/Type=elevation",
                   "Boundaries/right/Discharge x=",
                   "Bed/Elevation=" + raster_of(scratch, "bed.asc", {100, 20}, 0.5, [](double, double y) {
                     return std::max(std::abs(y - 10) - 2, 0.) / 3;
                   })};
  const Reach crossed(banks + bridge(1.2, 5), 15, 2);
  const double section = crossed.upstream * (4 + 3 * crossed.upstream);
  const double head = crossed.upstream + square(15 / section) / (2 * 9.81) - crossed.downstream;
  EXPECT_NEAR(0.8 * 9.12 * std::sqrt(2 * 9.81 * head) / 15, 1, 0.07);
}

TEST(Bridges, LetTheFirstWaterDownADryCreekAndAreRefusedUnderTheGround) {
  const Scratch scratch;
  const Sets creek =
      manning(0.03) +
      Sets{scheme("godunov"),
           "Mesh/Upper corner=100,20",
           "Mesh/Cells=5,1",
           "Bed/Elevation=" + raster_of(scratch, "bed.asc", {100, 20}, 1,
                                        [](double x, double y) { return (std::abs(y - 10) < 3 ? 0 : 3) - 0.002 * x; }),
           "Initial condition/Depth=0",
           "Inflows/in/Point=5,10",
           "Inflows/in/Discharge=2",
           "Boundaries/right/Type=outfall",
           "End time=200"};
  EXPECT_NEAR(simulate(prm(), creek + bridge(2.5, 3)).summary.volume.final /
                  simulate(prm(), creek).summary.volume.final,
              1, 0.03);
  EXPECT_THAT(refusal(prm(), creek + bridge(-1, 3)), HasSubstr("is below the ground all along the bridge"));
}

} // namespace
} // namespace shoal::test
