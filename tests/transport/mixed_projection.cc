#include "claims.h"

namespace shoal::test {
namespace {

const Path seiche = prm("cookbooks/projected_seiche");
const Sets salted{"Tracers/salt/Initial value=35", "Tracers/salt/Inflow value=35", "Tracers/salt/Rain value=35"};

TEST(MixedProjection, KeepsTheRateOfTheDischarge) {
  for (const int degree : {2, 3})
    for (const std::string grading : {"0", "if(x>0.1,1,0)"}) {
      const Study::Level last = finest(seiche, {fmt::format("Scheme/gwce/Degree={}", degree), "End time=0.15",
                                                "Mesh/Local refinements=" + grading,
                                                degree == 3 ? "Convergence/Levels=2" : "Convergence/Levels=3"});
      if (grading == "0")
        expect_stated("cookbooks", fmt::format("| discharge | projected |...| {} | {{}} | {{}} |", degree),
                      {last.rate("discharge_l2"), last.rate("projected_discharge_l2")});
      EXPECT_GT(last.rate("projected_discharge_l2"), last.rate("discharge_l2") - 0.2) << degree << " " << grading;
      EXPECT_LT(last.error("projected_discharge_l2"), 2 * last.error("discharge_l2"));
    }
}

TEST(MixedProjection, LowestOrderConvergesAtFirstOrder) {
  for (const Sets &sets : {Sets{"Projection/Degree=0"}, Sets{triangles}})
    EXPECT_NEAR(finest(seiche, Sets{"Scheme/gwce/Degree=1", "End time=0.15", "Mesh/Refinements=2"} + sets)
                    .rate("projected_discharge_l2"),
                1, 0.15)
        << sets[0];
}

TEST(MixedProjection, BalancesEveryCellAndKeepsAConstant) {
  const std::vector<Sets> boundaries{
      {},
      {"Boundaries/left/Type=discharge", "Boundaries/left/Discharge=0.05*y*min(20*t,1)"},
      {"Boundaries/left/Type=elevation", "Boundaries/left/Elevation=1+0.01*sin(20*t)", "Physics/Rainfall=0.01*x*y"}};
  for (const int degree : {1, 2, 3, 4})
    for (const Sets &boundary : boundaries) {
      const Summary summary =
          simulate(prm(),
                   salted + boundary +
                       Sets{"Scheme/gwce/Form=galerkin", fmt::format("Scheme/gwce/Degree={}", degree), "Mesh/Cells=4,4",
                            "Mesh/Map y=y+0.1*sin(3*x)", "Mesh/Local refinements=if(x+y<0.8,1,0)", "End time=0.1",
                            "Initial condition/Elevation=1+0.02*sin(3*x)*cos(2*y)"})
              .summary;
      expect_sound(summary);
      EXPECT_LT(summary.projection->residual_after, 1e-12);
      EXPECT_LT(summary.projection->defect, 1e-13);
      EXPECT_LT(summary.tracers[0].max - summary.tracers[0].min, 1e-10);
      EXPECT_LT(summary.tracers[0].mass.relative_error(), 1e-12);
    }
}

TEST(MixedProjection, IsTheSameOnThreeRanks) {
  const Scratch scratch;
  for (const int ranks : {1, 3}) {
    const auto process =
        scratch.shoal("converge " + seiche.string(),
                      {"End time=0.1", "Convergence/Levels=2", "Convergence/Expected rate=1",
                       "Convergence/Expected rates=discharge_l2: 1", "Mesh/Local refinements=if(x>0.1,1,0)",
                       "Scheme/gwce/Degree=2", fmt::format("Output/Directory=on{}", ranks)},
                      ranks);
    ASSERT_EQ(process.status, 0) << process.output;
  }
  EXPECT_LT(largest_difference(read_columns(scratch / "on1/convergence.csv").at("projected_discharge_l2"),
                               read_columns(scratch / "on3/convergence.csv").at("projected_discharge_l2")),
            1e-12);
}

TEST(MixedProjection, IsRefusedWhereItCannotServe) {
  for (const Sets &sets : {Sets{triangles, "Scheme/gwce/Degree=2"}, Sets{scheme("godunov")}})
    EXPECT_THAT(refusal(seiche, sets + Sets{"Projection/Degree=2"}),
                AllOf(HasSubstr("Projection/Degree"), HasSubstr("quadrilaterals")));
}

} // namespace
} // namespace shoal::test
