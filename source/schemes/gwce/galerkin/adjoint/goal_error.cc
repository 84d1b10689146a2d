#include "schemes/gwce/galerkin/adjoint/goal_error.h"
#include "fem/mesh/flat_view.h"
#include "mesh/grid/locator.h"
#include "schemes/gwce/galerkin/adjoint/weighted_residuals.h"
#include "schemes/gwce/galerkin/initial_flow.h"
#include "schemes/gwce/galerkin/step_limit.h"
#include <shoal/base/mpi.h>

namespace shoal::gwce {
namespace {

/// With it no wave of the adjoint turns by more than 1.9 in a step, of the 2.8 that its steps can bear.
constexpr double adjoint_implicit_weight = 0.6;
/// The rest is left to advection, rotation and friction: this times their critical step.
constexpr double adjoint_safety = 0.3;

/// With next to no tau0, the level obeys the wave equation's own Galerkin form. That gains the most from a higher
/// degree, above all at corners, where a continuous discharge cannot follow the flow.
Settings enriched(const Settings &plain, double span) {
  return {.consistent = true,
          .degree = plain.degree + 1,
          .fourth_order = true,
          .tau0 = {},
          .greatest_tau0 = 1 / span,
          .implicit_weight = adjoint_implicit_weight,
          .advection_where = {},
          .slope_limit = {}};
}

Grid enriched(const Grid &plain) {
  const fem::Domain &domain = fem::Domain::of(plain);
  const std::vector<Key> keys(plain.cell_keys.begin(), plain.cell_keys.begin() + plain.n_owned_cells);
  return fem::make_grid(domain.mesh, static_cast<int>(domain.degree) + 1, mpi::joined(mpi::all_gather(keys)));
}

double longest_step_among(const std::vector<double> &times) {
  double longest = 0;
  for (std::size_t k = 1; k < times.size(); ++k) longest = std::max(longest, times[k] - times[k - 1]);
  return longest;
}

/// Returns the angle by which the weight of an integral turns in a step.
double turn_of_weight(const PointFunctional &functional, double step) {
  double rise = 0;
  double bend = 0;
  for (int k = 1; functional.times.from + (k + 1) * step < functional.times.to; ++k) {
    const auto weight = [&](int i) { return functional.weight(functional.times.from + i * step); };
    rise = std::max(rise, std::abs(weight(k + 1) - weight(k)));
    bend = std::max(bend, std::abs(weight(k + 1) - 2 * weight(k) + weight(k - 1)));
  }
  return rise > 0 ? bend / rise : 0;
}

/// Returns how many of the run's steps one of the adjoint's spans. An amplitude hears only the waves that its weight
/// has, and the adjoint's method is of fourth order. A level at one time, or a plain mean, hears every wave.
std::size_t stride_for(const PointFunctional &functional, const StoredRun &run, double step) {
  constexpr double greatest_turn = 0.1;
  constexpr double longest_stride = 8;
  const double turn = functional.weight ? turn_of_weight(functional, step) : 0;
  if (turn == 0) return 1;
  return static_cast<std::size_t>(std::clamp(greatest_turn / std::max(turn, run.turn_per_step()), 1., longest_stride));
}

/// Returns the values of the scalar shape functions at a point, as a right-hand side.
VectorType point_source(const fem::Spaces &spaces, Vec2 point) {
  const Locator locator(spaces.grid);
  std::vector<Index> cells = locator.cells_at(point);
  // As for a gauge, a point on a curved boundary may lie just outside its cell.
  if (!mpi::any(!cells.empty())) cells = locator.cells_at(point, 0.05);
  const double count = mpi::sum(static_cast<double>(cells.size()));
  VectorType source = spaces.scalar.make_vector();
  dealii::Vector<double> cell_rhs(spaces.dofs_per_cell());
  std::vector<dealii::types::global_dof_index> dof_indices(cell_rhs.size());
  for (const Index cell : cells) {
    for (Index k = 0; k < cell_rhs.size(); ++k)
      cell_rhs[k] = spaces.fe().shape_value(k, spaces.domain.unit_point(cell, point)) / count;
    spaces.cell(cell)->get_dof_indices(dof_indices);
    spaces.scalar.constraints.distribute_local_to_global(cell_rhs, dof_indices, source);
  }
  source.compress(dealii::VectorOperation::add);
  return source;
}

class DualProblem {
public:
  DualProblem(Rates &plain, StoredRun &run, const PointFunctional &functional)
      : plain(plain), run(run), functional(functional), problem(plain.problem), step(longest_step_among(run.times)),
        stride(stride_for(functional, run, step)), settings(enriched(plain.settings, run.times.back() - run.times[0])),
        grid(enriched(plain.spaces.grid)), spaces(grid), setup{grid, problem, ledger, {.fixed_step = true}},
        rates(spaces, setup, settings), limits(rates, setup), enrichment(plain.spaces, spaces),
        adjoint(rates, static_cast<double>(stride) * step), sum(enrichment, rates.form),
        source(point_source(spaces, functional.point)), stored(plain.spaces), stored_rate(plain.spaces), flow(spaces),
        rate(spaces), unknowns(spaces) {
    ledger.inflow.resize(problem.boundaries.names.size());
  }

