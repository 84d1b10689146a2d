#include "claims.h"

#include <complex>

namespace shoal::test {
namespace {

const std::string consistent = "Scheme/gwce/Mass matrix=consistent";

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
  std::vector<double> errors;
  std::vector<double> ratios;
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
    errors.push_back(std::sqrt(squares / adcirc["nodes"][row]));
    ratios.push_back(errors.back() / adcirc["zeta_rms_m"][row]);
  }
  // Both have the same elements, so the leading terms of their errors are the same, and of second order.
  EXPECT_THAT(ratios, testing::Each(testing::DoubleNear(1, 0.05)));
  for (std::size_t row = 0; row < errors.size(); row += 3)
    EXPECT_GT(std::log2(errors[row + 1] / errors[row + 2]), 1.8) << row;
  expect_stated("validation", "is {} to {} times ADCIRC's", {std::ranges::min(ratios), std::ranges::max(ratios)});
}

/// The RMS difference from ADCIRC's level after the first day [mm].
double station_difference(const Scratch &scratch, const std::string &name) {
  Columns ours = read_columns(scratch / "output/gauges.csv");
  Columns adcirc = read_columns(data("adcirc/shinnecock/m2_only/series.csv"));
  return 1000 * rms_difference(ours["time"], ours.at(name + "_elevation"), adcirc["time_s"], adcirc.at(name + "_zeta"),
                               seconds_per_day);
}

void expect_shinnecock_levels(const Scratch &scratch, const std::string &row) {
  int column = 0;
  for (const char *name : {"offshore", "nearshore", "inlet", "bay_east", "bay_far_east", "bay_west"})
    expect_in_row("validation", row, ++column, {station_difference(scratch, name)});
  // In the bay this mesh errs by up to 36 mm against a much finer one. Two models on it must differ by less.
  for (const char *name : {"bay_east", "bay_far_east", "bay_west"})
    EXPECT_LT(station_difference(scratch, name), 30) << name;
}

TEST(Shinnecock, MatchesAdcircOnOneAndTwoRanks) {
  NEED_DATA();
  const Scratch scratch;
  expect_sound(scratch.run(prm("validation/shinnecock")));
  expect_shinnecock_levels(scratch, "| `shinnecock.prm`");
  for (const char *name : {"bay_east", "bay_far_east", "bay_west"})
    EXPECT_LT(station_difference(scratch, name), stated("README", "within {} mm of ADCIRC's in the bay")) << name;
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
  expect_shinnecock_levels(scratch, "| with consistent mass");
}

TEST(Shinnecock, TheInletDependsOnTheViscosity) {
  NEED_DATA();
  const Scratch scratch;
  expect_sound(scratch.run(prm("validation/shinnecock"), {"Scheme/gwce/Artificial viscosity=0.05"}));
  expect_stated("validation", "`Artificial viscosity = 0.05` it differs by {} mm",
                {station_difference(scratch, "inlet")});
}

TEST(Shinnecock, FinishesWithAutomaticSettingsAndWithGodunov) {
  NEED_DATA();
  expect_sound(simulate(prm("validation/shinnecock"), {"Scheme/gwce/Tau0=auto", "Physics/Eddy viscosity=0"}).summary);
  const Outcome volumes = simulate(prm("validation/shinnecock"), {scheme("godunov"), "End time=8 h"});
  expect_sound(volumes.summary);
  EXPECT_LT(volumes.greatest_speed(), 3);
}

} // namespace
} // namespace shoal::test
