#include "schemes/gwce/galerkin/weak_form.h"
#include "fem/cell_matrices.h"
#include "fem/evaluation.h"

namespace shoal::gwce {
namespace {

using dealii::EvaluationFlags::gradients;
using dealii::EvaluationFlags::values;
using fem::FEEvaluation;
using fem::PointMetric;
using fem::Spaces;
using Tensor1 = dealii::Tensor<1, 2, Number>;
using Tensor2 = dealii::Tensor<2, 2, Number>;

/// Advection feeds the shortest waves at a rate of the order of |u| k, so the automatic tau0 gains this times that.
constexpr double tau0_per_advection = 0.5;
/// The automatic tau0 is at least this many times the rate of a linear friction.
constexpr double tau0_per_friction = 10;

/// U + D: the flux in (U + D, grad v).
Tensor1 volume_flux(const Tensor1 &discharge, const Tensor1 &defect) { return discharge + defect; }

/// g H grad xi: the gravity waves, in (J, w).
Tensor1 pressure_gradient(double gravity, Number depth, const Tensor1 &grad_level) {
  return gravity * depth * grad_level;
}

/// div(U u) = (grad U) u + u (div U - u . grad H): the advection, in (J, w).
Tensor1 advection(const Tensor1 &u, const Tensor2 &grad_discharge, const Tensor1 &grad_depth) {
  return grad_discharge * u + (trace(grad_discharge) - u * grad_depth) * u;
}

/// u D + D u: the flux in (u D + D u, grad w).
Tensor2 advection_of_defect(const Tensor1 &u, const Tensor1 &defect) {
  return outer_product(u, defect) + outer_product(defect, u);
}

/// nu' = |u| / 2 k. It fades in slow flow, since a wave that passes would leave behind it a ripple that nothing damps.
double subscale_viscosity(double speed, double celerity, double wavenumber) {
  constexpr double full_froude = 0.25;
  return std::min(speed / (full_froude * celerity), 1.) * speed / (2 * wavenumber);
}

/// (div U, curl U).
Tensor1 div_and_curl(const Tensor2 &grad_discharge) {
  Tensor1 pair;
  pair[0] = trace(grad_discharge);
  pair[1] = grad_discharge[1][0] - grad_discharge[0][1];
  return pair;
}

/// The flux F in (F, grad w) = (pair, (div w, curl w)).
Tensor2 flux_of_div_and_curl(const Tensor1 &pair) {
  Tensor2 flux;
  flux[0][0] = flux[1][1] = pair[0];
  flux[1][0] = pair[1];
  flux[0][1] = -pair[1];
  return flux;
}

/// k U + f k x U - force: the part of J that has no derivative, at a node.
Vec2 local_terms(const Forcing &forcing, Index i, double depth, Vec2 discharge, bool advects) {
  const double evaporation = forcing.loses_momentum ? std::max(-forcing.rain[i], 0.) / depth : 0;
  // On the sphere, the divergence in the advection has this term too.
  const double closing = advects ? Forcing::entry(forcing.curvature, i) * discharge.y / depth : 0;
  return (forcing.drag_rate(i, depth, norm(discharge) / depth) + evaporation - closing) * discharge +
         Forcing::entry(forcing.coriolis, i) * turn_left(discharge) - forcing.force(i);
}

VectorType interpolate_bed(const fem::Spaces &spaces, const Problem &problem) {
  return spaces.interpolate([&](Index cell, Index k) {
    if (problem.bed) return problem.bed->checked(spaces.points[spaces.dofs(cell)[k]]) - problem.datum;
    const auto at_vertex = [&](Index v) { return spaces.grid.file_bed[spaces.domain.cells[cell].nodes[v]]; };
    return spaces.domain.blend(spaces.domain.element->unit_support_point(k), at_vertex) - problem.datum;
  });
}

/// The time that a wave takes along the diameter of the least circle about the centroid that holds the domain.
double crossing_time(const Grid &grid, const Problem &problem) {
  std::array<double, 3> sums{};
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    const Vec2 moment = grid.areas[cell] * (grid.centres[cell] - problem.lower);
    sums = {sums[0] + moment.x, sums[1] + moment.y, sums[2] + grid.areas[cell]};
  }
  mpi::reduce(sums, mpi::Operation::sum);
  const Vec2 centroid = problem.lower + Vec2{sums[0], sums[1]} / sums[2];
  double radius = 0;
  for (const Vec2 point : grid.points) radius = std::max(radius, norm(grid.metric.displacement(centroid, point)));
  return 2 * mpi::max(radius) /
         std::sqrt(problem.equations.gravity * std::max(problem.greatest_depth, problem.dry_depth));
}

} // namespace

