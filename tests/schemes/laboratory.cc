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
    EXPECT_NEAR(peaks.back() / measured, 1, stated("README", "peaks within {}% of the measured") / 100) << name;
  }
  expect_in_row("validation", "| Monai: three gauge peaks", 2, peaks);
  Columns maxima = read_columns(scratch / "output/maxima.csv");
  double run_up = 0;
  for (std::size_t i = 0; i < maxima["x"].size(); ++i)
    if (std::hypot(maxima["x"][i] - 5.1575, maxima["y"][i] - 1.88) < 0.1 && maxima["max_depth"][i] > 1e-3)
      run_up = std::max(run_up, maxima["bed"][i]);
  expect_in_row("validation", "| Monai: run-up", 2, {1000 * run_up});
}

TEST(Laboratory, SynolakisRunUp) {
  const Scratch scratch;
  expect_sound(scratch.run(prm("validation/synolakis")));
  const std::vector<double> levels = read_columns(scratch / "output/maxima.csv")["max_elevation"];
  const double run_up =
      std::accumulate(levels.begin(), levels.end(), 0., [](double a, double b) { return std::fmax(a, b); });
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
  expect_in_row("validation", "| a dam break in a flume", 2, {1000 * bellos});
  expect_in_row("validation", "| a jump at Froude number 4.23", 2, {1000 * jump});
}

TEST(Laboratory, GharangiksJumpMovesWithTheFriction) {
  const auto place = [](const Sets &sets) {
    return last_x(simulate(prm("validation/gharangik"), sets), [](const auto &cell) { return froude(cell) > 1; });
  };
  expect_stated("validation", "{} m with the side walls' share, as shipped, and {} m without",
                {place({}), place({"Physics/Friction coefficient=0.008"})});
}

} // namespace
} // namespace shoal::test