  GoalError solve() {
    double time = functional.is_peak_of ? time_of_peak() : functional.times.to;
    move_to(time);
    if (!functional.weight) start_from_reading();
    Weights pending(spaces);
    while (time > run.times[0]) {
      const double earlier = next_time(time);
      take_step(time, earlier, pending);
      time = earlier;
    }
    sum.add(*residuals, pending);
    Flow initial_error = initial_flow(rates);
    impose_boundary(time, initial_error);
    initial_error.add(-1, flow);
    sum.add_initial_error(initial_error, unknowns);

    GoalError error;
    sum.report(error);
    // The run's own reading differs from that of its polynomial in time, and that from the richer space's.
    error.time += plain_reading - functional.value;
    error.space += reading - plain_reading;
    for (const Index cell : Locator(grid).cells_at(functional.point))
      error.cells[cell] += (reading - plain_reading) / holding_cells;
    fem::share_among_cells(spaces, adjoint.by_friction, error.by_friction);
    fem::share_among_cells(spaces, adjoint.by_bed, error.by_bed);
    // A condition that answers to the water may read the bed and the friction too, by rules that are its own.
    for (Index s = 0; s < rates.boundary.size(); ++s)
      if (const Index cell = rates.boundary.faces[s / rates.boundary.sites_per_face].cell; rates.boundary.responds(s))
        error.by_friction[cell] = error.by_bed[cell] = not_a_number;
    return error;
  }

private:
  /// Returns what the functional reads of a flow at one time.
  double read(const Rates &own, const VectorType &at, const Flow &from) const {
    return functional.reads_speed ? norm(problem.equations.velocity(water_at(own, at, from))) : at * from.level;
  }

  Water water_at(const Rates &own, const VectorType &at, const Flow &from) const {
    const double level = at * from.level;
    return {
        level + problem.datum,
        level - at * own.form.bed,
        {at * fem::component_of(own.spaces, from.discharge, 0), at * fem::component_of(own.spaces, from.discharge, 1)}};
  }

  /// The polynomial in time has its peak between the steps.
  double time_of_peak() {
    constexpr int trials = 32;
    const Interval among{std::max({functional.is_peak_of->from, run.times[0], functional.times.to - step}),
                         std::min({functional.is_peak_of->to, run.times.back(), functional.times.to + step})};
    std::pair<double, double> best{-infinity, functional.times.to};
    for (int k = 0; k <= trials; ++k) {
      const double time = std::lerp(among.from, among.to, 1. * k / trials);
      run.read(time, stored, stored_rate);
      best = std::max(best, {read(plain, plain_source, stored), time});
    }
    return best.second;
  }

  void start_from_reading() {
    reading = read(rates, source, flow);
    plain_reading = read(plain, plain_source, stored);
    if (!functional.reads_speed) return unknowns.level.add(1, source);
    const Water water = water_at(rates, source, flow);
    const double depth = problem.equations.flow_depth(water);
    const Vec2 slope = reading > 0 ? water.discharge / (reading * square(depth)) : Vec2{};
    for (Index i = 0; i < spaces.scalar.n_owned(); ++i)
      fem::set_pair(unknowns.discharge, i, source.local_element(i) * slope);
    if (problem.equations.finite_amplitude) unknowns.level.add(-reading / depth, source);
    adjoint.by_bed.add(reading / depth, source);
  }

  /// Steps end at some of the run's own times and where the weight begins, and are cut evenly where they would be
  /// unstable.
  double next_time(double time) {
    const auto before = static_cast<std::size_t>(std::ranges::lower_bound(run.times, time) - run.times.begin()) - 1;
    double stop = run.times[before - before % stride];
    if (functional.weight && functional.times.from < time) stop = std::max(stop, functional.times.from);
    const double count = std::ceil((time - stop) * fastest_rate / adjoint_safety);
    return count > 1 ? time - (time - stop) / count : stop;
  }

