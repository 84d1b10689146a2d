// The errors of doc/schemes.md and doc/speed.md, on the finest meshes of the benchmark's studies.
#include "claims.h"

namespace shoal::test {
namespace {

/// The mean error of the dam break on this many squares along the basin. It does not vary across, so a strip will do,
/// but for supg, whose walls show in the mean.
double dam_break_error(const std::string &name, int cells) {
  const int rows = name == "supg" ? cells / 2 : 4;
  const Study::Level level =
      finest(prm("verification/dam_break"), {scheme(name), fmt::format("Mesh/Cells={},{}", cells / 2, rows),
                                             fmt::format("Mesh/Upper corner=200,{}", 400. * rows / cells)});
  // Moving the exact profile, which falls by 5 m, by two cells would make this error.
  EXPECT_LT(level.error("depth_mean"), 5. * 2 / cells) << name;
  return level.error("depth_mean");
}

void expect_compared_errors(const std::string &name) {
  const auto error = [&](const std::string &file) {
    const Study::Level level =
        finest(prm("verification/" + file), {scheme(name), "Mesh/Refinements=3", "Convergence/Levels=2"});
    // fevm's upwind advection is of first order. So is supg, but on these meshes its error of second order still
    // cancels a part of that: the seiche's rate passes 0.9 only on eight times the cells along it.
    EXPECT_GT(level.rate("elevation_l2"), name == "supg" ? 0.5 : name == "fevm" ? 0.9 : 1.85) << name << ' ' << file;
    return level.error("elevation_l2");
  };
  expect_stated("schemes", "| `" + name + "` | {} in ... | {} in ... | {} in",
                {error("tidal_channel"), error("seiche"), dam_break_error(name, 200)});
}

TEST(Comparison, OfTheQuickSchemes) {
  for (const char *name : {"fds", "godunov", "gwce"}) expect_compared_errors(name);
}

TEST(Comparison, OfTheSlowSchemes) {
  for (const char *name : {"fevm", "supg"}) expect_compared_errors(name);
}

TEST(Comparison, OfTheLargeDamBreak) {
  expect_stated("speed", "640,000 cells, `fds` | ... s, {} m ... `godunov` | ... s, {} m",
                {dam_break_error("fds", 800), dam_break_error("godunov", 800)});
}

} // namespace
} // namespace shoal::test
