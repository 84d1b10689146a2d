// The flux form at bores, on shores and under rotation.
#include "support.h"

namespace shoal::test {
namespace {

using Cell = Outcome::Cell;

// Until a wave reaches an end, the two ends' pressures are all the force there is.
TEST(FluxForm, ConservesTheMomentumOfADamBreak) {
  for (const std::string &shape : {quadrilaterals, triangles})
    for (const double tail : {5., 0.5, 0.1, 0.})
      for (const int cells : {200, 800}) {
        const Outcome outcome =
            simulate(prm(), {shape, "Mesh/Upper corner=1000,10", fmt::format("Mesh/Cells={},2", cells), "End time=20",
                             fmt::format("Initial condition/Depth=if(x<500,10,{})", tail)});
        expect_sound(outcome.summary);
        EXPECT_NEAR(outcome.mean([](const Cell &cell) { return cell.discharge.x; }) /
                        (9.81 * (100 - tail * tail) / 2 * 20 / 1000),
                    1, 0.005)
            << shape << ", onto " << tail << " m, " << cells << " cells";
      }
}

TEST(FluxForm, ImplicitWavesTakeABoreInShortSteps) {
  for (const double tail : {1., 0.}) {
    const Outcome outcome =
        simulate(prm(), {"Scheme/gwce/Gravity waves=implicit", "Mesh/Upper corner=1000,10", "Mesh/Cells=200,2",
                         "End time=20", fmt::format("Initial condition/Depth=if(x<500,5,{})", tail)});
    EXPECT_NEAR(outcome.mean([](const Cell &cell) { return cell.discharge.x; }) /
                    (9.81 * (25 - tail * tail) / 2 * 20 / 1000),
                1, 0.01)
        << tail;
  }
}

TEST(FluxForm, RotationFeedsNoEnergyAtAnyTau0) {
  const Sets basin{"Mesh/Upper corner=2e6,2e6",
                   "Mesh/Cells=12,12",
                   "Bed/Elevation=-20",
                   "Physics/Coriolis parameter=1e-4",
                   "Physics/Advection=false",
                   "Physics/Finite amplitude=false",
                   "Initial condition/Elevation=0.01*exp(-((x-8e5)^2+(y-9e5)^2)/4e5^2)"};
  const auto energy = [&](const Sets &sets) {
    return simulate(prm(), basin + sets).mean([](const Cell &cell) {
      return 9.81 * square(cell.elevation) + dot(cell.discharge, cell.discharge) / 20;
    });
  };
  for (const std::string &shape : {quadrilaterals, triangles})
    for (const char *tau0 : {"auto", "2e-5", "1e-4", "1e-3", "1e-2"})
      EXPECT_LT(energy({shape, "End time=60 days", fmt::format("Scheme/gwce/Tau0={}", tau0)}), 1.02 * energy({shape}))
          << shape << ", tau0 = " << tau0;
}

TEST(FluxForm, ABalancedJetKeepsItsSpeed) {
  for (const std::string &shape : {quadrilaterals, triangles}) {
    const Sets jet{shape,
                   "Mesh/Upper corner=4e5,4e5",
                   "Mesh/Cells=16,40",
                   "Bed/Elevation=-50",
                   "Physics/Coriolis parameter=1e-4",
                   "Initial condition/Elevation=-10/9.81*tanh((y-2e5)/5e4)",
                   "Initial condition/Velocity x=2/cosh((y-2e5)/5e4)^2",
                   "Boundaries/left/Type=absorbing",
                   "Boundaries/right/Type=absorbing"};
    const auto peak = [&](const Sets &sets) {
      return simulate(prm(), jet + sets).greatest([](const Cell &cell) {
        return cell.centre.x > 3e5 ? cell.discharge.x / cell.depth : 0;
      });
    };
    EXPECT_NEAR(peak({"End time=2 days"}) / peak({}), 1, 0.02) << shape;
  }
}

} // namespace
} // namespace shoal::test
