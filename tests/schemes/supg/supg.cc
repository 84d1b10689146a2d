#include "support.h"

#include <complex>

namespace shoal::test {
namespace {

std::string mass(const std::string &name) { return "Scheme/supg/Mass matrix=" + name; }
const std::string uncaptured = "Scheme/supg/Shock capturing=false";

TEST(Supg, HasItsOrders) {
  for (const auto &[name, order] : std::map<std::string, double>{{"lumped", 0.9}, {"beta", 1.7}, {"consistent", 2.1}})
    expect_at_least(
        finest(prm("verification/kelvin_wave"), {scheme("supg"), mass(name), uncaptured, "Convergence/Levels=3"})
            .rate("elevation_l2"),
        order, name);
}

TEST(Supg, CapturesStokersBore) {
  for (const auto &[depth, error] : std::map<double, double>{{5, 0.045}, {1, 0.050}, {0.1, 0.052}})
    expect_at_most(finest(prm("papers/jha_stoker"),
                          {scheme("supg"), "Mesh/Cells=100,1", "Mesh/Upper corner=200,1", "Convergence/Levels=2",
                           "Convergence/Directions=x", fmt::format("Exact solution/stoker/Downstream depth={}", depth)})
                       .error("depth_mean"),
                   error, fmt::format("10 onto {}", depth));
}

TEST(Supg, ShoalsTheSolitaryWave) {
  for (const auto &[name, peaks] : std::map<std::string, std::array<double, 4>>{{"lumped", {0.64, 0.78, 0.89, 0.98}},
                                                                                {"beta", {0.92, 1.03, 1.08, 1.11}}})
    for (unsigned level = 0; level < 4; ++level) {
      const double peak =
          simulate(prm("papers/bonet_solitary_wave"), {mass(name), fmt::format("Mesh/Cells={},1", 40U << level)})
              .greatest([](const auto &cell) { return 10 * cell.elevation; });
      expect_at_least(peak, peaks[level], fmt::format("{} on {}", name, 40U << level));
      EXPECT_LT(peak, 1.13);
    }
}

TEST(Supg, HoldsTheJumpBehindTheShoal) {
  const Outcome shoal = simulate(prm("papers/bonet_shoal"));
  EXPECT_NEAR(shoal.greatest([](const auto &cell) { return cell.centre.x < -4 ? cell.depth : 0; }), 1.0676, 1e-3);
  // The last supercritical cell, to a cell's width.
  EXPECT_NEAR(shoal.greatest([](const auto &cell) {
    return square(cell.discharge.x) > std::pow(cell.depth, 3) ? cell.centre.x : -5;
  }),
              -2.144, 0.05);
}

TEST(Supg, CylinderFlowIsSymmetricAndSteady) {
  const Scratch scratch;
  const Summary summary = scratch.run(prm("papers/bonet_cylinder"));
  EXPECT_TRUE(summary.is_steady);
  EXPECT_LT(read_columns(scratch / "output/history.csv")["residual"].back(), 1e-4);
  Columns gauges = read_columns(scratch / "output/gauges.csv");
  EXPECT_LT(largest_difference(gauges["north_elevation"], gauges["south_elevation"]), 1e-6);
  // Bernoulli's rise at the nose is Fr^2 / 2.
  EXPECT_NEAR(gauges["nose_elevation"].back(), 1.061, 0.015);
}

/// The greatest Courant number at which one step of the solver amplifies no wave, in the middle of a long channel.
double critical_courant(const Sets &sets) {
  Case the_case(ParameterFile(prm(), sets + Sets{scheme("supg"), uncaptured, "Mesh/Cells=240,1",
                                                 "Mesh/Upper corner=240,1", "Bed/Elevation=-1", "Physics/Gravity=1",
                                                 "Physics/Advection=false", "Physics/Finite amplitude=false"}));
  the_case.prepare();
  Model model(the_case);
  const Grid &grid = *model.grid;
  const auto is_stable = [&](double courant) {
    // The response to a pulse of the wave that runs right is the step's stencil.
    SavedState state = model.solver->initial_state();
    for (Index node = 0; node < grid.n_nodes(); ++node)
      if (grid.points[node].x == 120) state.nodes[node][0] += state.nodes[node][1] = 0.5;
    model.solver->load(state, 0);
    model.solver->advance(0, courant);
    state = model.solver->save();
    for (int k = 1; k <= 200; ++k) {
      std::complex<double> factor;
      for (Index node = 0; node < grid.n_nodes(); ++node)
        factor += state.nodes[node][1] * std::polar(1., pi * k / 200 * grid.points[node].x);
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
  const std::vector<Sets> variants{
      {mass("lumped")},     {mass("lumped"), "Scheme/supg/Time stepping=euler"},         {},
      {mass("consistent")}, {"Scheme/supg/Beta=0.8", "Scheme/supg/Time stepping=euler"}, {"Scheme/supg/Beta=0.2"},
      {scheme("fevm")}};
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
