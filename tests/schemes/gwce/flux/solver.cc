#include "support.h"

namespace shoal::test {
namespace {

TEST(Gwce, ConvergesAtSecondOrderOnTheLinearSolutions) {
  for (const char *name : {"seiche", "tidal_channel", "lynch_gray", "kelvin_wave"})
    for (const std::string &shape : {triangles, quadrilaterals})
      EXPECT_GT(finest(prm(std::string("verification/") + name), {scheme("gwce"), shape, "Convergence/Levels=3"})
                    .rate("elevation_l2"),
                1.9)
          << name << shape;
}

TEST(Gwce, ConvergesWithAllItsPhysics) {
  EXPECT_GT(finest(prm("verification/geostrophic_vortex"), {scheme("gwce")}).rate("elevation_l2"), 1.85);
  EXPECT_GT(finest(prm("verification/manufactured")).rate("elevation_l2"), 1.9);
  EXPECT_TRUE(finest(prm("verification/wind_setup")).is_round_off);
}

TEST(Gwce, IsOfSecondOrderInTimeWithForcesAndOpenBoundaries) {
  for (const std::string boundary : {"wall", "exact"}) {
    const Study::Level level =
        finest(prm("verification/manufactured"),
               {"Convergence/Refine=time", "Scheme/Time step=0.02", "Boundaries/Default=" + boundary});
    EXPECT_GT(level.rate("elevation_l2"), 1.9) << boundary;
    EXPECT_GT(level.rate("discharge_l2"), 1.9) << boundary;
  }
}

TEST(Gwce, KeepsAFrictionlessSeicheForTwentyPeriods) {
  for (const std::string &shape : {triangles, quadrilaterals})
    for (const int modes : {1, 4}) {
      // 40 cells to a wavelength of 400 m, which takes 40 s.
      const Outcome basin = simulate(
          prm(), {shape, fmt::format("Mesh/Upper corner={},40", 200 * modes), fmt::format("Mesh/Cells={},4", 20 * modes),
                  "End time=800", "Physics/Gravity=10", "Bed/Elevation=-10", "Initial condition/Elevation=0.01*cos(pi*x/200)"});
      const double energy = basin.mean([](const auto &cell) { return square(cell.elevation) + square(norm(cell.discharge) / 10); });
      EXPECT_NEAR(std::sqrt(2 * energy), 0.01, 2e-4) << shape << modes;
    }
}

TEST(Gwce, ImplicitTideKeepsItsAmplitudeAtTenTimesTheLimit) {
  const Outcome tide = simulate(prm("verification/implicit_tide"), {"End time=2*2*pi/1.4e-4"});
  // The explicit limit on these squares is dx / (sqrt(2) c).
  EXPECT_GE(tide.summary.time / tide.summary.steps, 10 * 500 / std::sqrt(2 * 9.81 * 10));
  EXPECT_NEAR(tide.greatest([](const auto &cell) { return cell.centre.x < 500 ? cell.elevation : -1; }), 0.01, 1e-4);
  expect_sound(tide.summary);
}

} // namespace
} // namespace shoal::test
