#include "simulation/error_bars/companions.h"
#include "studies/cycles.h"

namespace shoal {
namespace {

class LevelCycles final : public Cycles {
public:
  using Cycles::Cycles;

  std::string estimated() const override { return "elevation_l2"; }
  bool can_go_on() const override { return base.adaptivity.levels + cycle() <= 12; }

  void run_next() override {
    if (cycle() == 0 && is_for_goal() && std::ranges::min(companion_sizes(base)) > 1) coarser = run_companions(base);
    Case own(file);
    own.scheme_name = base.scheme_name;
    own.is_beside_adaptivity = is_adaptive || !is_for_goal();
    own.adaptivity.levels = is_adaptive ? base.adaptivity.levels + cycle() : 0;
    // For a bar the cells must halve wherever they matter, and an indicator goes as the square of their size.
    own.adaptivity.tolerance = std::ldexp(own.adaptivity.tolerance, (is_for_goal() ? -2 : -1) * cycle());
    if (is_for_goal()) aim(own);
    own.extra_refinements = is_adaptive ? 0 : cycle();
    if (own.time_step) own.time_step = std::ldexp(*own.time_step, -cycle());
    own.prepare();
    const auto finish = [&](Run &run, Study::Level &level) {
      // A cycle that has cut next to no cell is no evidence of convergence.
      constexpr double least_growth = 1.2;
      const bool is_finer = cycle() == 0 || level.dofs > least_growth * dofs_before;
      level.result.size = (cycle() == 0 ? 2 : levels.back().result.size) / (is_finer ? 2 : 1);
      level.is_round_off = level.is_round_off && (is_finer || yardstick.has_exact(own) || levels.back().is_round_off);
      keep(*run.model);
      if (!is_finer) return;
      if (cycle() > 0) extrapolate(error_named(differences(*run.model, before), "elevation_l2"), level);
      before = sample_gauss_points(*run.model);
      dofs_before = level.dofs;
    };
    add_with_bars(LevelRun{cycle(), is_adaptive, {}, finish}(own, yardstick));
  }

private:
  bool is_for_goal() const { return base.study.refine == "goal"; }

  /// Weights the indicators by the adjoint waves of the quantities' gauges, if all have one.
  static void aim(Case &own) {
    const auto has_no_gauge = [](const QuantityOfInterest &quantity) {
      return quantity.tolerance && quantity.gauge == no_index;
    };
    if (own.adaptivity.section.is_set("Indicator") || own.adaptivity.indicator != "auto" ||
        std::ranges::any_of(own.quantities, has_no_gauge))
      return;
    own.adaptivity.indicator = "goal";
    for (const QuantityOfInterest &quantity : own.quantities)
      if (quantity.tolerance && std::ranges::count(own.adaptivity.goal, quantity.at) == 0)
        own.adaptivity.goal.push_back(quantity.at);
  }

  /// If errors fall by the ratio r from cycle to cycle, a change of d leaves d / (r - 1). The ratio is held between
  /// that of a shock, 2^(1/2), and that of the second order.
  void extrapolate(double change, Study::Level &level) {
    const bool is_first = std::isnan(last_change);
    const double ratio = is_first || change == 0 ? 2 : std::clamp(last_change / change, std::sqrt(2.), 4.);
    level.estimate = change / (ratio - 1);
    if (is_first) levels[0].estimate = ratio * level.estimate;
    last_change = change;
  }

  /// Of the last cycle that was finer than the one before it.
  std::vector<Sampled> before;
  double dofs_before = 0, last_change = not_a_number;
};

} // namespace

std::unique_ptr<Cycles> level_cycles(const Cycles::Setup &setup) { return std::make_unique<LevelCycles>(setup); }

} // namespace shoal
