#include "fem/mesh/refinement.h"
#include "output/quantities/quantity_meter.h"
#include "studies/cycles.h"
#include "studies/point_functional.h"
#include <shoal/base/mpi.h>

namespace shoal {
namespace {

/// An estimate is trusted to be at least the error over this.
constexpr double estimate_margin = 1.5;
/// A step in which the level turns by more than this angle is too long for the stored run to be interpolated.
constexpr double greatest_turn = 0.4;

class DualCycles final : public Cycles {
public:
  explicit DualCycles(const Setup &setup) : Cycles(setup), corrected(base.quantities.size(), not_a_number) {
    // Where the explicit step is very short, the smallest cells have set it, and not the flow.
    constexpr double most_first_steps = 400;
    Case own(with_implicit_waves(1));
    prepare(own);
    Model model(own);
    step = base.time_step.value_or(
        std::max(model.solver->step_limit(model.time).advised, (own.problem.end_time - model.time) / most_first_steps));
  }

  std::string estimated() const override { return "goal"; }
  bool can_go_on() const override { return cycle() == 0 || !keys.empty(); }
  // The error goes as h^(2 degree) and as step^order.
  double work_power() const override { return 1. / degree + 1. / time_order; }

  void run_next() override {
    Case own(with_implicit_waves(1e12));
    prepare(own);
    own.problem.longest_step = std::min(own.problem.longest_step, step / own.step_factor);
    const auto start = [](Model &model) { FiniteElementSolver::of(*model.solver)->start_recording(); };
    levels.push_back(LevelRun{cycle(), is_adaptive, start,
                              [this](Run &run, Study::Level &level) { finish(run, level); }}(own, yardstick));
  }

private:
  void prepare(Case &own) const {
    own.scheme_name = base.scheme_name;
    own.cell_keys = keys;
    own.time_step.reset();
    // The adjoint needs one degree more, which triangles do not have beyond 2.
    own.is_beside_adaptivity = base.mesh->has_triangles() && base.scheme().mapping_degree(base.problem) > 1;
    own.prepare();
    own.mesh->check_size(static_cast<double>(keys.size()));
  }

  void finish(Run &run, Study::Level &level) {
    const Stopwatch watch;
    Model &model = *run.model;
    FiniteElementSolver &solver = *FiniteElementSolver::of(*model.solver);
    degree = solver.degree();
    time_order = solver.time_order();
    level.result.size = 1 / std::sqrt(level.dofs);
    const std::vector<QuantityOfInterest> &quantities = model.the_case.quantities;
    std::vector<GoalError> errors(quantities.size());
    for (std::size_t k = 0; k < quantities.size(); ++k) {
      Summary::Quantity &answer = level.result.quantities[k];
      level.goal_errors.push_back({not_a_number, not_a_number});
      if (std::isnan(answer.value)) continue;
      const auto [functional, factor, baseline] =
          linearised(quantities[k], run.meter->tallies[k], model.the_case.output.gauges[quantities[k].gauge].point,
                     model.the_case.problem.datum);
      add(errors[k], factor, solver.goal_error(functional));
      if (baseline) add(errors[k], -factor, solver.goal_error(*baseline));
      level.goal_errors.back() = {errors[k].space, errors[k].time};
      give_bar(answer, errors[k], corrected[k]);
    }
    level.seconds += watch.seconds();
    keep_with_maps(model, errors);
    plan_next(model, level, errors, solver.turn_per_step());
  }

  static void add(GoalError &sum, double factor, const GoalError &term) {
    sum.space += factor * term.space;
    sum.time += factor * term.time;
    for (const auto map : {&GoalError::cells, &GoalError::by_friction, &GoalError::by_bed}) {
      (sum.*map).resize(term.cells.size());
      for (std::size_t cell = 0; cell < term.cells.size(); ++cell) (sum.*map)[cell] += factor * (term.*map)[cell];
    }
  }

  /// The value plus its estimate should stay from one cycle to the next. What it moves by is the estimate's own error.
  static void give_bar(Summary::Quantity &answer, const GoalError &error, double &last_corrected) {
    const double estimate = error.space + error.time;
    const double doubt = std::abs(answer.value + estimate - std::exchange(last_corrected, answer.value + estimate));
    if (!std::isfinite(doubt)) answer.remark = "no second cycle has confirmed its estimate";
    else
      answer.error_bar =
          std::max(estimate_margin * (std::abs(error.space) + std::abs(error.time)), std::abs(estimate) + doubt);
  }