Flow::Flow(const fem::Spaces &spaces)
    : level(spaces.scalar.make_vector()), discharge(spaces.vector.make_vector()),
      defect(std::size_t{spaces.n_cells()} * spaces.n_q_points()) {
  level.update_ghost_values();
  discharge.update_ghost_values();
}

Flow::Flow(const Flow &other) : level(other.level), discharge(other.discharge), defect(other.defect) {
  level.update_ghost_values();
  discharge.update_ghost_values();
}

void Flow::add(double factor, const Flow &other) {
  level.add(factor, other.level);
  discharge.add(factor, other.discharge);
  for (std::size_t q = 0; q < defect.size(); ++q) defect[q] += Number(factor) * other.defect[q];
}

Forces::Forces(const fem::Spaces &spaces, bool with_drive)
    : rhs(spaces.vector.make_vector()), drive(with_drive ? std::size_t{spaces.n_cells()} * spaces.n_q_points() : 0),
      drive_rhs(spaces.vector.make_vector()), tau0(drive.size()) {}

WeakForm::WeakForm(const fem::Spaces &spaces, const Problem &problem, const Settings &settings)
    : bed(interpolate_bed(spaces, problem)), surface(spaces.scalar.make_vector()), depth(surface),
      local_forces(spaces.vector.make_vector()), spaces(spaces), problem(problem), settings(settings),
      forcing(problem, spaces.points, problem.start_time), rainfall(surface) {
  // The automatic tau0 damps the defect within a wave's crossing of the domain, or a tenth of linear friction's time.
  const double least_tau0 = 2 * pi / crossing_time(spaces.grid, problem);
  const auto tau0_at = [&](Vec2 point) {
    if (settings.tau0) return settings.tau0->checked(point);
    const bool is_linear = problem.friction.kind == FrictionLaw::Kind::linear;
    return std::max(least_tau0, is_linear ? tau0_per_friction * problem.friction_coefficient(point) : 0);
  };
  const Metric &metric = spaces.grid.metric;
  dealii::FEValues<2> fe_values(spaces.mapping(), spaces.fe(), spaces.domain.quadrature, fem::assembly_flags);
  for (Index cell = 0; cell < spaces.n_cells(); ++cell) {
    fe_values.reinit(spaces.cell(cell));
    for (const dealii::Point<2> &point : fe_values.get_quadrature_points()) {
      tau0.push_back(std::min(tau0_at(to_vec(point)), settings.greatest_tau0));
      nu.push_back(problem.viscosity.checked(to_vec(point)));
    }
    wavenumbers.push_back(std::sqrt(fem::greatest_eigenvalue(
        fem::laplace_matrix(fe_values, metric), fem::mass_matrix(fe_values, metric, !settings.consistent))));
  }
}

void WeakForm::add_continuity(const Flow &flow, VectorType &rhs) const {
  FEEvaluation<2> discharge(*spaces.matrix_free, Spaces::vector_index);
  FEEvaluation<1> v(*spaces.matrix_free, Spaces::scalar_index);
  for (Index cell = 0, point = 0; cell < spaces.n_cells(); ++cell) {
    discharge.reinit(spaces.batches[cell]);
    discharge.gather_evaluate(flow.discharge, values);
    v.reinit(spaces.batches[cell]);
    for (Index q = 0; q < v.n_q_points; ++q, ++point)
      v.submit_gradient(PointMetric(spaces, point).flux(volume_flux(discharge.get_value(q), flow.defect[point])), q);
    v.integrate_scatter(gradients, rhs);
  }
}

const VectorType *WeakForm::rain(double time, Interval step, const Flow &flow) {
  if (forcing.rain.empty()) return nullptr;
  forcing.update(
      time, step, {0, spaces.scalar.n_owned()}, [&](Index i) { return water(flow, i); }, Forcing::of_volume);
  std::copy_n(forcing.rain.begin(), spaces.scalar.n_owned(), rainfall.begin());
  return &rainfall;
}

const Forcing &WeakForm::forcing_at(double time, const Flow &flow) {
  if (forcing.has_changing_drag)
    forcing.update(
        time, {time, time}, forcing.all(), [&](Index i) { return water(flow, i); }, Forcing::of_momentum);
  return forcing;
}

