#include "support.h"

#include <numeric>

namespace shoal::test {
namespace {

TEST(Laboratory, MonaiPeaksAndRunUp) {
  NEED_DATA();
  const Scratch scratch;
  expect_sound(scratch.run(prm("validation/monai"), {"End time=20", "Output/Interval=0"}));
  Columns gauges = read_columns(scratch / "output/gauges.csv");
  for (const auto &[name, peak] : std::map<std::string, double>{{"eta5", 0.0369}, {"eta7", 0.0390}, {"eta9", 0.0454}}) {
    const double ours = *std::max_element(gauges[name + "_elevation"].begin(), gauges[name + "_elevation"].end());
    std::cout << fmt::format("{}: {:.4f}\n", name, ours);
    EXPECT_NEAR(ours, peak, 0.15 * peak);
  }
  Columns maxima = read_columns(scratch / "output/maxima.csv");
  double run_up = 0;
  for (std::size_t i = 0; i < maxima["x"].size(); ++i)
    if (std::hypot(maxima["x"][i] - 5.1575, maxima["y"][i] - 1.88) < 0.1 && maxima["max_depth"][i] > 1e-3)
      run_up = std::max(run_up, maxima["bed"][i]);
  std::cout << fmt::format("run-up: {:.4f}\n", run_up);
  EXPECT_NEAR(run_up, 0.0896, 0.15 * 0.0896);
}

TEST(Laboratory, SynolakisRunUp) {
  const Scratch scratch;
  expect_sound(scratch.run(prm("validation/synolakis")));
  const std::vector<double> levels = read_columns(scratch / "output/maxima.csv")["max_elevation"];
  EXPECT_NEAR(std::accumulate(levels.begin(), levels.end(), 0., [](double a, double b) { return std::fmax(a, b); }) /
                  0.3,
              0.076, 0.15 * 0.076);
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
  std::cout << fmt::format("RMS: Bellos {:.4f}, Gharangik {:.4f}\n", bellos, jump);
  // A tenth of the reservoir's depth; and a shock in place of a roller 0.9 m long.
  EXPECT_LT(bellos, 0.015);
  EXPECT_LT(jump, 0.04);
}

} // namespace
} // namespace shoal::test
