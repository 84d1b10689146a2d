#include "claims.h"

namespace shoal::test {
namespace {

const std::string consistent = "Scheme/gwce/Mass matrix=consistent";

TEST(Gwce, RecoversTheBoundaryFluxAtFirstOrder) {
  for (const char *name : {"verification/gwce_classical", "verification/gwce_projected"})
    for (const std::string &shape : {triangles, quadrilaterals}) {
      const std::vector<Study::Level> levels =
          run_study(ParameterFile(prm(name), {shape, "Convergence/Levels=3"}), false).levels;
      EXPECT_GT(std::log2(levels[0].error("boundary_flux_l2") / levels[2].error("boundary_flux_l2")) / 2, 0.85)
          << name << shape;
    }
}

TEST(Gwce, ViscousLinearTrianglesRecoverAtFirstOrderInTheMeanOverRandomMeshes) {
  // Each level is perturbed anew, and only a few faces count, so the rate of one seed varies by 0.4.
  std::array<double, 3> squares{};
  std::vector<double> by_seed;
  for (int seed = 1; seed <= 6; ++seed) {
    const Study study = run_study(
        ParameterFile(prm("verification/gwce_classical"), {triangles, "Physics/Eddy viscosity=1",
                                                           "Convergence/Levels=3", fmt::format("Mesh/Seed={}", seed)}),
        false);
    for (std::size_t l = 0; l < 3; ++l) squares[l] += square(study.levels[l].error("boundary_flux_l2"));
    if (seed <= 4) by_seed.push_back(study.levels[2].rate("boundary_flux_l2"));
  }
  const std::vector rates{std::log2(squares[0] / squares[1]) / 2, std::log2(squares[1] / squares[2]) / 2};
  // The gradient of linear elements is of first order. The mean of six seeds scatters by 0.4 / sqrt(6).
  EXPECT_THAT(rates, testing::Each(testing::Gt(1 - 0.4 / std::sqrt(6))));
  expect_stated("verification", "seeds 1 to 4 give {}, {}, {} and {}", found(by_seed));
  expect_stated("verification", "six seeds falls at rates {} and {}", found(rates));
}

TEST(Gwce, WritesTheRecoveredFluxAndItsIntegral) {
  // For U = (y^2, 0), dU/dn is (2, 0) along the top.
  const Scratch scratch;
  const Summary summary =
      scratch.run(prm(), {consistent, "Mesh/Cells=16,16", "Physics/Gravity=1", "Bed/Elevation=-10",
                          "Physics/Eddy viscosity=1", "Boundaries/Default=exact", "Exact solution/Elevation=0",
                          "Exact solution/Discharge x=y^2", "Exact solution/Manufactured=true"});
  EXPECT_NEAR(summary.boundaries[3].recovered_flux.value().x, 2, 0.1);
  Columns flux = read_columns(scratch / "output/boundary_flux.csv");
  ASSERT_EQ(flux["x"].size(), 4 * 16 * 3);
  for (std::size_t i = 0; i < flux["x"].size(); ++i)
    if (flux["normal_y"][i] == 1 && std::abs(flux["x"][i] - 0.5) < 0.25) {
      EXPECT_NEAR(flux["lambda_x"][i], 2, 0.02);
    }
}

} // namespace
} // namespace shoal::test