void WeakForm::interpolate_forces(const Flow &flow) {
  forcing.update(
      force_time, force_step, forcing.all(), [&](Index i) { return water(flow, i); },
      forcing.loses_momentum ? Forcing::of_all : Forcing::Part(Forcing::of_momentum | Forcing::of_head));
  for (Index i = 0; i < spaces.scalar.n_owned(); ++i) {
    const Water here = water(flow, i);
    const double h = problem.equations.flow_depth(here);
    surface.local_element(i) = flow.level.local_element(i) + Forcing::entry(forcing.head, i);
    depth.local_element(i) = h;
    fem::set_pair(local_forces, i, local_terms(forcing, i, h, here.discharge, problem.equations.advection));
  }
  for (VectorType *function : {&surface, &depth, &local_forces}) function->update_ghost_values();
}

/// The functions in J, and the test functions of the momentum equation and of the defect's drive.
struct WeakForm::Evaluations {
  explicit Evaluations(const dealii::MatrixFree<2, double, Number> &data)
      : surface(data, Spaces::scalar_index), depth(data, Spaces::scalar_index), local(data, Spaces::vector_index),
        discharge(data, Spaces::vector_index), w(data, Spaces::vector_index), w_of_drive(data, Spaces::vector_index) {}

  FEEvaluation<1> surface, depth;
  FEEvaluation<2> local, discharge, w, w_of_drive;
  /// The integrals of the parts of -J so far.
  Tensor1 advected, pressure, others;
};

// Viscosity and tau0 take away what advection feeds into D while |u|^2 < nu tau0.
double WeakForm::undamped_part(double squared_speed, Index point) const {
  const double damped = nu[point] * tau0[point];
  return squared_speed > damped && !problem.as_published ? square(1 - damped / squared_speed) : 0;
}

// -(J, w) without advection. J drives the defect as it is.
void WeakForm::submit_linear_terms(Evaluations &on, Index first_point, Forces &forces) const {
  for (Index q = 0, point = first_point; q < on.w.n_q_points; ++q, ++point) {
    const PointMetric metric(spaces, point);
    const Tensor1 pressure = pressure_gradient(problem.equations.gravity, on.depth.get_value(q),
                                               metric.gradient(on.surface.get_gradient(q)));
    const Tensor1 others = on.local.get_value(q);
    on.w.submit_value(Number(-metric.area()) * (pressure + others), q);
    if (!forces.drive.empty()) forces.drive[point] = pressure + others;

    const Number area = on.w.JxW(q) * metric.area();
    on.pressure -= area * pressure;
    on.others -= area * others;
  }
}

// -(J, w) + (u D + D u, grad w), and (J - u div U, w) for the defect.
void WeakForm::submit_all_terms(Evaluations &on, Index cell, const Flow &flow, Forces &forces) const {
  const double tau0_per_speed = settings.tau0 || problem.as_published ? 0 : tau0_per_advection * wavenumbers[cell];
  for (Index q = 0, point = cell * on.w.n_q_points; q < on.w.n_q_points; ++q, ++point) {
    const PointMetric metric(spaces, point);
    const Number h = on.depth.get_value(q);
    const Tensor1 u = 1. / h * on.discharge.get_value(q);
    const Tensor2 grad_discharge = metric.gradient(on.discharge.get_gradient(q));
    const Number undamped = undamped_part((u * u)[0], point);

    const Tensor1 pressure =
        pressure_gradient(problem.equations.gravity, h, metric.gradient(on.surface.get_gradient(q)));
    const Tensor1 advected = advection(u, grad_discharge, metric.gradient(on.depth.get_gradient(q)));
    const Tensor1 others = on.local.get_value(q);
    const Tensor1 j = pressure + advected + others;
    on.w.submit_value(Number(-metric.area()) * j, q);
    on.w.submit_gradient(metric.flux(advection_of_defect(u, undamped * flow.defect[point])), q);

    const Number area = on.w.JxW(q) * metric.area();
    on.pressure -= area * pressure;
    on.advected -= area * advected;
    on.others -= area * others;
    if (forces.drive.empty()) continue;
    forces.drive[point] = j - undamped * trace(grad_discharge) * u;
    on.w_of_drive.submit_value(Number(metric.area()) * forces.drive[point], q);
    forces.tau0[point] = tau0_per_speed * std::sqrt((u * u)[0]);
    if (!forces.fine_viscosity.empty())
      forces.fine_viscosity[point] = std::max(
          subscale_viscosity(std::sqrt((u * u)[0]), std::sqrt(problem.equations.gravity * h[0]), wavenumbers[cell]) -
              nu[point],
          0.);
  }
}

