#include "claims.h"

namespace shoal::test {
namespace {

struct Rates {
  const char *formulation, *shape;
  int degree;
  double viscosity, elevation, discharge;
};
std::ostream &operator<<(std::ostream &stream, const Rates &rates) { return stream << rates.elevation; }

class GalerkinRates : public testing::TestWithParam<Rates> {};
// The published recipe's rates. Ours may be higher, since the constants of the solution differ.
INSTANTIATE_TEST_SUITE_P(
    Table, GalerkinRates,
    testing::Values(
        Rates{"projected", "triangle", 1, 1, 1.0, 2.0}, Rates{"projected", "quadrilateral", 1, 1, 1.0, 2.0},
        Rates{"projected", "quadrilateral", 2, 1, 1.7, 2.0}, Rates{"projected", "triangle", 1, 0.01, 1.45, 2.0},
        Rates{"projected", "quadrilateral", 1, 0.01, 1.8, 2.0}, Rates{"projected", "quadrilateral", 2, 0.01, 2.0, 2.0},
        Rates{"classical", "triangle", 1, 1, 1.4, 2.0}, Rates{"classical", "quadrilateral", 1, 1, 1.4, 2.0},
        Rates{"classical", "quadrilateral", 2, 1, 2.3, 2.9}, Rates{"classical", "triangle", 1, 0.01, 1.95, 2.0},
        Rates{"classical", "quadrilateral", 1, 0.01, 1.9, 2.0}, Rates{"classical", "quadrilateral", 2, 0.01, 2.6, 3.0},
        Rates{"classical", "triangle", 2, 0.01, 2.0, 2.0}),
    [](const auto &info) {
      return fmt::format("{}_{}_{}_{}", info.param.formulation, info.param.shape, info.param.degree,
                         info.param.viscosity == 1 ? "viscous" : "mild");
    });

TEST_P(GalerkinRates, AreMet) {
  const Rates &rates = GetParam();
  const Study::Level level =
      finest(prm(std::string("verification/gwce_") + rates.formulation),
             {fmt::format("Mesh/Cell shape={}", rates.shape), fmt::format("Scheme/gwce/Degree={}", rates.degree),
              fmt::format("Physics/Eddy viscosity={}", rates.viscosity),
              rates.degree == 2 ? "Mesh/Cells=4,4" : "Mesh/Cells=8,8", "Convergence/Levels=3"});
  expect_in_row("verification",
                fmt::format("| {}, Δt ... | {}{}", rates.formulation, rates.shape[0] == 't' ? 'P' : 'Q', rates.degree),
                rates.viscosity == 1 ? 1 : 2,
                {level.rate("elevation_l2"), level.rate("discharge_l2"), level.rate("boundary_flux_l2")});
  EXPECT_GT(level.rate("elevation_l2"), std::max(1., rates.elevation - 0.15));
  EXPECT_GT(level.rate("discharge_l2"), rates.discharge - 0.15);
}

TEST(Gwce, ClassicalFormIsOfSecondOrderInTime) {
  const double rate = finest(prm("verification/gwce_time")).rate("elevation_l2");
  // The steps are centred in time. The margin is for the terms of higher order.
  EXPECT_GT(rate, 1.9);
  expect_stated("verification", "the rate in time is {}, and", {rate});
}

TEST(Gwce, TimeOrder4IsMet) {
  const Study::Level level = finest(prm("verification/gwce_time_4"));
  expect_stated("verification", "the rate in time is ... and {} |", {level.rate("elevation_l2")});
  EXPECT_GE(level.rate("elevation_l2"), 3.8);
  EXPECT_GE(level.rate("discharge_l2"), 3.8);
}

TEST(Gwce, ATotalDischargeKeepsTimeOrder4) {
  const Study::Level level =
      finest(prm(), {"Scheme/gwce/Degree=2", "Scheme/gwce/Time order=4", "Mesh/Cells=2,2", "Bed/Elevation=-1-y",
                     "Physics/Gravity=1", "Boundaries/left/Type=discharge",
                     "Boundaries/left/Total discharge=0.1*sin(2*t)^4", "Initial condition/Elevation=0.05*cos(pi*y)",
                     "End time=1", "Scheme/Time step=0.02", "Convergence/Refine=time"});
  EXPECT_GE(level.rate("elevation_l2"), 3.5);
}

TEST(Gwce, ImplicitWavesKeepTheTimeOrderAndTakeLongSteps) {
  const Sets implicit{"Scheme/gwce/Gravity waves=implicit", "Mesh/Cells=3,4", "Convergence/Refine=time",
                      "Convergence/Levels=4"};
  const Path tide = prm("verification/lynch_gray_curved");
  EXPECT_GE(finest(tide, implicit + Sets{"Scheme/Time step=200", "End time=8000"}).rate("elevation_l2"), 3.8);
  const Outcome bold = simulate(tide, implicit + Sets{"Scheme/Step factor=0.5"});
  const Outcome plain = simulate(tide, {"Mesh/Cells=3,4"});
  EXPECT_LT(3 * bold.summary.steps, plain.summary.steps);
  EXPECT_NEAR(bold.cells[0].elevation, plain.cells[0].elevation, 2e-3);
}

TEST(Galerkin, DegreeTwoKeepsItsOrderWithAdvectionAndNoViscosity) {
  const Study::Level level =
      finest(prm(), {"End time=0.4", "Scheme/gwce/Degree=2", "Scheme/gwce/Time order=4",
                     "Bed/Elevation=-1+0.3*sin(2*x+1)*cos(3*y)", "Physics/Gravity=1", "Physics/Friction law=manning",
                     "Physics/Friction coefficient=0.2", "Physics/Coriolis parameter=1+y", "Boundaries/Default=exact",
                     "Exact solution/Elevation=0.08*exp(x-y)*cos(2*x+3*y-2*t)",
                     "Exact solution/Discharge x=0.25+0.1*sin(3*x-y+t)*exp(-x*y)",
                     "Exact solution/Discharge y=0.1+0.08*cos(x+4*y-3*t)", "Exact solution/Manufactured=true",
                     "Convergence/Levels=2"});
  EXPECT_GT(level.rate("elevation_l2"), 2.7);
  EXPECT_GT(level.rate("discharge_l2"), 2.5);
}

TEST(Galerkin, ImplicitWavesBearARisingLevelAndACurrent) {
  for (const char *degree : {"1", "2"}) {
    const Sets sets{std::string("Scheme/gwce/Degree=") + degree, "End time=5 h", "Mesh/Cells=5,2",
                    "Mesh/Local refinements=if(x<6000&&y>3000,3,1)"};
    const Path estuary = prm("cookbooks/estuary_goal");
    const Sets implicit{"Scheme/gwce/Gravity waves=implicit", "Scheme/gwce/Step multiple=1000"};
    const Outcome bold = simulate(estuary, sets + implicit);
    const Outcome careful = simulate(estuary, sets + implicit + Sets{"Scheme/Time step=12"});
    for (std::size_t i = 0; i < bold.cells.size(); ++i)
      ASSERT_NEAR(bold.cells[i].elevation, careful.cells[i].elevation, 2e-3) << degree;
  }
}

TEST(Galerkin, ImplicitWavesBearFrictionOnTinyCells) {
  const Outcome outcome = simulate(
      prm(), {"End time=3000", "Mesh/Cells=8,1", "Scheme/gwce/Form=galerkin", "Scheme/gwce/Mass matrix=consistent",
              "Scheme/gwce/Gravity waves=implicit", "Scheme/Time step=5", "Bed/Elevation=-1", "Physics/Advection=false",
              "Physics/Finite amplitude=false", "Physics/Friction law=linear", "Physics/Friction coefficient=0.02",
              "Scheme/gwce/Tau0=0.02", "Initial condition/Elevation=0.01*cos(pi*x)"});
  EXPECT_LT(outcome.greatest([](const Outcome::Cell &cell) { return std::abs(cell.elevation); }), 0.01);
}

} // namespace
} // namespace shoal::test
