#include "claims.h"

#include <numeric>

namespace shoal::test {
namespace {

TEST(Laboratory, MonaiPeaksAndRunUp) {
  NEED_DATA();
  const Scratch scratch;
  expect_sound(scratch.run(prm("validation/monai"), {"End time=20", "Output/Interval=0"}));
  Columns gauges = read_columns(scratch / "output/gauges.csv");
  std::vector<double> peaks;
  for (const auto &[name, measured] : std::map<std::string, double>{{"eta5", 36.9}, {"eta7", 39.0}, {"eta9", 45.4}}) {
    peaks.push_back(1000 * std::ranges::max(gauges.at(name + "_elevation")));
    EXPECT_NEAR(peaks.back() / measured, 1, 0.03) << name;
    EXPECT_NEAR(peaks.back() / measured, 1, stated("README", "peaks within {}% of the measured") / 100) << name;
  }
  expect_in_row("validation", "| Monai: three gauge peaks", 2, found(peaks));
  Columns maxima = read_columns(scratch / "output/maxima.csv");
  double run_up = 0;
  for (std::size_t i = 0; i < maxima["x"].size(); ++i)
    if (std::hypot(maxima["x"][i] - 5.1575, maxima["y"][i] - 1.88) < 0.1 && maxima["max_depth"][i] > 1e-3)
      run_up = std::max(run_up, maxima["bed"][i]);
  // The range of the repeated experiments.
  EXPECT_THAT(run_up, AllOf(testing::Ge(0.08), testing::Le(0.1)));
  expect_in_row("validation", "| Monai: run-up", 2, {1000 * run_up});
}

TEST(Laboratory, SynolakisRunUp) {
  const Scratch scratch;
  expect_sound(scratch.run(prm("validation/synolakis")));
  const std::vector<double> levels = read_columns(scratch / "output/maxima.csv")["max_elevation"];
  const double run_up =
      std::accumulate(levels.begin(), levels.end(), 0., [](double a, double b) { return std::fmax(a, b); });
  // It lies between the least that was measured and Synolakis's law, which has no friction.
  EXPECT_GT(run_up / 0.3, 0.074);
  EXPECT_LT(run_up / 0.3, 2.831 * std::sqrt(19.85) * std::pow(0.0185, 1.25));
  expect_in_row("validation", "| a solitary wave's run-up", 2, {run_up / 0.3});
}

TEST(Laboratory, BellosHydrographsAndGharangiksJump) {
  NEED_DATA();
  const Scratch scratch;
  expect_sound(scratch.run(prm("validation/bellos")));
  Columns ours = read_columns(scratch / "output/gauges.csv");
  Columns measured = read_columns(data("lab/bellos/gauges.csv"));
  double squares = 0;
  for (std::size_t i = 0; i < measured["t"].size(); ++i)
    squares +=
        square(interpolate(ours["time"], ours[fmt::format("g{}_depth", measured["gauge"][i])], measured["t"][i]) -
               measured["h"][i]);
  const double bellos = std::sqrt(squares / static_cast<double>(measured["t"].size()));

  expect_sound(scratch.run(prm("validation/gharangik"), {"Output/Cell table=true"}));
  ours = read_columns(scratch / "output/final.csv");
  measured = read_columns(data("lab/gharangik/test4.csv"));
  ASSERT_TRUE(std::is_sorted(ours["x"].begin(), ours["x"].end()));
  const double jump = rms_difference(ours["x"], ours["depth"], measured["x"], measured["h"]);
  // A twentieth of the depth at the dam. A step in the middle of an even ramp misses it by its height over sqrt(12).
  EXPECT_LT(bellos, 0.15 / 20);
  EXPECT_LT(jump, (0.222 - 0.043) / std::sqrt(12));
  expect_in_row("validation", "| a dam break in a flume", 2, {1000 * bellos});
  expect_in_row("validation", "| a jump at Froude number 4.23", 2, {1000 * jump});
}

TEST(Laboratory, GharangiksJumpStandsWhereItsMomentumBalances) {
  constexpr double cell_width = 13.695 / 180;
  const auto place = [&](const Sets &sets, const std::function<double(double)> &manning) {
    const double found =
        last_x(simulate(prm("validation/gharangik"), sets), [](const auto &cell) { return froude(cell) > 1; });
    // A captured jump spans two cells, and this is the centre of the one before.
    EXPECT_NEAR(found, steady_jump({0.305, 14, 0.043, 0.222, 2.737 * 0.043, manning}), 2 * cell_width);
    return Found(found, cell_width);
  };
  const auto with_walls = [](double x) { return 0.008 * std::pow(1 + 2 * (x < 1.8 ? 0.043 : 0.222) / 0.46, 2. / 3); };
  expect_stated("validation", "{} m with the side walls' share, as shipped, and {} m without",
                {place({}, with_walls), place({"Physics/Friction coefficient=0.008"}, [](double) { return 0.008; })});
}

} // namespace
} // namespace shoal::test