  void keep_with_maps(Model &model, const std::vector<GoalError> &errors) {
    std::vector<CellField> maps;
    for (std::size_t k = 0; k < errors.size(); ++k) {
      const QuantityOfInterest &quantity = base.quantities[k];
      if (std::isnan(corrected[k]) || errors[k].cells.size() != model.grid->n_owned_cells) continue;
      maps.insert(maps.end(), {{quantity.name + "_error", quantity.unit(), errors[k].cells},
                               {quantity.name + "_by_friction", "", errors[k].by_friction},
                               {quantity.name + "_by_bed", "", errors[k].by_bed}});
    }
    keep(model, maps);
  }

  /// Chooses the next step and the next mesh. Errors count as parts of what their tolerances allow.
  void plan_next(Model &model, const Study::Level &level, const std::vector<GoalError> &errors, double turn) {
    double space = 0;
    double time = 0;
    std::vector<double> marks(model.grid->n_owned_cells);
    for (std::size_t k = 0; k < errors.size(); ++k) {
      const double allowed = base.quantities[k].tolerance.value_or(infinity) / estimate_margin;
      if (!std::isfinite(errors[k].space + errors[k].time)) continue;
      space = std::max(space, std::abs(errors[k].space) / allowed);
      time = std::max(time, std::abs(errors[k].time) / allowed);
      for (std::size_t cell = 0; cell < errors[k].cells.size(); ++cell)
        marks[cell] += std::abs(errors[k].cells[cell]) / allowed;
    }
    // The steps get a part of the error that the next mesh is expected to have, and in the end of the tolerance.
    constexpr double part_in_time = 0.3;
    constexpr double least_ratio = 0.25, most_growth = 2;
    const double growth = std::pow(part_in_time * std::max(space / 2, 1.) / time, 1. / time_order);
    step = std::min(level.time_step * std::clamp(std::fmin(growth, greatest_turn / turn), least_ratio, most_growth),
                    base.time_step.value_or(infinity));

    for (double &mark : marks) mark = std::sqrt(mark);
    const bool is_mesh_blameless = space < 1 - part_in_time && time > part_in_time;
    const double fraction = !is_adaptive ? 1 : base.study.marking_fraction;
    const std::vector<Key> &present = model.grid->cell_keys;
    if (is_too_deep(model)) keys.clear();
    else if (is_mesh_blameless)
      keys = mpi::joined(mpi::all_gather(std::vector(present.begin(), present.begin() + model.grid->n_owned_cells)));
    else keys = fem::refine_greatest(*model.grid, marks, fraction);
  }

  std::vector<Key> keys;
  double step = infinity;
  int degree = 1, time_order = 2;
  /// By quantity: its last value plus the estimate of its error.
  std::vector<double> corrected;
};

} // namespace

bool has_adjoints(const Case &the_case) {
  const Problem &problem = the_case.problem;
  // The adjoint takes each site of the boundary alone, and at one time. The two sides of a weir answer to each other,
  // and a condition that starts to radiate remembers the level that it had then.
  const auto remembers = [](const Boundaries::Assignment &group) {
    return group.section.is_set("Radiating after") || group.section.is_set("Absorbing after");
  };
  const auto is_served = [&](const QuantityOfInterest &own) {
    // A mean goes on beyond a steady run's end, where no step has been stored.
    return own.gauge != no_index && !(the_case.steady_tolerance && own.kind == QuantityOfInterest::Kind::mean_level);
  };
  return !problem.as_published && !the_case.scheme().signature(problem).starts_with("projected") &&
         std::ranges::none_of(problem.weirs, [](const auto &weir) { return weir.two_sided; }) &&
         std::ranges::none_of(problem.boundaries.groups, remembers) &&
         std::ranges::all_of(the_case.quantities, is_served);
}

std::unique_ptr<Cycles> dual_cycles(const Cycles::Setup &setup) { return std::make_unique<DualCycles>(setup); }

} // namespace shoal
