// 'Refine = adaptive': solve, estimate, mark and refine.

#include "discretization/finite_element_solver.h"
#include "fem/mesh/refinement.h"
#include "output/report/mesh_figure.h"
#include "studies/level_run.h"
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>

#include <fmt/format.h>

namespace shoal {
namespace {

/// A sequence of ever finer runs, each with an estimate of its error.
class Cycles {
public:
  Cycles(const ParameterFile &file, const Case &base, bool is_adaptive)
      : file(file), base(base), is_adaptive(is_adaptive), yardstick(base) {}
  virtual ~Cycles() = default;

  /// The name of the error that is estimated.
  virtual std::string estimated() const = 0;
  /// False if no finer mesh can be made.
  virtual bool can_go_on() const = 0;
  virtual void run_next() = 0;

  std::vector<Study::Level> levels;
  std::vector<std::string> meshes;
  /// Of the last cycle.
  std::string title;

protected:
  int cycle() const { return static_cast<int>(levels.size()); }
  void keep(Model &model) {
    yardstick.remember(model);
    title = title_of(model.the_case);
    if (is_adaptive)
      meshes.push_back(
          mesh_figure(*model.grid, fmt::format("Cycle {}: {:.0f} cells", cycle(), model.grid->total_cells)));
  }

  const ParameterFile &file;
  const Case &base;
  const bool is_adaptive;
  Yardstick yardstick;
};

/// The Galerkin form, on a mesh that is fixed in each run and refined where the residuals were greatest.
class ResidualCycles final : public Cycles {
public:
  using Cycles::Cycles;

  std::string estimated() const override { return "elevation_h1_greatest"; }
  bool can_go_on() const override { return cycle() == 0 || !keys.empty(); }

  void run_next() override {
    Case own(with_implicit_waves());
    own.cell_keys = keys;
    if (cycle() > 0) own.time_step.reset();
    own.prepare();
    own.mesh->check_size(static_cast<double>(keys.size()));
    own.problem.longest_step = std::min(own.problem.longest_step, step / own.step_factor);
    const auto start = [](Model &model) { FiniteElementSolver::of(*model.solver)->start_estimate(); };
    const auto finish = [&](Model &model, Study::Level &level) {
      const RunEstimate estimate = FiniteElementSolver::of(*model.solver)->estimate();
      level.estimate = estimate.total();
      choose_step(estimate, level);
      keep(model);
      keys = is_worth_refining(model, level.estimate)
                 ? fem::refine_greatest(*model.grid, estimate.cells, is_adaptive ? base.study.marking_fraction : 1)
                 : std::vector<Key>();
    };
    levels.push_back(LevelRun{cycle(), is_adaptive, start, finish}(own, yardstick));
  }

private:
  /// Not if the estimate is round-off, or the cells are as small as p4est can make them.
  static bool is_worth_refining(const Model &model, double estimate) {
    constexpr int deepest = 27;
    const Problem &problem = model.the_case.problem;
    const std::vector<Descent> descents = model.descents();
    const bool is_too_deep = std::any_of(descents.begin(), descents.end(), [&](Descent cell) {
      return cell.level + model.the_case.mesh->refinements >= deepest;
    });
    return !mpi::any(is_too_deep) && estimate > 1e-12 * (std::abs(problem.datum) + problem.greatest_depth);
  }

  /// The smallest cells would set an explicit step far below what accuracy asks for.
  ParameterFile with_implicit_waves() const {
    ParameterFile changed = file;
    const ParameterPath waves{"Scheme", "gwce", "Gravity waves"};
    if (file.find(waves) != nullptr || base.scheme().signature(base.problem).starts_with("projected") ||
        base.problem.as_published)
      return changed;
    changed.settings.push_back({waves, "implicit", {}, {}});
    changed.settings.push_back({{"Scheme", "gwce", "Step multiple"}, cycle() == 0 ? "1" : "1e12", {}, {}});
    return changed;
  }

  /// Keeps the error in time a small part of the next cycle's error in space. That part shrinks with the cells, as the
  /// L2 error does beside the H1 error, so that both show their rates.
  void choose_step(const RunEstimate &estimate, const Study::Level &level) {
    constexpr double most_in_time = 0.2;
    // One cycle's estimates are trusted to change the next only so far.
    constexpr double least_ratio = 0.125;
    constexpr double most_growth = 2;
    const double part_in_time = std::min(most_in_time, 2 / std::sqrt(level.dofs));
    const double next_space =
        estimate.space * std::clamp(estimate.space / std::exchange(last_space, estimate.space), least_ratio, 1.);
    const double growth = std::pow(part_in_time * next_space / estimate.time, 1. / estimate.time_order);
    step = std::min(level.time_step * (std::isnan(growth) ? 1 : std::clamp(growth, least_ratio, most_growth)),
                    base.time_step.value_or(infinity));
  }

