#include "discretization/finite_element_solver.h"
#include "fem/mesh/refinement.h"
#include "studies/cycles.h"

namespace shoal {
namespace {

class ResidualCycles final : public Cycles {
public:
  using Cycles::Cycles;

  std::string estimated() const override { return "elevation_h1_greatest"; }
  bool can_go_on() const override { return cycle() == 0 || !keys.empty(); }

  void run_next() override {
    Case own(with_implicit_waves(cycle() == 0 ? 1 : 1e12));
    own.scheme_name = base.scheme_name;
    own.cell_keys = keys;
    if (cycle() > 0) own.time_step.reset();
    own.prepare();
    own.mesh->check_size(static_cast<double>(keys.size()));
    own.problem.longest_step = std::min(own.problem.longest_step, step / own.step_factor);
    const auto start = [](Model &model) { FiniteElementSolver::of(*model.solver)->start_estimate(); };
    const auto finish = [&](Run &run, Study::Level &level) {
      Model &model = *run.model;
      level.result.size = 1 / std::sqrt(level.dofs);
      const RunEstimate estimate = FiniteElementSolver::of(*model.solver)->estimate();
      level.estimate = estimate.total();
      choose_step(estimate, level, FiniteElementSolver::of(*model.solver)->time_order());
      keep(model);
      keys = is_worth_refining(model, level.estimate)
                 ? fem::refine_greatest(*model.grid, estimate.cells, is_adaptive ? base.study.marking_fraction : 1)
                 : std::vector<Key>();
    };
    add_with_bars(LevelRun{cycle(), is_adaptive, start, finish}(own, yardstick));
  }

private:
  /// Not if the estimate is round-off, or the cells are as small as p4est can make them.
  static bool is_worth_refining(const Model &model, double estimate) {
    const Problem &problem = model.the_case.problem;
    return !is_too_deep(model) && estimate > 1e-12 * (std::abs(problem.datum) + problem.greatest_depth);
  }

  /// Keeps the error in time a small part of the next cycle's error in space. That part shrinks with the cells, as the
  /// L2 error does beside the H1 error, so that both show their rates.
  void choose_step(const RunEstimate &estimate, const Study::Level &level, int time_order) {
    constexpr double most_in_time = 0.2;
    // One cycle's estimates are trusted to change the next only so far.
    constexpr double least_ratio = 0.125;
    constexpr double most_growth = 2;
    const double part_in_time = std::min(most_in_time, 2 / std::sqrt(level.dofs));
    const double next_space =
        estimate.space * std::clamp(estimate.space / std::exchange(last_space, estimate.space), least_ratio, 1.);
    const double growth = std::pow(part_in_time * next_space / estimate.time, 1. / time_order);
    step = std::min(level.time_step * (std::isnan(growth) ? 1 : std::clamp(growth, least_ratio, most_growth)),
                    base.time_step.value_or(infinity));
  }

  std::vector<Key> keys;
  double step = infinity, last_space = 0;
};

} // namespace

std::unique_ptr<Cycles> residual_cycles(const Cycles::Setup &setup) { return std::make_unique<ResidualCycles>(setup); }

} // namespace shoal
