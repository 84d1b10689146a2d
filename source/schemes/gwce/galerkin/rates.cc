#include "schemes/gwce/galerkin/rates.h"
#include <shoal/base/log.h>
#include <shoal/explicit/exact_stress.h>

#include <fmt/core.h>

namespace shoal::gwce {
namespace {

using Form = fem::LinearSystem::Form;
using Kind = Prescription::Kind;

/// (phi_i, phi_j).
Form mass(const Problem &problem, const Settings &settings) {
  return [&](const dealii::FEValues<2> &fe_values) {
    return fem::mass_matrix(fe_values, problem.metric, !settings.consistent);
  };
}

/// (nu grad phi_i, grad phi_j).
Form viscosity(const Problem &problem) {
  if (!problem.has_viscosity()) return {};
  return [&](const dealii::FEValues<2> &fe_values) {
    const auto nu = [&](unsigned q) { return problem.viscosity.checked(to_vec(fe_values.quadrature_point(q))); };
    return fem::laplace_matrix(fe_values, problem.metric, nu);
  };
}

/// The matrix of implicit waves has this multiple of the initial depth, so that most tides leave it as it is.
double room_to_rise(const Problem &problem) { return problem.equations.finite_amplitude ? 1.25 : 1.001; }

/// Values that follow the flow are rounded so, that the matrix may seldom change.
double power_of_two_above(double value) { return std::exp2(std::ceil(std::log2(value))); }

/// (g H grad phi_i, grad phi_j), with H = depth + added.
Form gravity_waves(const Problem &problem, const Settings &settings, const VectorType &depth, const double &added) {
  if (settings.implicit_weight == 0) return {};
  const double gravity = problem.equations.gravity * room_to_rise(problem);
  return [gravity, &depth, &added, &problem](const dealii::FEValues<2> &fe_values) {
    std::vector<double> depths(fe_values.n_quadrature_points);
    fe_values.get_function_values(depth, depths);
    return fem::laplace_matrix(fe_values, problem.metric, [&](unsigned q) { return gravity * (depths[q] + added); });
  };
}

/// A polynomial through a steep bed overshoots, and may stand above the water between its nodes.
void check_between_nodes(const fem::Spaces &spaces, const Problem &problem, const VectorType &depth) {
  std::pair<double, Vec2> least{infinity, {}};
  dealii::FEValues<2> fe_values(spaces.mapping(), spaces.fe(), spaces.domain.quadrature,
                                dealii::update_values | dealii::update_quadrature_points);
  std::vector<double> depths(fe_values.n_quadrature_points);
  for (Index cell = 0; cell < spaces.n_cells(); ++cell) {
    fe_values.reinit(spaces.cell(cell));
    fe_values.get_function_values(depth, depths);
    for (const unsigned q : fe_values.quadrature_point_indices())
      if (depths[q] < least.first) least = {depths[q], to_vec(fe_values.quadrature_point(q))};
  }
  if (mpi::min(least.first) > 0) return;
  const Vec2 place = mpi::with_least(least.first, least.second);
  throw InputError(problem.top.subsection("Bed").where("Elevation"),
                   fmt::format("the depth changes so steeply near ({:.8g}, {:.8g}) that its polynomial falls below 0. "
                               "Smooth the bed, refine the mesh there, or set 'Scheme/gwce/Degree = 1'.",
                               place.x, place.y));
}

VectorType initial_depth(const fem::Spaces &spaces, const Problem &problem, const VectorType &bed) {
  VectorType depth = spaces.interpolate([&](Index cell, Index k) {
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
      radiation(spaces.scalar.make_vector()), moved(spaces.vector.make_vector()), fallen(radiation),
      ledger(setup.ledger), sums_movement(setup.usage.tracers), first_depth(initial_depth(spaces, problem, form.bed)),
      levels(spaces, spaces.scalar, mass(problem, settings),
             gravity_waves(problem, settings, first_depth, added_depth)),
      momentum(spaces, spaces.vector, mass(problem, settings), viscosity(problem)) {}

// Where the water outgrows the matrix, all depths in it are raised alike. That changes deep water little, however much
// a shoal has risen.
void Rates::prepare_implicit_waves(const Flow &flow, double damping) {
  const Equations &equations = problem.equations;
  // By unknown: the depth in the matrix at which its waves are just stable.
  std::vector<double> needed(spaces.scalar.n_owned());
  double lack = 0;
  for (Index i = 0; i < needed.size(); ++i) {
    const Water water = form.water(flow, i);
    const double speed = std::sqrt(equations.gravity * equations.flow_depth(water)) +
                         (equations.advection ? norm(equations.velocity(water)) : 0);
    needed[i] = square(speed) / (4 * settings.implicit_weight * equations.gravity * room_to_rise(problem));
    lack = std::max(lack, needed[i] - first_depth.local_element(i));
  }
  constexpr double least_added_part = 1. / 32;
  lack = mpi::max(lack);
  if (const double wanted =
          lack > 0 ? power_of_two_above(std::max(lack, least_added_part * problem.greatest_depth)) : 0;
      wanted != added_depth && std::isfinite(wanted)) {
    added_depth = wanted;
    levels.assemble_again();
    if (dirichlet) levels.set_dirichlet_constraints(dirichlet->level_constraints);
  }
  wave_excess = 0;
  for (Index i = 0; i < needed.size(); ++i)
    wave_excess = std::max(wave_excess, needed[i] / (first_depth.local_element(i) + added_depth));
  wave_excess = mpi::max(wave_excess);
  explicit_damping = settings.fourth_order ? 0 : mpi::max(damping);
}

// The shortest waves may be at the very limit of leapfrog's stability, of which an explicit term of rate k takes a part
// k step. The weight grows by what is lacking.
float Rates::implicit_waves(double step) const {
  const double lack = wave_excess * (1 + 2 * explicit_damping * step) - 1;
  return static_cast<float>((1 + (lack > 0 ? power_of_two_above(lack) : 0)) * settings.implicit_weight * step * step);
}

void Rates::begin_step(Interval step, const Flow &flow) {
  this_step = step;
  if (sums_movement) {
    moved = 0;
    fallen = 0;
    std::fill(boundary.points.outflow.begin(), boundary.points.outflow.end(), 0);
  }
  if (boundary.begin_step((step.from + step.to) / 2, flow) || !dirichlet) {
    dirichlet.emplace(spaces, boundary);
    levels.set_dirichlet_constraints(dirichlet->level_constraints);
    momentum.set_dirichlet_constraints(dirichlet->discharge_constraints);
  }
  const auto has = [&](Kind kind) { return problem.boundaries.with_kind(kind) != nullptr; };
  if (!settings.fourth_order && (has(Kind::radiating) || has(Kind::exact))) update_radiation();
}

// The matrix is kept while it is close enough for the rest of dq / d(xi) to be extrapolated.
void Rates::update_radiation() {
  constexpr double tolerance = 0.1;
  const VectorType wanted =
      boundary.totals([&](Index s) { return boundary.radiates(s) ? boundary.fluxes[s].slope : 0; });
  bool is_stale = false;
  for (Index i = 0; i < spaces.scalar.n_owned(); ++i)
    is_stale = is_stale ||
               std::abs(radiation.local_element(i) - wanted.local_element(i)) > tolerance * wanted.local_element(i);
  is_stale = mpi::any(is_stale);
  if (is_stale) radiation = wanted;
  if (is_stale || !has_radiation_matrix) levels.set_diagonal(radiation);
  has_radiation_matrix = true;
}

VectorType Rates::level_increments(double time, const Flow &flow, const VectorType &from) {
  boundary.evaluate(time, flow);
  return dirichlet->level_increments(from, problem.datum);
}

VectorType Rates::discharge_increments(double time, const Flow &flow, const VectorType &from) {
  boundary.evaluate(time, flow);
  return dirichlet->discharge_increments(from);
}

VectorType Rates::continuity(double time, const Flow &flow, double span) {
  VectorType rhs = spaces.scalar.make_vector();
  form.add_continuity(flow, rhs);
  boundary.evaluate(time, flow, this_step);
  boundary.add_outflow(span, rhs, ledger);
  rhs.compress(dealii::VectorOperation::add);
  if (sums_movement) moved.add(span, flow.discharge);
  if (const VectorType *rain = form.rain(time, this_step, flow)) {
    VectorType source = spaces.scalar.make_vector();
    levels.add_mass(1, *rain, source);
    for (const double volume : source) ledger.rain += span * volume;
    rhs += source;
    if (sums_movement) fallen.add(span, *rain);
  }
  return rhs;
}

// The residual of the equation at a Dirichlet level is the inflow there.
void Rates::solve_and_record(fem::LinearSystem::Weights weights, VectorType &rhs, double span, VectorType &rate) {
  levels.solve(weights, rhs, rate);
  rhs.update_ghost_values();
  for (Index s = 0; s < boundary.size(); ++s)
    if (const double share = dirichlet->level_shares[s]; share > 0) {
      ledger.record_outflow(boundary.points, s, -span * share * rhs.local_element(boundary.dof(s)));
    }
  boundary.excess = 0;
  for (Index i = 0; i < spaces.scalar.n_owned(); ++i)
    if (const double length = dirichlet->level_lengths.local_element(i); length > 0)
      boundary.excess.local_element(i) = -rhs.local_element(i) / length;
  boundary.excess.update_ghost_values();
}

// With A = M + E, the rate A^-1 (rhs + E A^-1 rhs) differs from M^-1 rhs by (M^-1 E)^2.
void Rates::solve_levels_closely(VectorType rhs, double step, double span, VectorType &rate) {
  if (settings.implicit_weight > 0) {
    VectorType first_rhs = rhs;
    VectorType first_rate = rate;
    levels.solve({implicit_waves(step)}, first_rhs, first_rate);
    levels.add_stiffness(implicit_waves(step), first_rate, rhs);
  }
  solve_and_record({implicit_waves(step)}, rhs, span, rate);
}

void Rates::solve_levels_centred(VectorType rhs, double step, const VectorType &old_rate, VectorType &rate) {
  const auto half_step = static_cast<float>(step / 2);
  for (Index i = 0; i < spaces.scalar.n_owned(); ++i)
    rhs.local_element(i) += half_step * radiation.local_element(i) * old_rate.local_element(i);
  solve_and_record({implicit_waves(step), half_step}, rhs, step, rate);
  if (!has_radiation_matrix) return;
  const VectorType lengths = boundary.totals([&](Index s) { return boundary.radiates(s) ? 1 : 0; });
  for (Index s = 0; s < boundary.size(); ++s)
    if (const Index i = boundary.dof(s); boundary.radiates(s)) {
      const double outflow =
          half_step * radiation.local_element(i) * (rate.local_element(i) - old_rate.local_element(i));
      ledger.record_outflow(boundary.points, s, step * outflow * boundary.site(s).length / lengths.local_element(i));
    }
}

Forces Rates::forces(const Flow &flow, double span, bool with_drive) {
  Forces result(spaces, with_drive);
  form.add_forces(flow, result);
  if (problem.equations.advection) {
    boundary.evaluate(form.time(), flow);
    boundary.add_carried_momentum(result);
    if (!problem.as_published) boundary.damp_jets(flow, result);
    add_subscales(flow.discharge, result, result.rhs);
    result.drive_rhs.compress(dealii::VectorOperation::add);
  }
  result.rhs.compress(dealii::VectorOperation::add);
  if (!problem.equations.advection) result.drive_rhs.equ(-1, result.rhs);
  recovery.record(span, result.sums);
  if (!problem.manufactured || ExactStress::is_needless(problem)) return result;
  // A manufactured solution has a viscous flux also where the boundary does not prescribe its discharge.
  std::vector<BoundaryPoints::Point> free;
  for (Index s = 0; s < boundary.size(); ++s)
    if (boundary.dirichlet_kinds[s] != Dirichlet::discharge) free.push_back(boundary.points.points[s]);
  VectorType stress = spaces.vector.make_vector();
  ExactStress(std::move(free), problem).apply(form.time(), [&](Index i, Vec2 force) {
    fem::add_pair(stress, i, force);
  });
  stress.compress(dealii::VectorOperation::add);
  result.rhs += stress;
  recovery.record(span, stress);
  return result;
}

void Rates::solve_discharge(VectorType rhs, const VectorType *discharge, double implicit, double span,
                            VectorType &rate) {
  const auto weight = static_cast<float>(implicit);
  if (discharge != nullptr) momentum.add_stiffness(-1, *discharge, rhs);
  momentum.solve({weight}, rhs, rate);
  recovery.record(span, rhs);
}

VectorType Rates::project(VectorType &rhs) {
  if (!projection) projection.emplace(spaces, spaces.vector, mass(problem, settings), Form());
  VectorType projected = spaces.vector.make_vector();
  projection->solve({}, rhs, projected);
  return projected;
}

void Rates::add_subscales(const VectorType &discharge, const Forces &forces, VectorType &rhs) {
  if (!mpi::any(std::ranges::any_of(forces.fine_viscosity, [](double nu) { return nu > 0; }))) return;
  VectorType tested = form.test_div_and_curl(discharge);
  form.add_subscales(discharge, project(tested), forces, rhs);
}

Residual Rates::residual(Interval around, const Flow &flow, const Flow &rate) {
  const double time = (around.from + around.to) / 2;
  boundary.excess *= 0;
  begin_step(around, flow);
  form.set_time(time, around);
  Residual left{continuity(time, flow, 0), spaces.vector.make_vector(), forces(flow, 0)};
  left.level *= -1;
  left.discharge -= left.forces.rhs;
  add_mass(1, rate, left.level, left.discharge);
  momentum.add_stiffness(1, flow.discharge, left.discharge);
  return left;
}

Flow Rates::missing_rate(Interval around, const Flow &flow, const Flow &rate) {
  const double time = (around.from + around.to) / 2;
  begin_step(around, flow);
  form.set_time(time, around);
  VectorType level = continuity(time, flow, 0);
  VectorType discharge = spaces.vector.make_vector();
  add_mass(-1, rate, level, discharge);
  Flow missing(spaces);
  // The level comes first, since the outflow that keeps a Dirichlet level carries momentum.
  solve_and_record({}, level, 0, missing.level);
  discharge += forces(flow, 0).rhs;
  solve_discharge(discharge, &flow.discharge, 0, 0, missing.discharge);
  return missing;
}

void Rates::add_mass(double factor, const Flow &rate, VectorType &level, VectorType &discharge) const {
  levels.add_mass(factor, rate.level, level);
  momentum.add_mass(factor, rate.discharge, discharge);
}

void Rates::drive_defect(Forces &forces, QuadratureVectors &rate) {
  if (!settings.projected) form.drive_defect(forces, project(forces.drive_rhs), rate);
}

} // namespace shoal::gwce
