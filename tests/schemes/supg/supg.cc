#include "claims.h"

#include <complex>

namespace shoal::test {
namespace {

std::string mass(const std::string &name) { return "Scheme/supg/Mass matrix=" + name; }
const std::string uncaptured = "Scheme/supg/Shock capturing=false";

TEST(Supg, HasItsOrders) {
  std::vector<double> rates;
  for (const char *name : {"lumped", "beta", "consistent"})
    rates.push_back(
        finest(prm("verification/kelvin_wave"), {scheme("supg"), mass(name), uncaptured, "Convergence/Levels=3"})
            .rate("elevation_l2"));
  // Upwinding is of first order, and beta takes back that part of its error. At beta = 1 the method is of second order.
  EXPECT_GT(rates[0], 0.8);
  EXPECT_GT(rates[1], rates[0] + 0.5);
  EXPECT_GT(rates[2], 1.9);
  expect_in_row("verification", "| SUPG's rate", 1, found(rates));
}

TEST(Supg, CapturesStokersBore) {
  std::vector<double> errors;
  for (const double depth : {5., 1., 0.1}) {
    const Sets sets{scheme("supg"),
                    "Mesh/Cells=200,1",
                    "Mesh/Upper corner=200,1",
                    "Convergence/Levels=2",
                    "Convergence/Directions=x",
                    fmt::format("Exact solution/stoker/Downstream depth={}", depth)};
    const Study study = run_study(ParameterFile(prm("papers/jha_stoker"), sets), false);
    errors.push_back(study.levels[0].error("depth_mean"));
    // Moving the exact profile by two of the 200 cells would make this error. Kuznetsov's rate for shocks is 1/2.
    EXPECT_LT(errors.back(), (10 - depth) * 2 / 200) << depth;
    EXPECT_GT(study.levels[1].rate("depth_mean"), 0.5) << depth;
  }
  expect_in_row("verification", "| Stoker on 200 cells", 1, found(errors));
}

const Sets unit_waves{scheme("supg"),
                      uncaptured,
                      "Bed/Elevation=-1",
                      "Physics/Gravity=1",
                      "Physics/Advection=false",
                      "Physics/Finite amplitude=false"};

/// The nodes' levels one step after a pulse of unit level, with this discharge in x.
std::vector<std::pair<Vec2, double>> response(Model &model, const std::function<bool(Vec2)> &is_pulse, double discharge,
                                              double step) {
  const Grid &grid = *model.grid;
  SavedState state = model.solver->initial_state();
  for (Index node = 0; node < grid.n_nodes(); ++node)
    if (is_pulse(grid.points[node])) {
      state.nodes[node][0] += 1;
      state.nodes[node][1] = discharge;
    }
  model.solver->load(state, 0);
  model.solver->advance(0, step);
  state = model.solver->save();
  std::vector<std::pair<Vec2, double>> levels;
  for (Index node = 0; node < grid.n_nodes(); ++node) levels.emplace_back(grid.points[node], state.nodes[node][0] - 1);
  return levels;
}

TEST(Supg, AsPublishedHasThePapersAmplificationFactor) {
  constexpr double courant = 0.04;
  for (const double beta : {0., 0.5, 0.95, 1.}) {
    Case the_case(ParameterFile(prm(), unit_waves + Sets{as_published, "Mesh/Cells=120,1", "Mesh/Upper corner=120,1",
                                                         fmt::format("Scheme/supg/Beta={}", beta)}));
    the_case.prepare();
    Model model(the_case);
    const auto levels = response(
        model, [](Vec2 point) { return point.x == 60; }, 1, courant);
    for (const double k : {0.3, 1., 2., pi}) {
      std::complex<double> factor;
      for (const auto &[point, level] : levels) factor += level / 2 * std::polar(1., -k * (point.x - 60));
      const std::complex<double> printed = 1. + courant * std::complex(std::cos(k) - 1, -std::sin(k)) /
                                                    std::complex((std::cos(k) + 2) / 3, -beta * std::sin(k) / 2);
      EXPECT_LT(std::abs(factor - printed), 1e-7) << beta << ", " << k;
      if (k == 0.3) {
        EXPECT_EQ(std::abs(factor) > 1, beta == 1);
      }
    }
  }
}

TEST(Supg, AsPublishedHasBilinearElements) {
  // A level alone spreads by tau c^2 = 1/2 times the Laplacian: 1/3 to each of eight nodes, where corner triangles
  // give 1 to each of four.
  Case the_case(
      ParameterFile(prm(), unit_waves + Sets{as_published, mass("lumped"), "Mesh/Cells=6,6", "Mesh/Upper corner=6,6"}));
  the_case.prepare();
  Model model(the_case);
  for (const auto &[point, level] : response(
           model,
           [](Vec2 point) {
             return point == Vec2{3, 3};
           },
           0, 0.1)) {
    const double distance = norm(point - Vec2{3, 3});
    EXPECT_NEAR(level, distance == 0 ? 1 - 0.05 * 8 / 3 : distance < 1.5 ? 0.05 / 3 : 0, 1e-14);
  }
}

TEST(Supg, ThePrintedScalarWeightHoldsOnlySupercriticalFlow) {
  // It upwinds every wave by the current, so one that runs upstream gets a negative diffusion.
  for (const double speed : {0.7, 1.5}) {
    const Summary summary =
        Scratch().run(prm(), {scheme("supg"), as_published, mass("lumped"), uncaptured, "Scheme/supg/Weight=streamline",
                              "Mesh/Cells=40,1", "Mesh/Upper corner=40,1", "Physics/Gravity=1", "Bed/Elevation=-1",
                              "End time=200", "Initial condition/Elevation=0.01*exp(-(x-20)^2)",
                              fmt::format("Initial condition/Discharge x={}", speed), "Boundaries/left/Type=absorbing",
                              "Boundaries/right/Type=absorbing"});
    EXPECT_EQ(summary.status, speed > 1 ? "finished" : "failed");
  }
}

/// The greatest Courant number at which one step of the solver amplifies no wave, in the middle of a long channel.
double critical_courant(const Sets &sets) {
  Case the_case(ParameterFile(prm(), sets + unit_waves + Sets{"Mesh/Cells=240,1", "Mesh/Upper corner=240,1"}));
  the_case.prepare();
  Model model(the_case);
  const auto is_stable = [&](double courant) {
    // The response to a pulse of the wave that runs right is the step's stencil.
    const auto levels = response(
        model, [](Vec2 point) { return point.x == 120; }, 1, courant);
    for (int k = 1; k <= 200; ++k) {
      std::complex<double> factor;
      for (const auto &[point, level] : levels) factor += level / 2 * std::polar(1., pi * k / 200 * point.x);
      if (std::abs(factor) > 1 + 1e-10) return false;
    }
    return true;
  };
  double courant = 0;
  for (int halving = 0; halving < 12; ++halving)
    courant += is_stable(courant + std::ldexp(1, -halving)) ? std::ldexp(1, -halving) : 0;
  return courant;
}

TEST(Supg, CriticalCourantNumberAgreesWithTheTheory) {
  for (const double beta : {0., 0.5, 0.75, 0.9, 0.95}) {
    const Sets exact_solve{fmt::format("Scheme/supg/Beta={}", beta), "Scheme/supg/Mass corrections=80"};
    EXPECT_NEAR(critical_courant(exact_solve + Sets{"Scheme/supg/Time stepping=euler"}), std::min(1. / 3, 1 - beta),
                2e-3)
        << beta;
    EXPECT_NEAR(critical_courant(exact_solve), 1. / 3, 2e-3) << beta;
  }
  EXPECT_NEAR(critical_courant({mass("lumped"), "Scheme/supg/Time stepping=euler"}), 1, 2e-3);
}

TEST(SupgAndFevm, AutomaticStepAmplifiesNoNoise) {
  const std::vector<Sets> variants{{mass("lumped")},
                                   {mass("lumped"), "Scheme/supg/Time stepping=euler"},
                                   {},
                                   {mass("consistent")},
                                   {"Scheme/supg/Beta=0.8", "Scheme/supg/Time stepping=euler"},
                                   {"Scheme/supg/Beta=0.2"},
                                   {scheme("fevm")},
                                   {as_published, mass("lumped")},
                                   {as_published, "Scheme/supg/Beta=0.5"}};
  for (const Sets &variant : variants)
    for (const std::string &shape : {triangles, quadrilaterals}) {
      const Outcome noise = simulate(prm(), Sets{scheme("supg"), uncaptured, shape, "Mesh/Cells=12,12", "End time=20",
                                                 "Physics/Gravity=1", "Bed/Elevation=-1",
                                                 "Initial condition/Elevation=1e-6*sin(1e4*x*y+77*x)"} +
                                                variant);
      EXPECT_LT(noise.greatest([](const auto &cell) { return std::abs(cell.elevation); }), 2e-6)
          << testing::PrintToString(variant) << shape;
    }
}

TEST(Supg, StopsClearlyWhenItRunsDry) {
  const Summary summary =
      Scratch().run(prm(), {scheme("supg"), "Initial condition/Elevation=0.01", "Physics/Rainfall=-0.1"});
  EXPECT_EQ(summary.status, "failed");
  EXPECT_THAT(summary.message, HasSubstr("run dry"));
}

} // namespace
} // namespace shoal::test
