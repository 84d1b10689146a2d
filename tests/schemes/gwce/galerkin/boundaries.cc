#include "support.h"

namespace shoal::test {
namespace {

const std::string galerkin = "Scheme/gwce/Form=galerkin";
const std::vector<Sets> elements{{galerkin, triangles, "Scheme/gwce/Mass matrix=consistent"},
                                 {triangles, "Scheme/gwce/Degree=2"},
                                 {quadrilaterals, "Scheme/gwce/Degree=3", "Scheme/gwce/Time order=4"},
                                 {quadrilaterals, "Scheme/gwce/Degree=2", "Scheme/gwce/Gravity waves=implicit"}};

Sets side(const std::string &name, Sets sets) {
  for (std::string &set : sets) set = "Boundaries/" + name + "/" + set;
  return sets;
}

TEST(Galerkin, HoldsAUniformRiverToRoundOff) {
  // Manning's formula for a depth of 2 m, a slope of 4e-4 and n = 0.03.
  const double q = 2 * std::cbrt(4.) * 0.02 / 0.03;
  const Sets river = Sets{"Mesh/Upper corner=1500,300",
                          "Mesh/Cells=5,2",
                          "End time=3 h",
                          "Bed/Elevation=-2-4e-4*x",
                          "Physics/Friction law=manning",
                          "Physics/Friction coefficient=0.03",
                          "Initial condition/Depth=2",
                          fmt::format("Initial condition/Discharge x={}", q)} +
                     side("left", {"Type=discharge", fmt::format("Discharge={}", q)});
  const std::vector<Sets> outlets{
      {"Type=elevation", "Elevation=-0.6"}, {"Type=outflow"}, {"Type=absorbing"}, {"Type=normal depth"}};
  for (std::size_t e = 0; e < elements.size(); ++e)
    for (const Sets &outlet : {outlets[0], outlets[1 + e % 3]}) {
      const Outcome end = simulate(prm(), river + elements[e] + side("right", outlet));
      EXPECT_LT(end.greatest([&](const auto &cell) {
        return std::abs(cell.depth - 2) + norm(cell.discharge - Vec2{q, 0});
      }),
                1e-10)
          << e << outlet[0];
    }
}

TEST(Galerkin, ClosesItsBudgetsWithEveryBoundaryAndForce) {
  const Sets basin{"Mesh/Upper corner=400,300",
                   "Mesh/Cells=4,3",
                   "Mesh/Map y=y+20*sin(x/100)",
                   "End time=120",
                   "Bed/Elevation=-3+x/400",
                   "Physics/Eddy viscosity=5",
                   "Physics/Coriolis parameter=1e-3",
                   "Physics/Friction law=quadratic",
                   "Physics/Friction coefficient=0.003",
                   "Physics/Wind stress y=0.5",
                   "Physics/Atmospheric pressure=101325+x",
                   "Physics/Rainfall=1e-5",
                   "Physics/Ramp time=30"};
  const std::vector<Sets> types{
      {"Type=elevation", "Elevation=0.1"}, {"Type=discharge", "Total discharge=60"},
      {"Type=absorbing", "Elevation=0.1"}, {"Type=state", "Elevation=0", "Discharge x=0.1"},
      {"Type=weir", "Crest=-0.3"},         {"Type=outflow"},
      {"Type=tide", "M2/Amplitude=0.1"},   {"Type=rating curve", "Rating curve=20+100*level"}};
  for (std::size_t t = 0; t < types.size(); ++t)
    for (std::size_t e = t % 2; e < elements.size(); e += 2) {
      SCOPED_TRACE(fmt::format("{}, element {}", types[t][0], e));
      const Summary summary =
          simulate(prm(), basin + elements[e] + side("left", types[t]) + side("top", types[(t + 3) % types.size()]))
              .summary;
      expect_sound(summary);
      EXPECT_NE(summary.boundaries[0].inflow, 0);
      EXPECT_LT(relative_error(summary.momentum.value()), 1e-11);
      EXPECT_GT(norm(summary.boundaries[1].recovered_flux.value()), 0);
    }
}

TEST(Galerkin, TheSlopeTakesTheWindsImpulse) {
  // The set-up of a closed basin is steady, so the slope of the surface takes all of the wind's impulse.
  const Summary summary = simulate(prm("verification/wind_setup"), {"Scheme/gwce/Degree=2"}).summary;
  const MomentumBudget budget = summary.momentum.value();
  EXPECT_GT(budget.forces.x, 0);
  EXPECT_NEAR(budget.pressure.x / budget.forces.x, -1, 1e-6);
}

TEST(Galerkin, WavesLeaveThroughAnAbsorbingBoundary) {
  for (const Sets &element : elements) {
    const Outcome end = simulate(
        prm(), element +
                   Sets{"Mesh/Upper corner=1000,25", "Mesh/Cells=40,1", "Bed/Elevation=-10", "End time=130",
                        "Initial condition/Elevation=0.01*exp(-((x-500)/150)^2)", "Scheme/Step factor=0.5"} +
                   side("left", {"Type=absorbing", "Elevation=0"}) + side("right", {"Type=absorbing", "Elevation=0"}));
    EXPECT_LT(end.greatest([](const auto &cell) { return std::abs(cell.elevation); }), 1e-4) << element[1];
  }
}

TEST(Galerkin, AnOutfallDrawsCriticalFlow) {
  // Without friction, steady flow over the edge has the critical depth.
  const double critical = std::cbrt(1 / 9.81);
  const Outcome end =
      simulate(prm(), Sets{"Scheme/gwce/Degree=2", "Mesh/Upper corner=20,2", "Mesh/Cells=10,1", "End time=300",
                           "Bed/Elevation=-0.05*((20-x)/20)^2", "Initial condition/Elevation=0.5",
                           "Initial condition/Discharge x=1"} +
                          side("left", {"Type=discharge", "Discharge=1"}) + side("right", {"Type=outfall"}));
  // Upstream the head is the same.
  const auto &first = *std::min_element(end.cells.begin(), end.cells.end(),
                                        [](const auto &a, const auto &b) { return a.centre.x < b.centre.x; });
  EXPECT_NEAR(first.elevation + 1 / (2 * 9.81 * square(first.depth)), 1.5 * critical, 2e-3);
}

} // namespace
} // namespace shoal::test
