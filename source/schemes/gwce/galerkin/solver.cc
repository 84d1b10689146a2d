// The Galerkin form of the GWCE on deal.II. weak_form.h has the equations.

#include "fem/readings.h"
#include "schemes/gwce/galerkin/adjoint/goal_error.h"
#include "schemes/gwce/galerkin/estimator.h"
#include "schemes/gwce/galerkin/initial_flow.h"
#include "schemes/gwce/galerkin/step_limit.h"
#include "schemes/gwce/galerkin/storage.h"
#include <shoal/base/mpi.h>

namespace shoal::gwce {
namespace {

class GalerkinSolver final : public FiniteElementSolver {
public:
  GalerkinSolver(const SolverSetup &setup, const Settings &settings)
      : FiniteElementSolver(setup), settings(settings), spaces(grid), rates(spaces, setup, settings),
        limits(rates, setup), state(spaces), cell_means(fem::Readings::cell_means(spaces)),
        node_values(fem::Readings::node_values(spaces)), means(grid.n_cells()), nodes(grid.n_nodes()) {}

  SavedState initial_state() override {
    state.now = initial_flow(rates);
    state.staggered = state.now;
    rates.recovery.totals.initial_momentum = momentum();
    return save();
  }

  void load(const SavedState &saved, double time) override {
    restore({rates, state, chosen_step}, problem, saved);
    clock = time;
  }
  SavedState save() override { return store({rates, state, chosen_step}, problem); }

  StepLimit step_limit(double /*time*/) override {
    double rate = 0;
    for (const double own : cell_rates()) rate = own > rate || std::isnan(own) ? own : rate;
    // Parts of the critical step.
    constexpr double safety = 0.85;
    constexpr double shortest_kept = 0.5;
    constexpr double longest_kept = 0.95;
    const StepLimit limit = step_limit_of(rate, safety);
    // Each new step costs a factorisation, so the step is kept for as long as it is safe and not far too short.
    if (!(chosen_step > shortest_kept * limit.critical && chosen_step < longest_kept * limit.critical))
      chosen_step = limit.advised;
    return {chosen_step, limit.critical};
  }
  std::vector<double> cell_rates() override { return limits.cell_rates(clock, state.now); }

  void advance(double time, double step) override {
    if (usage.face_volumes) earlier_level = state.now.level;
    if (settings.fourth_order) runge_kutta_step(rates, state, time, step);
    else if (settings.projected) projected_step(rates, state, time, step);
    else classical_step(rates, state, time, step);
    // Round-off at the constrained unknowns would otherwise tell a resumed run from one that went on.
    if (spaces.scalar.has_constraints) {
      spaces.scalar.distribute(state.now.level);
      spaces.vector.distribute(state.now.discharge);
    }
    state.last_step = step;
    clock = time + step;
    double least_depth = infinity;
    for (Index i = 0; i < spaces.scalar.n_owned(); ++i) least_depth = std::min(least_depth, water(i).depth);
    ledger.record_step(grid.n_owned_cells, least_depth);
    if (usage.face_volumes) {
      earlier_level.update_ghost_values();
      spaces.vector.distribute(rates.moved);
      spaces.scalar.distribute(rates.fallen);
    }
    if (estimator) estimator->follow(state, clock);
    if (stored_run) stored_run->add(clock, state.now);
  }

  const std::vector<Water> &observe() override {
    const auto at = [&](Index i) { return water(i); };
    for (Index cell = 0; cell < cell_means.size(); ++cell) means[cell] = cell_means.read(cell, at);
    for (Index node = 0; node < node_values.size(); ++node) nodes[node] = node_values.read(node, at);
    grid.cell_exchange.update(means);
    grid.node_exchange.update(nodes);
    return means;
  }
  std::span<const Water> at_nodes() const override { return nodes; }
  Water value(Index cell, Vec2 point) const override {
    return fem::Readings::point_value(spaces, cell, point).read(0, [&](Index i) { return water(i); });
  }

  std::optional<Patches> patches() override {
    if (settings.degree == 1) return std::nullopt;
    VectorType elevation = state.now.level;
    VectorType depth = elevation;
    elevation.add(problem.datum);
    depth -= rates.form.bed;
    for (const VectorType *function : {&elevation, &depth}) function->update_ghost_values();
    return fem::make_patches(spaces, elevation, depth, state.now.discharge);
  }

