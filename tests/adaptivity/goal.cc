#include "claims.h"

namespace shoal::test {
namespace {

const Path harbour = prm("cookbooks/harbour_goal");

TEST(Goal, ReachesTheHarbourInAThirdOfTheCellSteps) {
  for (const std::string name : {"godunov", "gwce"}) {
    const Scratch scratch;
    const auto run = [&](const std::string &folder, const Sets &sets) {
      const Summary summary = scratch.run(harbour, sets + Sets{scheme(name)}, folder);
      // The sea keeps its level while finer cells see more of the bed.
      expect_sound(summary, {.remeshed = 1e-4});
      return summary.cell_steps;
    };
    const double part = run("goal", {}) / run("auto", {"Adaptivity/Indicator=auto"});
    run("fine", {"Adaptivity/Levels=0", "Mesh/Refinements=3"});
    run("coarse", {"Adaptivity/Levels=0", "Mesh/Refinements=2"});
    const auto levels = [&](const std::string &folder) {
      return read_columns(scratch / folder / "gauges.csv").at("harbour_elevation");
    };
    // Richardson's extrapolation, for a scheme of second order.
    std::vector<double> converged = levels("fine");
    std::transform(converged.begin(), converged.end(), levels("coarse").begin(), converged.begin(),
                   [](double fine, double coarse) { return fine + (fine - coarse) / 3; });
    const auto miss = [&](const std::string &folder) { return largest_difference(levels(folder), converged); };
    expect_stated("cookbooks", "| `" + name + "` | {} | {} | {} |", {part, 1000 * miss("goal"), 1000 * miss("auto")});
    EXPECT_LT(part, 1. / 3) << name;
    EXPECT_LE(miss("goal"), 1.1 * miss("auto")) << name;
  }
}

TEST(Goal, LeavesAloneWhatComesTooLate) { EXPECT_EQ(simulate(harbour, {"End time=500"}).summary.cells, 2500); }

TEST(Goal, IsTheSameFromALaterStart) {
  EXPECT_EQ(simulate(harbour, {"Adaptivity/Levels=1", "Start time=4000", "End time=6300"}).summary.cells,
            simulate(harbour, {"Adaptivity/Levels=1"}).summary.cells);
}

TEST(Goal, NamesAGauge) {
  EXPECT_THAT(refusal(harbour, {"Adaptivity/Goal=pier"}), AllOf(HasSubstr("pier"), HasSubstr("Output/Gauges")));
}

} // namespace
} // namespace shoal::test
