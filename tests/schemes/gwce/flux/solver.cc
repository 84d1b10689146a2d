#include "claims.h"

namespace shoal::test {
namespace {

/// Linear elements and centred steps give 2. The margin is for the terms of higher order on these meshes.
double second_order(double rate) {
  EXPECT_GT(rate, 1.85);
  return rate;
}

TEST(Gwce, ConvergesAtSecondOrderOnTheLinearSolutions) {
  for (const char *name : {"seiche", "tidal_channel", "lynch_gray", "kelvin_wave"})
    for (const std::string &shape : {triangles, quadrilaterals})
      EXPECT_GT(finest(prm(std::string("verification/") + name), {scheme("gwce"), shape, "Convergence/Levels=3"})
                    .rate("elevation_l2"),
                1.9)
          << name << shape;
}

TEST(Gwce, ConvergesWithAllItsPhysics) {
  const auto rate = [](const std::string &name) {
    SCOPED_TRACE(name);
    return second_order(finest(prm("verification/" + name), {scheme("gwce")}).rate("elevation_l2"));
  };
  for (const std::string name : {"seiche", "kelvin_wave", "geostrophic_vortex"})
    expect_in_row("verification", "| `" + name + "`", 1, {rate(name)});
  for (const char *name : {"tidal_channel", "lynch_gray"})
    expect_stated("verification", "`gwce` also has rate {} on", {rate(name)});
  const Study::Level squares = finest(prm("verification/manufactured"));
  expect_in_row("verification", "| the level's rate on `manufactured`", 1,
                {squares.rate("elevation_l2"),
                 second_order(finest(prm("verification/manufactured"), {triangles}).rate("elevation_l2"))});
  // It is still rising on these meshes.
  EXPECT_GT(squares.rate("elevation_l2"), 1.8);
  EXPECT_GT(squares.rate("discharge_l2"), 1.5);
  expect_stated("verification", "On `manufactured` it has only {}", {squares.rate("discharge_l2")});
  EXPECT_TRUE(finest(prm("verification/wind_setup")).is_round_off);
}

TEST(Gwce, TheDischargeIsOfSecondOrderAlongWallsWithAdvection) {
  const Sets channel{"Mesh/Periodic=x",
                     "Bed/Elevation=-1+0.1*cos(2*pi*x+y)",
                     "Physics/Rainfall=0",
                     "Physics/Atmospheric pressure=101325+50*sin(2*pi*x-y+t)",
                     "Exact solution/Elevation=0.05*cos(2*pi*x-2*t)*exp(-y)",
                     "Exact solution/Discharge x=0.4+0.1*y+0.05*sin(2*pi*x-t)*cos(2*y)",
                     "Exact solution/Discharge y=0.05*cos(2*pi*x)*sin(pi*y)*(1+t)"};
  std::vector<double> rates;
  for (const std::string &shape : {quadrilaterals, triangles})
    rates.push_back(finest(prm("verification/manufactured"), channel + Sets{shape}).rate("discharge_l2"));
  EXPECT_THAT(rates, testing::Each(testing::Gt(1.9)));
  expect_stated("verification", "has the rate {} on squares, and {} on triangles", found(rates));
}

TEST(Gwce, IsOfSecondOrderInTimeWithForcesAndOpenBoundaries) {
  std::vector<double> rates;
  for (const std::string boundary : {"wall", "exact"}) {
    const Study::Level level =
        finest(prm("verification/manufactured"),
               {"Convergence/Refine=time", "Scheme/Time step=0.02", "Boundaries/Default=" + boundary});
    rates.push_back(second_order(level.rate("elevation_l2")));
    EXPECT_GT(level.rate("discharge_l2"), 1.9) << boundary;
  }
  expect_in_row("verification", "| its rate in time", 1, found(rates));
}

TEST(Gwce, KeepsAFrictionlessSeicheForTwentyPeriods) {
  for (const std::string &shape : {triangles, quadrilaterals})
    for (const int modes : {1, 4}) {
      // 40 cells to a wavelength of 400 m, which takes 40 s.
      const Outcome basin =
          simulate(prm(), {shape, fmt::format("Mesh/Upper corner={},40", 200 * modes),
                           fmt::format("Mesh/Cells={},4", 20 * modes), "End time=800", "Physics/Gravity=10",
                           "Bed/Elevation=-10", "Initial condition/Elevation=0.01*cos(pi*x/200)"});
      const double energy =
          basin.mean([](const auto &cell) { return square(cell.elevation) + square(norm(cell.discharge) / 10); });
      EXPECT_NEAR(std::sqrt(2 * energy), 0.01, 2e-4) << shape << modes;
    }
}

TEST(Gwce, DischargeConvergesAtSecondOrderInADisc) {
  // The gravest mode is x J(s) cos(k t), with s = x^2 + y^2 and J(s) = J1(k r) / r as a series.
  constexpr double k = 1.8411837813406593;
  std::string series = "0";
  std::string derivative = "0";
  double coefficient = 0.01;
  for (int m = 0; m < 8; ++m) {
    series += fmt::format("+({})*(x^2+y^2)^{}", coefficient, m);
    coefficient *= -k * k / (4 * (m + 1) * (m + 2));
    derivative += fmt::format("+({})*(x^2+y^2)^{}", (m + 1) * coefficient, m);
  }
  const Scratch scratch;
  const std::string plan = "SetFactory(\"OpenCASCADE\");\nDisk(1) = {0, 0, 0, 1};\n"
                           "Mesh.MeshSizeMin = 0.3;\nMesh.MeshSizeMax = 0.3;\n";
  for (const char *cells : {"", "Recombine Surface{1};\n"}) {
    const Path disc = scratch.write("disc.geo", plan + cells);
    const Study::Level level =
        finest(scratch.write("case.prm", "set End time = 3.84\n"),
               {"Mesh/File=" + disc.string(), "Mesh/Circles=0,0,1", "Mesh/Refinements=1", "Convergence/Levels=3",
                "Bed/Elevation=-1", "Boundaries/Default=wall", "Physics/Gravity=1", "Physics/Advection=false",
                "Physics/Finite amplitude=false", fmt::format("Exact solution/Elevation=x*({})*cos({}*t)", series, k),
                fmt::format("Exact solution/Discharge x=-({0}+2*x*x*({1}))*sin({2}*t)/{2}", series, derivative, k),
                fmt::format("Exact solution/Discharge y=-2*x*y*({0})*sin({1}*t)/{1}", derivative, k)});
    // Each version of Gmsh makes another mesh, so the manual gives no closer figure.
    for (const char *name : {"elevation_l2", "discharge_l2"})
      EXPECT_GT(second_order(level.rate(name)), stated("verification", "| a seiche in a disc ... | above {} |"))
          << name << cells;
  }
}

TEST(Gwce, ImplicitTideKeepsItsAmplitudeAtTenTimesTheLimit) {
  const Outcome tide = simulate(prm("verification/implicit_tide"), {"End time=2*2*pi/1.4e-4"});
  // The explicit limit on these squares is dx / (sqrt(2) c).
  EXPECT_GE(tide.summary.time / tide.summary.steps, 10 * 500 / std::sqrt(2 * 9.81 * 10));
  const double miss =
      std::abs(tide.greatest([](const auto &cell) { return cell.centre.x < 500 ? cell.elevation : -1; }) / 0.01 - 1);
  // A method of second order errs by the square of the phase that a step spans.
  EXPECT_LT(miss, square(1.4e-4 * tide.summary.time / tide.summary.steps));
  EXPECT_LT(100 * miss, stated("verification", "its amplitude is within {}% after two periods"));
  expect_sound(tide.summary);
}

} // namespace
} // namespace shoal::test
