#include "support.h"

namespace shoal::test {
namespace {

TEST(Output, GaugesReadTheSolutionAtExactTimes) {
  const Scratch scratch;
  scratch.run(prm("verification/seiche"),
              {"Mesh/Cells=64,4", "Output/Gauges=end: 0, 0; quarter: 2500, 700", "Output/Gauge interval=0.1 h",
               "Output/Cross sections=middle: 5000, -10, 5000, 3000"});
  Columns gauges = read_columns(scratch / "output/gauges.csv");
  EXPECT_THAT(gauges["time"], testing::ElementsAre(0, 360, 720, 1080, 1440));
  const double c = std::sqrt(98.1);
  for (std::size_t i = 0; i < 5; ++i) {
    const double phase = pi / 10000 * c * gauges["time"][i];
    EXPECT_NEAR(gauges["end_elevation"][i], 0.01 * std::cos(phase), 1e-5);
    EXPECT_NEAR(gauges["quarter_u"][i], 0.001 * c * std::sin(pi / 4) * std::sin(phase), 1e-5);
    EXPECT_NEAR(read_columns(scratch / "output/sections.csv")["middle_discharge"][i], 25 * c * std::sin(phase), 0.3);
  }
}

} // namespace
} // namespace shoal::test