  std::vector<Key> keys;
  double step = infinity, last_space = 0;
};

/// Any scheme, on a mesh that follows the flow: each cycle has one more level, and half the tolerance.
class LevelCycles final : public Cycles {
public:
  using Cycles::Cycles;

  std::string estimated() const override { return "elevation_l2"; }
  bool can_go_on() const override { return base.adaptivity.levels + cycle() <= 12; }

  void run_next() override {
    Case own(file);
    own.is_beside_adaptivity = true;
    own.adaptivity.levels = is_adaptive ? base.adaptivity.levels + cycle() : 0;
    own.adaptivity.tolerance = std::ldexp(own.adaptivity.tolerance, -cycle());
    own.extra_refinements = is_adaptive ? 0 : cycle();
    if (own.time_step) own.time_step = std::ldexp(*own.time_step, -cycle());
    own.prepare();
    const auto finish = [&](Model &model, Study::Level &level) {
      if (cycle() > 0) extrapolate(error_named(differences(model, before), "elevation_l2"), level);
      before = sample_gauss_points(model);
      keep(model);
    };
    levels.push_back(LevelRun{cycle(), is_adaptive, {}, finish}(own, yardstick));
  }

private:
  /// If errors fall by the ratio r from cycle to cycle, a change of d leaves d / (r - 1). The ratio is held between
  /// that of a shock, 2^(1/2), and that of the second order.
  void extrapolate(double change, Study::Level &level) {
    const double ratio = cycle() == 1 || change == 0 ? 2 : std::clamp(last_change / change, std::sqrt(2.), 4.);
    level.estimate = change / (ratio - 1);
    if (cycle() == 1) levels[0].estimate = ratio * level.estimate;
    last_change = change;
  }

  std::vector<Sampled> before;
  double last_change = 0;
};

} // namespace

void run_cycles(const ParameterFile &file, const Case &base, Study &study) {
  const bool has_residuals = base.scheme().mapping_degree(base.problem) > 0 && base.adaptivity.levels == 0;
  const auto make = [&](bool is_adaptive) -> std::unique_ptr<Cycles> {
    if (has_residuals) return std::make_unique<ResidualCycles>(file, base, is_adaptive);
    return std::make_unique<LevelCycles>(file, base, is_adaptive);
  };
  for (const ParameterFile::Setting &setting : file.settings) {
    const bool is_of_runs =
        same_path({setting.path[0]}, {"Adaptivity"}) && !same_path(setting.path, {"Adaptivity", "Levels"});
    if (has_residuals && is_of_runs)
      log::warn(fmt::format("'Adaptivity/{}' has no effect: the Galerkin form's cycles keep each mesh fixed while "
                            "'Adaptivity/Levels' is 0.",
                            setting.path.back()));
    if (!has_residuals && same_path(setting.path, {"Convergence", "Marking fraction"}))
      log::warn("'Convergence/Marking fraction' has no effect: this case's cycles raise 'Adaptivity/Levels' and halve "
                "its tolerance.");
  }

  if (!has_residuals) {
    // A scheme that cannot adapt is refused now, and not after its first cycle.
    Case trial(file);
    trial.adaptivity.levels = std::max(trial.adaptivity.levels, 1);
    trial.prepare();
  }

  const std::unique_ptr<Cycles> adaptive = make(true);
  const auto is_within_tolerance = [&] {
    return !adaptive->levels.empty() && adaptive->levels.back().estimate < base.study.tolerance.value_or(0);
  };
  while (std::ssize(adaptive->levels) < base.study.levels && !is_within_tolerance() && adaptive->can_go_on())
    adaptive->run_next();
  if (!is_within_tolerance() && std::ssize(adaptive->levels) < base.study.levels)
    log::warn(fmt::format("the study ends after {} cycles, since no cell can be refined to any use.",
                          adaptive->levels.size()));
  else if (!is_within_tolerance() && base.study.tolerance)
    log::warn(fmt::format("the estimate is still {:.3g}, above 'Convergence/Tolerance'. Raise 'Convergence/Levels'.",
                          adaptive->levels.back().estimate));

  // Each uniform mesh has about four times the unknowns of the one before. The last has at most twice the last cycle's.
  const std::unique_ptr<Cycles> uniform = make(false);
  while (uniform->can_go_on() &&
         (uniform->levels.size() < 2 || 2 * uniform->levels.back().dofs < adaptive->levels.back().dofs))
    uniform->run_next();

  study.title = adaptive->title;
  study.estimated = adaptive->estimated();
  study.levels = adaptive->levels;
  study.uniform = uniform->levels;
  study.meshes = adaptive->meshes;
  for (std::size_t g = 0; g < base.output.gauges.size(); ++g)
    study.gauges.push_back({base.output.gauges[g].name, study.levels.back().gauges[g], not_a_number, not_a_number});
  for (std::vector<Study::Level> *levels : {&study.levels, &study.uniform})
    for (Study::Level &level : *levels)
      if (base.problem.exact && !level.is_round_off) level.effectivity = level.estimate / level.error(study.estimated);
}

} // namespace shoal
