#include "claims.h"

#include <shoal/base/log.h>

namespace shoal::test {
namespace {

/// Adds the error to the plot, and returns the finest level.
Study::Level plotted(const Path &file, const Sets &sets, const std::string &error, const Way &way, Plot &plot) {
  log::set_quiet(true);
  const Study study = run_study(ParameterFile(file, way(sets)), false);
  plot.curves.push_back({way.name(), {}, true, true});
  for (const Study::Level &level : study.levels) plot.curves.back().points.push_back({level.h, level.error(error)});
  return study.levels.back();
}

TEST(Martinez, RatesAreAtLeastTheTheorems) {
  Plot plot{"The level's greatest L2 error", "h [m]", "error", {}, true};
  for (const Way &way : both_ways) {
    const Sets sets{"Convergence/Levels=3",
                    way.is_published ? "Scheme/gwce/Formulation=projected" : "Scheme/gwce/Formulation=classical"};
    const Study::Level last = plotted(prm("verification/gwce_projected"), sets, "elevation_l2_greatest", way, plot);
    for (const auto &[row, name] : {std::pair{"| of the level, in L2", "elevation_l2_greatest"},
                                    std::pair{"| of the discharge, likewise", "discharge_l2_greatest"},
                                    std::pair{"| of the discharge, in H1", "discharge_h1"}}) {
      EXPECT_GT(last.rate(name), 0.9) << name;
      way.states(row, {last.rate(name)});
    }
  }
  draw("gwce", plot);
}

TEST(Chippada, TheProjectedDischargeConverges) {
  const Path seiche = prm("cookbooks/projected_seiche");
  const Sets sets{"Scheme/gwce/Degree=1", "Scheme/gwce/Time order=2", "Scheme/gwce/Form=galerkin", "End time=0.15",
                  "Mesh/Refinements=2"};
  Plot plot{"The projected discharge's L2 error", "h [m]", "error", {}, true};
  for (const Way &way : both_ways) {
    const double rate = plotted(seiche, sets, "projected_discharge_l2", way, plot).rate("projected_discharge_l2");
    EXPECT_GT(rate, 0.9);
    way.states("| the projected discharge's rate", {rate});
    EXPECT_LT(simulate(seiche, way(sets)).summary.projection->residual_after, 1e-12);
  }
  draw("projection", plot);
}

} // namespace
} // namespace shoal::test
