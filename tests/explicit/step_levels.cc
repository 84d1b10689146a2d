#include "support.h"

namespace shoal::test {
namespace {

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

} // namespace
} // namespace shoal::test
