#include "support.h"

namespace shoal::test {
namespace {

TEST(Output, OtherProgramsReadTheSnapshots) {
  const Scratch scratch;
  const Sets sets{"Start date=2024-03-01",
                  "Mesh/Lower corner=500000,4500000",
                  "Mesh/Upper corner=500010,4500010",
                  "Initial condition/Elevation=1+sin(x)/9",
                  "Tracers/<dye & co>/Initial value=cos(y)",
                  "Output/NetCDF=true",
                  "Output/Cell table=true"};
  for (const auto &[name, shape, ranks] : {std::tuple{"gwce", triangles, 1}, {"godunov", quadrilaterals, 2}}) {
    ASSERT_EQ(scratch.shoal(prm().string(), sets + Sets{scheme(name), shape}, ranks).status, 0);
    const auto process =
        scratch.shell("/usr/bin/python3 " + repository().string() + "/tests/read_back.py output '<dye & co>'");
    EXPECT_EQ(process.status, 0) << process.output;
  }
}

} // namespace
} // namespace shoal::test