  std::array<ErrorNorms, 2> errors(double time, bool only_chief) override {
    using enum fem::Norms;
    const auto level = [&](Vec2 point) { return Vec2{problem.exact->value(point, time).elevation - problem.datum}; };
    const auto discharge = [&](Vec2 point) { return problem.exact->value(point, time).discharge; };
    return {fem::error_norms(spaces, spaces.scalar, state.now.level, level, only_chief ? l2_and_h1 : all),
            fem::error_norms(spaces, spaces.vector, state.now.discharge, discharge, only_chief ? l2 : all)};
  }

  int degree() const override { return settings.degree; }
  double level_unknowns() const override { return spaces.scalar.dof_handler.n_dofs(); }
  SavedFunctions saved_functions() const override { return stored_functions(); }
  void start_estimate() override { estimator.emplace(rates); }
  RunEstimate estimate() override { return estimator->estimate(); }
  int time_order() const override { return settings.fourth_order ? 4 : settings.projected ? 1 : 2; }
  // The rate of the polynomial in time is of three orders more than the steps.
  void start_recording() override {
    stored_run.emplace(spaces, problem, settings.fourth_order ? 8 : 6).add(clock, state.now);
  }
  GoalError goal_error(const PointFunctional &functional) override {
    return goal_error_of(rates, *stored_run, functional);
  }
  double turn_per_step() const override { return stored_run->turn_per_step(); }
  std::vector<double> cell_errors(bool from_jumps_alone) override {
    return Estimator(rates).cell_errors(state.now, from_jumps_alone);
  }

  void add_movement(std::vector<Movement> &movement) const override {
    auto next = movement.begin();
    for (Index cell = 0; cell < spaces.n_cells(); ++cell)
      for (const Index i : spaces.dofs(cell)) {
        next->discharge += fem::pair_at(rates.moved, i);
        next->fall += earlier_level.local_element(i) - state.now.level.local_element(i);
        (next++)->rain += rates.fallen.local_element(i);
      }
  }
  void add_face_volumes(double /*step*/, std::vector<double> &volumes) override {
    std::vector<Vec2> moving(grid.n_nodes());
    for (Index node = 0; node < node_values.size(); ++node)
      moving[node] = node_values.read(node, [&](Index i) { return fem::pair_at(rates.moved, i); });
    grid.node_exchange.update(moving);
    for (Index face = 0; face < grid.n_near_faces; ++face)
      if (const auto [a, b] = grid.faces[face].nodes; grid.faces[face].tag.boundary < 0)
        volumes[face] += dot(grid.face_normal(face), moving[a] + moving[b]) / 2;
    rates.boundary.points.add_outflow(grid, volumes);
  }

  void recover_flux() override { rates.recovery.recover(); }
  std::vector<RecoveredFlux> recovered_flux() const override { return rates.recovery.points(); }
  std::vector<Vec2> recovered_flux_integrals() const override {
    return problem.has_viscosity() ? rates.recovery.totals.flux : std::vector<Vec2>();
  }

  std::optional<MomentumBudget> momentum_budget() override {
    rates.recovery.sum_budget();
    const auto &[initial, sums, stresses, flux] = rates.recovery.totals;
    MomentumBudget budget{initial, momentum(), sums.advected, sums.pressure, sums.forces, stresses};
    budget.scale = integral([&](Index i) { return norm(fem::pair_at(state.staggered.discharge, i)); });
    for (const Vec2 term : {budget.initial, budget.advected, budget.pressure, budget.forces})
      budget.scale = std::max(budget.scale, norm(term));
    for (const Vec2 term : stresses) budget.scale = std::max(budget.scale, norm(term));
    return budget;
  }

private:
  Water water(Index i) const { return rates.form.water(state.now, i); }

  double integral(const std::function<double(Index)> &at) const {
    return sum_over_cells(grid, [&](Index cell) { return grid.areas[cell] * cell_means.read(cell, at); });
  }
  Vec2 momentum() const {
    return {integral([&](Index i) { return fem::pair_at(state.staggered.discharge, i).x; }),
            integral([&](Index i) { return fem::pair_at(state.staggered.discharge, i).y; })};
  }

  const Settings &settings;
  fem::Spaces spaces;
  Rates rates;
  StepLimits limits;
  State state;
  std::optional<Estimator> estimator;
  std::optional<StoredRun> stored_run;
  VectorType earlier_level;
  fem::Readings cell_means, node_values;
  std::vector<Water> means, nodes;
  double clock = 0, chosen_step = 0;
};

} // namespace

std::unique_ptr<Solver> galerkin_solver(const SolverSetup &setup, const Settings &settings) {
  return std::make_unique<GalerkinSolver>(setup, settings);
}

} // namespace shoal::gwce