  /// `pending` holds the weights that belong to the present time, and then those of the earlier one.
  void take_step(double time, double earlier, Weights &pending) {
    const double span = time - earlier;
    const bool is_read = functional.weight && earlier >= functional.times.from;
    const Flow start = unknowns;
    Flow stage = start;
    double now = time;
    constexpr std::array parts{1. / 6, 1. / 3, 1. / 3, 1. / 6};
    constexpr std::array leads{0.5, 0.5, 1., 0.};
    for (std::size_t k = 0; k < parts.size(); ++k) {
      if (k % 2 == 1) {
        sum.add(*residuals, std::exchange(pending, Weights(spaces)));
        move_to(now = k == 1 ? time - span / 2 : earlier);
      }
      const Weights weights = adjoint.weights_of(stage);
      pending.add(parts[k] * span, weights);
      Flow slope = adjoint.rate_of(weights, parts[k] * span);
      if (is_read) {
        const double weight = functional.weight(now);
        slope.level.add(weight, source);
        reading += parts[k] * span * weight * read(rates, source, flow);
        plain_reading += parts[k] * span * weight * read(plain, plain_source, stored);
      }
      unknowns.add(parts[k] * span, slope);
      stage = start;
      stage.add(leads[k] * span, slope);
    }
  }

  /// The error then has no Dirichlet values, and the adjoint needs no flux on the boundary.
  void impose_boundary(double time, Flow &own) {
    rates.begin_step({time, time}, own);
    own.level += rates.level_increments(time, own, own.level);
    own.discharge += rates.discharge_increments(time, own, own.discharge);
    spaces.scalar.distribute(own.level);
    spaces.vector.distribute(own.discharge);
  }

  Flow lifted(const Flow &own) const {
    Flow rich(spaces);
    rich.level = enrichment.lift(own.level);
    rich.discharge = enrichment.lift_pairs(own.discharge);
    rich.defect = enrichment.lift(own.defect);
    return rich;
  }

  /// Finds the flow and the residuals at a time, and linearises about that flow.
  void move_to(double time) {
    run.read(time, stored, stored_rate);
    const Flow own = lifted(stored);
    const Flow own_rate = lifted(stored_rate);
    // The rate of the Dirichlet values is a central difference.
    constexpr double nudged_part = 1e-3;
    const Interval around{std::max(time - nudged_part * step, run.times[0]),
                          std::min(time + nudged_part * step, run.times.back())};
    const auto imposed_at = [&](double when) {
      Flow moved = own;
      moved.add(when - time, own_rate);
      impose_boundary(when, moved);
      return moved;
    };
    rate = imposed_at(around.to);
    rate.add(-1, imposed_at(around.from));
    rate.level /= around.to - around.from;
    rate.discharge /= around.to - around.from;
    rate.defect = own_rate.defect;
    flow = imposed_at(time);
    fastest_rate = 0;
    for (const double own_limit : limits.cell_rates(time, flow)) fastest_rate = std::max(fastest_rate, own_limit);
    fastest_rate = mpi::max(fastest_rate);

    // A table's pulse may lie between the times that are looked at, but not between their means over a step.
    const double reach = std::min({step / 2, time - run.times[0], run.times.back() - time});
    const Interval of_means{time - reach, time + reach};
    residuals.emplace(Residuals{rates.residual(of_means, flow, rate), spaces.scalar.make_vector(),
                                spaces.vector.make_vector(), rate.defect});
    // The steps' part is what the rate has beyond that of the run's own equations.
    rates.add_mass(-1, lifted(plain.missing_rate(of_means, stored, stored_rate)), residuals->level_of_steps,
                   residuals->discharge_of_steps);
    residuals->of_mesh.level -= residuals->level_of_steps;
    residuals->of_mesh.discharge -= residuals->discharge_of_steps;
    Forces &forces = residuals->of_mesh.forces;
    QuadratureVectors drive(flow.defect.size());
    rates.drive_defect(forces, drive);
    for (std::size_t q = 0; q < drive.size(); ++q)
      residuals->defect[q] += Number(rates.form.tau0[q] + forces.tau0[q]) * flow.defect[q] - drive[q];
    adjoint.linearise(time, flow, forces);
  }

  Rates &plain;
  StoredRun &run;
  const PointFunctional &functional;
  const Problem &problem;
  const double step;
  const std::size_t stride;
  const Settings settings;
  const Grid grid;
  const fem::Spaces spaces;
  Ledger ledger;
  const SolverSetup setup;
  Rates rates;
  StepLimits limits;
  const fem::Enrichment enrichment;
  Adjoint adjoint;
  WeightedResiduals sum;
  const VectorType source, plain_source = point_source(plain.spaces, functional.point);
  const double holding_cells = mpi::sum(static_cast<double>(Locator(grid).cells_at(functional.point).size()));

  /// The stored run at the present time, and the same in the richer space.
  Flow stored, stored_rate, flow, rate;
  std::optional<Residuals> residuals;
  double fastest_rate = 0;
  Flow unknowns;
  /// What the functional reads of the stored run, in the richer space and in its own.
  double reading = 0, plain_reading = 0;
};

} // namespace

GoalError goal_error_of(Rates &rates, StoredRun &run, const PointFunctional &functional) {
  const std::vector<double> memories = rates.problem.boundaries.memories();
  GoalError error = DualProblem(rates, run, functional).solve();
  rates.problem.boundaries.recall(memories);
  return error;
}

} // namespace shoal::gwce