void WeakForm::add_forces(const Flow &flow, Forces &forces) {
  interpolate_forces(flow);
  const bool advects = problem.equations.advection;
  if (advects && settings.degree % 2 == 0 && !problem.as_published) forces.fine_viscosity.resize(forces.drive.size());
  Evaluations on(*spaces.matrix_free);
  for (Index cell = 0; cell < spaces.n_cells(); ++cell) {
    const Index batch = spaces.batches[cell];
    for (FEEvaluation<1> *scalar : {&on.surface, &on.depth}) scalar->reinit(batch);
    for (FEEvaluation<2> *vector : {&on.local, &on.w}) vector->reinit(batch);
    on.surface.gather_evaluate(surface, gradients);
    on.depth.gather_evaluate(depth, advects ? values | gradients : values);
    on.local.gather_evaluate(local_forces, values);
    if (!advects) {
      submit_linear_terms(on, cell * on.w.n_q_points, forces);
      on.w.integrate_scatter(values, forces.rhs);
      continue;
    }
    for (FEEvaluation<2> *vector : {&on.discharge, &on.w_of_drive}) vector->reinit(batch);
    on.discharge.gather_evaluate(flow.discharge, values | gradients);
    submit_all_terms(on, cell, flow, forces);
    on.w.integrate_scatter(values | gradients, forces.rhs);
    if (!forces.drive.empty()) on.w_of_drive.integrate_scatter(values, forces.drive_rhs);
  }
  forces.sums = {fem::to_vec(on.advected), fem::to_vec(on.pressure), fem::to_vec(on.others)};
}

VectorType WeakForm::test(const QuadratureVectors &at_points) const {
  VectorType rhs = spaces.vector.make_vector();
  FEEvaluation<2> w(*spaces.matrix_free, Spaces::vector_index);
  for (Index cell = 0, point = 0; cell < spaces.n_cells(); ++cell) {
    w.reinit(spaces.batches[cell]);
    for (Index q = 0; q < w.n_q_points; ++q, ++point)
      w.submit_value(Number(PointMetric(spaces, point).area()) * at_points[point], q);
    w.integrate_scatter(values, rhs);
  }
  rhs.compress(dealii::VectorOperation::add);
  return rhs;
}

VectorType WeakForm::test_div_and_curl(const VectorType &discharge) const {
  VectorType rhs = spaces.vector.make_vector();
  FEEvaluation<2> phi(*spaces.matrix_free, Spaces::vector_index);
  for (Index cell = 0, point = 0; cell < spaces.n_cells(); ++cell) {
    phi.reinit(spaces.batches[cell]);
    phi.gather_evaluate(discharge, gradients);
    for (Index q = 0; q < phi.n_q_points; ++q, ++point) {
      const PointMetric metric(spaces, point);
      phi.submit_value(Number(metric.area()) * div_and_curl(metric.gradient(phi.get_gradient(q))), q);
    }
    phi.integrate_scatter(values, rhs);
  }
  rhs.compress(dealii::VectorOperation::add);
  return rhs;
}

void WeakForm::add_subscales(const VectorType &discharge, const VectorType &projection, const Forces &forces,
                             VectorType &rhs) const {
  FEEvaluation<2> phi(*spaces.matrix_free, Spaces::vector_index);
  FEEvaluation<2> projected(*spaces.matrix_free, Spaces::vector_index);
  for (Index cell = 0, point = 0; cell < spaces.n_cells(); ++cell) {
    for (FEEvaluation<2> *vector : {&phi, &projected}) vector->reinit(spaces.batches[cell]);
    phi.gather_evaluate(discharge, gradients);
    projected.gather_evaluate(projection, values);
    for (Index q = 0; q < phi.n_q_points; ++q, ++point) {
      const PointMetric metric(spaces, point);
      const Tensor1 fluctuation = div_and_curl(metric.gradient(phi.get_gradient(q))) - projected.get_value(q);
      phi.submit_gradient(metric.flux(flux_of_div_and_curl(Number(-forces.fine_viscosity[point]) * fluctuation)), q);
    }
    phi.integrate_scatter(gradients, rhs);
  }
}

void WeakForm::drive_defect(const Forces &forces, const VectorType &projection, QuadratureVectors &rate) const {
  FEEvaluation<2> projected(*spaces.matrix_free, Spaces::vector_index);
  for (Index cell = 0, point = 0; cell < spaces.n_cells(); ++cell) {
    projected.reinit(spaces.batches[cell]);
    projected.gather_evaluate(projection, values);
    for (Index q = 0; q < projected.n_q_points; ++q, ++point)
      rate[point] = projected.get_value(q) - forces.drive[point];
  }
}

} // namespace shoal::gwce
