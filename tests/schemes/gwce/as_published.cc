#include "support.h"

#include <shoal/base/log.h>

namespace shoal::test {
namespace {

// The L2 projection keeps the integral of the level, which interpolation misses by h^2 / 6 for x^2.
TEST(GwceAsPublished, ProjectsItsInitialData) {
  const Sets sets{"Mesh/Cells=4,4", "Initial condition/Elevation=1+0.06*x^2", "End time=0.01",
                  "Scheme/gwce/Form=galerkin"};
  EXPECT_NEAR(simulate(prm(), sets + Sets{"Scheme/As published=true"}).summary.volume.initial, 1.02, 1e-13);
  EXPECT_NEAR(simulate(prm(), sets).summary.volume.initial, 1.02 + 0.01 / 16, 1e-13);
}

// Between walls without slip, the shear mode sin(pi y) decays as exp(-nu pi^2 t). The ends are too far to matter.
TEST(NoSlip, DampsAShearFlowAtStokesRate) {
  const Sets channel{"Mesh/Upper corner=40,1",
                     "Mesh/Cells=40,16",
                     "Initial condition/Elevation=1",
                     "Initial condition/Velocity x=0.01*sin(pi*y)",
                     "Physics/Eddy viscosity=0.05",
                     "Boundaries/Default=no slip",
                     "End time=2"};
  for (const Sets &form :
       {Sets{"Scheme/gwce/Form=flux"}, Sets{"Scheme/gwce/Degree=2"}, Sets{"Scheme/As published=true"}}) {
    const Outcome outcome = simulate(prm(), channel + form);
    expect_sound(outcome.summary);
    const double mean = 20 * outcome.mean([](const Outcome::Cell &cell) {
      return std::abs(cell.centre.x - 20) < 1 ? cell.discharge.x : 0;
    });
    EXPECT_NEAR(mean / (0.02 / pi * std::exp(-0.1 * pi * pi)), 1, 0.02) << form[0];
  }
}

// The wind drives U = F y (1 - y) / (2 nu) between two levels.
TEST(NoSlip, GivesPoiseuillesFlowOnTriangles) {
  const Outcome outcome = simulate(
      prm(), {triangles, "Mesh/Upper corner=2,1", "Mesh/Cells=8,8", "Bed/Elevation=-1", "Boundaries/Default=no slip",
              "Boundaries/left/Type=elevation", "Boundaries/left/Elevation=0", "Boundaries/right/Type=elevation",
              "Boundaries/right/Elevation=0", "Physics/Eddy viscosity=0.1", "Physics/Wind stress x=1", "End time=100"});
  EXPECT_NEAR(outcome.mean([](const Outcome::Cell &cell) { return cell.discharge.x; }), 1e-3 / 1.2, 2e-5);
  EXPECT_LT(outcome.greatest([](const Outcome::Cell &cell) { return std::abs(cell.discharge.y); }), 1e-6);
}

TEST(GwceForm, WarnsWhenVerificationChangesTheSolver) {
  const Sets sets{"Scheme/gwce/Degree=1", "Scheme/gwce/Time order=2", "Scheme/gwce/Mass matrix=consistent",
                  "End time=0.01"};
  log::forget_warnings();
  simulate(prm("verification/corner_wave"), sets);
  EXPECT_THAT(log::warnings(), testing::Contains(HasSubstr("Form = auto")));
  log::forget_warnings();
  simulate(prm("verification/corner_wave"), sets + Sets{"Scheme/gwce/Form=galerkin"});
  EXPECT_THAT(log::warnings(), testing::IsEmpty());
}

} // namespace
} // namespace shoal::test
