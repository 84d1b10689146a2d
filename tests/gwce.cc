#include "support.h"

#include <shoal/base/text.h>

#include <complex>

namespace shoal::test {
namespace {

const std::string consistent = "Scheme/gwce/Mass matrix=consistent";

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
  EXPECT_GT(finest(prm("verification/manufactured")).rate("elevation_l2"), 1.7);
  EXPECT_TRUE(finest(prm("verification/wind_setup")).is_round_off);
}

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
  std::cout << fmt::format("rates {:.2f} {:.2f} {:.2f}\n", level.rate("elevation_l2"), level.rate("discharge_l2"),
                           level.rate("boundary_flux_l2"));
  EXPECT_GT(level.rate("elevation_l2"), std::max(1., rates.elevation - 0.15));
  EXPECT_GT(level.rate("discharge_l2"), rates.discharge - 0.15);
}

TEST(Gwce, RecoversTheBoundaryFluxAtFirstOrder) {
  for (const char *name : {"verification/gwce_classical", "verification/gwce_projected"})
    for (const std::string &shape : {triangles, quadrilaterals}) {
      const std::vector<Study::Level> levels =
          run_study(ParameterFile(prm(name), {shape, "Convergence/Levels=3"}), false).levels;
      EXPECT_GT(std::log2(levels[0].error("boundary_flux_l2") / levels[2].error("boundary_flux_l2")) / 2, 0.85)
          << name << shape;
    }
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

TEST(Gwce, ClassicalFormIsOfSecondOrderInTime) {
  EXPECT_NEAR(finest(prm("verification/gwce_time")).rate("elevation_l2"), 2, 0.05);
}

TEST(Gwce, ImplicitTideKeepsItsAmplitudeAtTenTimesTheLimit) {
  const Outcome tide = simulate(prm("verification/implicit_tide"), {"End time=2*2*pi/1.4e-4"});
  // The explicit limit on these squares is dx / (sqrt(2) c).
  EXPECT_GE(tide.summary.time / tide.summary.steps, 10 * 500 / std::sqrt(2 * 9.81 * 10));
  EXPECT_NEAR(tide.greatest([](const auto &cell) { return cell.centre.x < 500 ? cell.elevation : -1; }), 0.01, 1e-4);
  expect_sound(tide.summary);
}

TEST(Gwce, RefusesWhatItCannotDoWithTheNearestThatItCan) {
  EXPECT_THAT(refusal(prm("bay"), {"Scheme/gwce/Degree=2", "Mesh/Cells=24,16"}), HasSubstr("'Degree = 1'"));
  EXPECT_THAT(refusal(prm("verification/seiche"), {"Scheme/gwce/Degree=2", "Scheme/gwce/Mass matrix=lumped"}),
              HasSubstr("consistent"));
}

TEST(Gwce, LocalStepsSaveWorkAndKeepTheAnswer) {
  for (const char *name : {"gwce", "godunov"}) {
    const Sets graded{scheme(name), "Mesh/Cells=64,4", "Mesh/Upper corner=10000,2500",
                      "Mesh/Map x=10000*(exp(x/2500)-1)/(exp(4)-1)"};
    const Outcome local = simulate(prm("verification/seiche"), graded);
    const Outcome global = simulate(prm("verification/seiche"), graded + Sets{"Scheme/Local steps=false"});
    expect_sound(local.summary);
    EXPECT_LT(local.summary.cell_steps, 0.6 * global.summary.cell_steps);
    // To 2% of the amplitude, on a mesh whose largest cells are a thirtieth of the wave.
    for (std::size_t i = 0; i < local.cells.size(); ++i)
      ASSERT_NEAR(local.cells[i].elevation, global.cells[i].elevation, 2e-4) << name;
  }
}

/// The annulus of the data, with each polar cell cut n x n and keeping its diagonal, as a fort.14.
std::string finer_annulus(Index n) {
  const MeshFile coarse = read_mesh(data("adcirc/quarter_annulus/fort.14"), {});
  const Index nr = 6 * n;
  const Index na = 8 * n;
  std::string text = fmt::format("annulus\n{} {}\n", 2 * nr * na, (nr + 1) * (na + 1));
  for (Index j = 0; j <= na; ++j)
    for (Index i = 0; i <= nr; ++i) {
      const double r = 60960 + 91440. * i / nr;
      text += fmt::format("{} {} {} {}\n", j * (nr + 1) + i + 1, r * std::cos(pi / 2 * j / na),
                          r * std::sin(pi / 2 * j / na), 3.048 * square(r / 60960));
    }
  for (Index k = 0; k < nr * na; ++k) {
    const Index parent = k / nr / n * 7 + k % nr / n;
    const bool rises = std::any_of(coarse.cells.begin(), coarse.cells.end(), [&](const auto &cell) {
      return std::count(cell.begin(), cell.end(), parent) + std::count(cell.begin(), cell.end(), parent + 8) == 2;
    });
    const Index a = k / nr * (nr + 1) + k % nr + 1;
    text +=
        fmt::format(fmt::runtime(rises ? "1 3 {0} {1} {2}\n1 3 {0} {2} {3}\n" : "1 3 {0} {1} {3}\n1 3 {1} {2} {3}\n"),
                    a, a + 1, a + nr + 2, a + nr + 1);
  }
  text += fmt::format("1\n{0}\n{0}\n", na + 1);
  for (Index j = 1; j <= na + 1; ++j) text += fmt::format("{}\n", j * (nr + 1));
  return text;
}

TEST(Gwce, QuarterAnnulusIsAsAccurateAsAdcirc) {
  NEED_DATA();
  const Scratch scratch;
  Columns adcirc = read_columns(data("adcirc/quarter_annulus/linear/errors.csv"));
  for (std::size_t row = 0; row < 12; ++row) {
    const Path file = scratch.write("case.prm", "set End time = 10 days\n");
    const Sets sets{"Mesh/File=" + scratch.write("fort.14", finer_annulus(1U << row % 3)).string(),
                    row % 6 < 3 ? consistent : "Scheme/gwce/Mass matrix=lumped",
                    fmt::format("Scheme/gwce/Tau0={}", adcirc["tau0"][row]),
                    fmt::format("Scheme/Time step={}", adcirc["dt_s"][row]),
                    "Physics/Advection=false",
                    "Physics/Finite amplitude=false",
                    "Physics/Friction law=linear",
                    "Physics/Friction coefficient=1e-4",
                    "Physics/Ramp time=2 days",
                    "Boundaries/Default=wall",
                    "Boundaries/open/Type=tide",
                    "Boundaries/open/M2/Frequency=1.405257e-4",
                    "Boundaries/open/M2/Amplitude=0.3048",
                    "Output/Harmonics/Start=8 days",
                    "Output/Harmonics/M2/Frequency=1.405257e-4",
                    "Output/Interval=0"};
    scratch.run(file, sets);
    Case exact(ParameterFile(prm("verification/lynch_gray")));
    exact.prepare();
    Columns fit = read_columns(scratch / "output/harmonics.csv");
    double squares = 0;
    for (std::size_t i = 0; i < fit["x"].size(); ++i) {
      const auto level = [&](double phase) {
        return exact.problem.exact->value({fit["x"][i], fit["y"][i]}, phase / 1.405257e-4).elevation;
      };
      squares += std::norm(std::polar(fit["M2_elevation_amplitude"][i], degree * fit["M2_elevation_phase"][i]) -
                           std::complex(level(0), level(pi / 2)));
    }
    const double ratio = std::sqrt(squares / adcirc["nodes"][row]) / adcirc["zeta_rms_m"][row];
    std::cout << fmt::format("row {}: {:.2f} times ADCIRC's error\n", row, ratio);
    EXPECT_LT(ratio, 1.2) << row;
  }
}

void expect_shinnecock_levels(const Path &gauges) {
  Columns ours = read_columns(gauges);
  Columns adcirc = read_columns(data("adcirc/shinnecock/m2_only/series.csv"));
  for (const auto &[name, limit] : std::map<std::string, double>{{"offshore", 0.003},
                                                                 {"nearshore", 0.003},
                                                                 {"inlet", 0.05},
                                                                 {"bay_east", 0.025},
                                                                 {"bay_far_east", 0.025},
                                                                 {"bay_west", 0.025}}) {
    const double rms = rms_difference(ours["time"], ours[name + "_elevation"], adcirc["time_s"], adcirc[name + "_zeta"],
                                      seconds_per_day);
    std::cout << fmt::format("{}: {:.1f} mm\n", name, 1000 * rms);
    EXPECT_LT(rms, limit) << name;
  }
}

TEST(Shinnecock, MatchesAdcircOnOneAndTwoRanks) {
  NEED_DATA();
  const Scratch scratch;
  expect_sound(scratch.run(prm("validation/shinnecock")));
  expect_shinnecock_levels(scratch / "output/gauges.csv");
  ASSERT_EQ(scratch.shoal(prm("validation/shinnecock").string() + " --output two", {}, 2).status, 0);
  Columns two = read_columns(scratch / "two/gauges.csv");
  for (const auto &[name, values] : read_columns(scratch / "output/gauges.csv"))
    if (name.ends_with("elevation")) {
      EXPECT_LT(largest_difference(values, two[name]), 1e-3) << name;
    }
}

TEST(Shinnecock, MatchesAdcircWithConsistentMass) {
  NEED_DATA();
  const Scratch scratch;
  expect_sound(scratch.run(prm("validation/shinnecock"), {consistent}));
  expect_shinnecock_levels(scratch / "output/gauges.csv");
}

TEST(Shinnecock, FinishesWithAutomaticSettingsAndWithGodunov) {
  NEED_DATA();
  expect_sound(simulate(prm("validation/shinnecock"), {"Scheme/gwce/Tau0=auto", "Physics/Eddy viscosity=0"}).summary);
  const Outcome volumes = simulate(prm("validation/shinnecock"), {scheme("godunov"), "End time=8 h"});
  expect_sound(volumes.summary);
  EXPECT_LT(volumes.greatest_speed(), 3);
}

TEST(Gwce, TidalPotentialRaisesTheEquilibriumTideInASmallBasin) {
  const Sets sets{"Mesh/Coordinates=geographic", "Mesh/Lower corner=44.9,0",
                  "Mesh/Upper corner=45.1,0.05", "Mesh/Cells=16,4",
                  "Bed/Elevation=-100",          "Physics/Tidal potential/Constituents=S2",
                  "Physics/Ramp time=2 h",       "End time=12 h",
                  "Physics/Friction law=linear", "Physics/Friction coefficient=1e-3"};
  // At t = 12 h the potential is a k cos(2 lon), whose slope at 45 degrees is -2 a k.
  const double slope = -2 * 0.112841 * 0.693 * degree;
  for (const char *name : {"gwce", "godunov"})
    EXPECT_LT(simulate(prm(), sets + Sets{scheme(name)}).greatest([&](const auto &cell) {
      return std::abs(cell.elevation - slope * (cell.centre.x - 45));
    }),
              -0.03 * slope * 0.1)
        << name;
}

} // namespace
} // namespace shoal::test
