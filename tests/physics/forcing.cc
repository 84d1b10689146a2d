#include "support.h"

#include <shoal/physics/forcing.h>

namespace shoal::test {
namespace {

TEST(Forcing, AGustsStressIsIntegratedExactlyOverAStep) {
  const Scratch scratch;
  const Path gust = scratch.write("gust.csv", "t,u\n0,0\n10,0\n22,24\n30,0\n50,0\n");
  Case the_case(ParameterFile(prm(), {"End time=50", "Bed/Elevation=-1",
                                      "Physics/Wind velocity x=file:" + gust.string(), "Physics/Wind drag=0.002"}));
  the_case.prepare();
  Forcing forcing(the_case.problem, {{0.5, 0.5}}, 0);
  forcing.update(25, {0, 50}, forcing.all(), [](Index) { return Water{0, 1, {}}; });
  // The mean of the square of a triangle is a third of its peak's.
  EXPECT_NEAR(50 * forcing.force_x[0], 1.225 * 0.002 / 1000 * 20 * square(24.) / 3, 1e-14);
}

} // namespace
} // namespace shoal::test
