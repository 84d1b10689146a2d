#include "support.h"

namespace shoal::test {
namespace {

TEST(Output, MaximaShowWhenTheBoreArrived) {
  const Scratch scratch;
  scratch.run(prm("papers/jha_stoker"), {"Mesh/Cells=400,1", "Output/Maxima=true", "Output/Arrival depth=1"});
  Columns maxima = read_columns(scratch / "output/maxima.csv");
  ASSERT_NEAR(maxima["x"][300], 150.25, 1e-9);
  EXPECT_NEAR(maxima["arrival_time"][300], 50.25 / 9.354, 0.08);
  EXPECT_NEAR(maxima["max_depth"][300], 7.269, 0.01);
  EXPECT_NEAR(maxima["max_speed"][300], 2.920, 0.02);
  EXPECT_TRUE(std::isnan(maxima["arrival_time"].back()));
}

} // namespace
} // namespace shoal::test
