// The errors of doc/schemes.md, on the finest meshes of the benchmark's studies.
#include "claims.h"

namespace shoal::test {
namespace {

void expect_compared_errors(const std::string &name) {
  const auto error = [&](const std::string &file, const std::string &column, const Sets &sets) {
    return finest(prm("verification/" + file), sets + Sets{scheme(name), "Convergence/Levels=2"}).error(column);
  };
  expect_stated("schemes", "| `" + name + "` | {} in ... | {} in ... | {} in",
                {error("tidal_channel", "elevation_l2", {"Mesh/Refinements=3"}),
                 error("seiche", "elevation_l2", {"Mesh/Refinements=3"}),
                 error("dam_break", "depth_mean", {"Mesh/Cells=100,100"})});
}

TEST(Comparison, OfTheQuickSchemes) {
  for (const char *name : {"fds", "godunov", "gwce"}) expect_compared_errors(name);
}

TEST(Comparison, OfTheSlowSchemes) {
  NEED_LONG_TESTS();
  for (const char *name : {"fevm", "supg"}) expect_compared_errors(name);
}

TEST(Comparison, OfTheLargeDamBreak) {
  NEED_LONG_TESTS();
  const auto error = [](const char *name) {
    return finest(prm("verification/dam_break"), {scheme(name), "Mesh/Cells=400,400"}).error("depth_mean");
  };
  expect_stated("speed", "640,000 cells, `fds` | ... s, {} m ... `godunov` | ... s, {} m",
                {error("fds"), error("godunov")});
}

} // namespace
} // namespace shoal::test
