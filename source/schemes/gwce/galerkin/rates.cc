#include "schemes/gwce/galerkin/rates.h"
#include "fem/cell_values.h"
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/explicit/exact_stress.h>

#include <fmt/core.h>

namespace shoal::gwce {
namespace {

using Form = fem::LinearSystem::Form;
using Kind = Prescription::Kind;
using fem::CellValues;

/// (phi_i, phi_j).
Form mass(const Settings &settings) {
  return [&](const CellValues &cell) { return cell.mass_matrix(!settings.consistent); };
}

/// (nu grad phi_i, grad phi_j).
Form viscosity(const Resistance &resistance) {
  if (!resistance.has_viscosity()) return {};
  return [&](const CellValues &cell) {
    return cell.stiffness_matrix([&](Index q) { return resistance.viscosity.checked(cell.point(q)); });
  };
}

/// (g H grad phi_i, grad phi_j), with the initial depth and room for the water to rise.
Form gravity_waves(const Equations &equations, const Settings &settings, const Vector &depth) {
  if (settings.implicit_weight == 0) return {};
  // The matrix is stable while its depth is not below the water's, which in the linear equations stays as it is.
  constexpr double room_to_rise = 1.25;
  constexpr double room_for_round_off = 1.001;
  const double room = equations.finite_amplitude ? room_to_rise : room_for_round_off;
  const double gravity = equations.gravity * room;
  return [gravity, &depth](const CellValues &cell) {
    return cell.stiffness_matrix([&](Index q) { return gravity * cell.value(depth, q); });
  };
}

/// A polynomial through a steep bed overshoots, and may stand above the water between its nodes.
void check_between_nodes(const fem::Spaces &spaces, const Problem &problem, const Vector &depth) {
  std::pair<double, Vec2> least{infinity, {}};
  CellValues values(spaces);
  for (Index cell = 0; cell < spaces.n_cells(); ++cell) {
    values.reinit(cell);
    for (Index q = 0; q < values.n_points(); ++q)
      if (values.value(depth, q) < least.first) least = {values.value(depth, q), values.point(q)};
  }
  if (mpi::min(least.first) > 0) return;
  const Vec2 place = mpi::with_least(least.first, least.second);
  throw InputError(problem.top.subsection("Bed").where("Elevation"),
                   fmt::format("the depth changes so steeply near ({:.8g}, {:.8g}) that its polynomial falls below 0. "
                               "Smooth the bed, refine the mesh there, or set 'Scheme/gwce/Degree = 1'.",
                               place.x, place.y));
}

Vector initial_depth(const fem::Spaces &spaces, const Problem &problem, const Vector &bed) {
  Vector depth = spaces.interpolate([&](Index cell, Index k) {
    const Index i = spaces.dofs(cell)[k];
    return problem.equations.flow_depth(
        problem.initial_water_at_node(spaces.points[i], bed.local_element(i) + problem.datum));
  });
  if (mpi::any(std::any_of(depth.begin(), depth.end(), [](double value) { return value <= 0; })))
    throw InputError(problem.top.subsection("Scheme").where("Name"),
                     "part of the mesh is dry, and the Galerkin form of gwce does not wet and dry. The nearest that "
                     "does is 'Formulation = classical', 'Degree = 1', 'Time order = 2', 'Form = flux'.");
  if (spaces.domain.degree > 1) check_between_nodes(spaces, problem, depth);
  return depth;
}

} // namespace

Rates::Rates(const fem::Spaces &spaces, const SolverSetup &setup, const Settings &settings)
    : spaces(spaces), problem(setup.problem), settings(settings), form(spaces, setup.problem, settings),
      boundary(spaces, setup.problem, form, settings), recovery(spaces, setup.problem, boundary),
      radiation(spaces.scalar.zero()), moved(spaces.vector.zero()), fallen(radiation), ledger(setup.ledger),
      sums_movement(setup.usage.tracers), first_depth(initial_depth(spaces, problem, form.bed)),
      levels(spaces, spaces.scalar, mass(settings), gravity_waves(problem.equations, settings, first_depth)),
      momentum(spaces, spaces.vector, mass(settings), viscosity(problem)) {}

void Rates::begin_step(Interval step, const Flow &flow) {
  this_step = step;
  if (sums_movement) {
    moved = 0;
    fallen = 0;
    std::fill(boundary.points.outflow.begin(), boundary.points.outflow.end(), 0);
  }
  if (boundary.begin_step((step.from + step.to) / 2, flow) || !holds) {
    holds.emplace(spaces, boundary);
    levels.hold(holds->level_constraints);
    momentum.hold(holds->discharge_constraints);
  }
  const auto has = [&](Kind kind) { return problem.boundaries.with_kind(kind) != nullptr; };
  if (!settings.fourth_order && (has(Kind::radiating) || has(Kind::exact))) update_radiation();
}

// The matrix is kept while it is close enough for the rest of dq / d(xi) to be extrapolated.
void Rates::update_radiation() {
  constexpr double tolerance = 0.1;
  const Vector wanted = boundary.totals([&](Index s) { return boundary.radiates(s) ? boundary.fluxes[s].slope : 0; });
  bool is_stale = false;
  for (Index i = 0; i < spaces.scalar.n_owned(); ++i)
    is_stale = is_stale ||
               std::abs(radiation.local_element(i) - wanted.local_element(i)) > tolerance * wanted.local_element(i);
  is_stale = mpi::any(is_stale);
  if (is_stale) radiation = wanted;
  if (is_stale || !has_radiation_matrix) levels.set_diagonal(radiation);
  has_radiation_matrix = true;
}

Vector Rates::level_misses(double time, const Flow &flow, const Vector &from) {
  boundary.evaluate(time, flow);
  return holds->level_misses(from, problem.datum);
}

Vector Rates::discharge_misses(double time, const Flow &flow, const Vector &from) {
  boundary.evaluate(time, flow);
  return holds->discharge_misses(from);
}

Vector Rates::continuity(double time, const Flow &flow, double span) {
  Vector load = spaces.scalar.zero();
  form.add_continuity(flow, load);
  boundary.evaluate(time, flow, this_step);
  boundary.add_outflow(span, load, ledger);
  load.compress(dealii::VectorOperation::add);
  if (sums_movement) moved.add(span, flow.discharge);
  if (const Vector *rain = form.rain(time, this_step)) {
    Vector source = spaces.scalar.zero();
    levels.add_mass(1, *rain, source);
    for (const double volume : source) ledger.rain += span * volume;
    load += source;
    if (sums_movement) fallen.add(span, *rain);
  }
  return load;
}

// What the equation of a held level lacks is the inflow there.
void Rates::solve_and_book(fem::LinearSystem::Weights weights, Vector &load, double span, Vector &rate) {
  levels.solve(weights, load, rate);
  load.update_ghost_values();
  for (Index s = 0; s < boundary.size(); ++s)
    if (const double share = holds->level_shares[s]; share > 0) {
      boundary.book_outflow(s, -span * share * load.local_element(boundary.dof(s)), ledger);
    }
  boundary.excess = 0;
  for (Index i = 0; i < spaces.scalar.n_owned(); ++i)
    if (const double length = holds->level_lengths.local_element(i); length > 0)
      boundary.excess.local_element(i) = -load.local_element(i) / length;
  boundary.excess.update_ghost_values();
}

// With A = M + E, the rate A^-1 (load + E A^-1 load) differs from M^-1 load by (M^-1 E)^2.
void Rates::solve_levels_closely(Vector load, double step, double span, Vector &rate) {
  if (settings.implicit_weight > 0) {
    Vector first_load = load;
    Vector first_rate = rate;
    levels.solve({implicit_waves(step)}, first_load, first_rate);
    levels.add_stiffness(implicit_waves(step), first_rate, load);
  }
  solve_and_book({implicit_waves(step)}, load, span, rate);
}

void Rates::solve_levels_centred(Vector load, double step, const Vector &old_rate, Vector &rate) {
  const auto half_step = static_cast<float>(step / 2);
  for (Index i = 0; i < spaces.scalar.n_owned(); ++i)
    load.local_element(i) += half_step * radiation.local_element(i) * old_rate.local_element(i);
  solve_and_book({implicit_waves(step), half_step}, load, step, rate);
  if (!has_radiation_matrix) return;
  const Vector lengths = boundary.totals([&](Index s) { return boundary.radiates(s) ? 1 : 0; });
  for (Index s = 0; s < boundary.size(); ++s)
    if (const Index i = boundary.dof(s); boundary.radiates(s)) {
      const double outflow =
          half_step * radiation.local_element(i) * (rate.local_element(i) - old_rate.local_element(i));
      boundary.book_outflow(s, step * outflow * boundary.site(s).length / lengths.local_element(i), ledger);
    }
}

Forces Rates::forces(const Flow &flow, double span, bool with_drive) {
  Forces result(spaces, with_drive);
  form.add_forces(flow, result);
  if (problem.equations.advection) {
    boundary.evaluate(form.time(), flow);
    boundary.add_carried_momentum(result);
    if (!problem.as_published) boundary.damp_jets(flow, result);
    result.drive_load.compress(dealii::VectorOperation::add);
  }
  result.load.compress(dealii::VectorOperation::add);
  if (!problem.equations.advection) result.drive_load.equ(-1, result.load);
  recovery.book(span, result.sums);
  if (!problem.manufactured || ExactStress::is_needless(problem)) return result;
  // A manufactured solution has a viscous flux also where the boundary does not hold its discharge.
  std::vector<BoundaryPoints::Point> free;
  for (Index s = 0; s < boundary.size(); ++s)
    if (boundary.holds[s] != Hold::discharge) free.push_back(boundary.points.points[s]);
  Vector stress = spaces.vector.zero();
  ExactStress(std::move(free), problem).apply(form.time(), [&](Index i, Vec2 force) {
    fem::add_pair(stress, i, force);
  });
  stress.compress(dealii::VectorOperation::add);
  result.load += stress;
  recovery.book(span, stress);
  return result;
}

void Rates::solve_discharge(Vector load, const Vector *discharge, double implicit, double span, Vector &rate) {
  const auto weight = static_cast<float>(implicit);
  if (discharge != nullptr) momentum.add_stiffness(-1, *discharge, load);
  momentum.solve({weight}, load, rate);
  recovery.book(span, load);
}

Vector Rates::project(Vector &load) {
  if (!projection) projection.emplace(spaces, spaces.vector, mass(settings), Form());
  Vector projected = spaces.vector.zero();
  projection->solve({}, load, projected);
  return projected;
}

void Rates::drive_defect(Forces &forces, std::vector<Vec2> &rate) {
  if (!settings.projected) form.drive_defect(forces, project(forces.drive_load), rate);
}

} // namespace shoal::gwce
