#include "schemes/gwce/galerkin/adjoint/adjoint.h"
#include "fem/evaluation.h"

namespace shoal::gwce {

using dealii::EvaluationFlags::gradients;
using dealii::EvaluationFlags::values;
using fem::FEEvaluation;
using fem::PointMetric;
using fem::Spaces;

Adjoint::Adjoint(Rates &rates, double step)
    : by_friction(rates.spaces.scalar.make_vector()), by_bed(by_friction), rates(rates), spaces(rates.spaces),
      equations(rates.problem.equations), step(step) {
  constexpr double nudged_part = 1e-7;
  const double height = nudged_part * rates.problem.greatest_depth;
  const double discharge = height * std::sqrt(equations.gravity * rates.problem.greatest_depth);
  nudges = {height, height, discharge, discharge};
}

void Adjoint::linearise(double time, const Flow &flow, const Forces &forces) {
  this->flow = &flow;
  this->forces = &forces;
  linearise_local_terms(time);
  linearise_boundary(time);
  const Problem &problem = rates.problem;
  friction_slopes.assign(spaces.scalar.n_owned(), 0);
  for (Index i = 0; i < friction_slopes.size() && problem.friction.kind != FrictionLaw::Kind::none; ++i) {
    const Water water = rates.form.water(flow, i);
    const auto rate = [&](double coefficient) {
      return problem.friction.rate(problem.friction.prepared(coefficient, equations.gravity),
                                   equations.flow_depth(water), norm(equations.velocity(water)));
    };
    const double coefficient = problem.friction_coefficient(spaces.points[i], time);
    const double nudge = 1e-7 * std::max(coefficient, 1e-7);
    friction_slopes[i] = (rate(coefficient + nudge) - rate(coefficient)) / nudge;
  }
}

// A source term may be any function of the water at a point, so its derivatives are differences.
void Adjoint::linearise_local_terms(double time) {
  WeakForm &form = rates.form;
  const VectorType local_forces = form.local_forces;
  const VectorType *rain = form.rain(time, {time, time}, *flow);
  const VectorType rainfall = rain != nullptr ? *rain : VectorType();
  const VectorType true_bed = form.bed;
  for (const Variable variable : {bed, level, discharge_x, discharge_y}) {
    Flow nudged = *flow;
    if (variable == bed) form.bed.add(nudges[bed]);
    if (variable == level) nudged.level.add(nudges[level]);
    for (Index i = 0; i < spaces.scalar.n_local() && variable >= discharge_x; ++i)
      nudged.discharge.local_element(2 * i + variable - discharge_x) += nudges[variable];
    form.interpolate_forces(nudged);
    local_slopes[variable] = form.local_forces;
    (local_slopes[variable] -= local_forces) /= nudges[variable];
    if (rain != nullptr)
      ((rain_slopes[variable] = *form.rain(time, {time, time}, nudged)) -= rainfall) /= nudges[variable];
    if (variable == bed) form.bed = true_bed;
  }
  form.interpolate_forces(*flow);
}

void Adjoint::linearise_boundary(double time) {
  const std::array<Water, n_variables> changes{{{0, -1, {}}, {1, 1, {}}, {0, 0, {1, 0}}, {0, 0, {0, 1}}}};
  const std::vector<double> memories = rates.problem.boundaries.memories();
  const auto fluxes_with = [&](const Water &change) {
    rates.problem.boundaries.recall(memories);
    return rates.boundary.fluxes_with(change, time, *flow);
  };
  for (const Variable variable : {bed, level, discharge_x, discharge_y})
    flux_slopes[variable] = fluxes_with(nudges[variable] * changes[variable]);
  Boundary &boundary = rates.boundary;
  boundary.excess.add(nudges[discharge_x]);
  excess_slopes = fluxes_with({});
  boundary.excess *= 0;
  const std::vector<SiteFlux> own = fluxes_with({});
  for (Index s = 0; s < own.size(); ++s)
    excess_slopes[s].momentum = (excess_slopes[s].momentum - own[s].momentum) / nudges[discharge_x];
  level_lengths = boundary.totals([&](Index s) { return boundary.dirichlet_kinds[s] == Dirichlet::level ? 1 : 0; });
  for (const Variable variable : {bed, level, discharge_x, discharge_y})
    for (Index s = 0; s < own.size(); ++s) {
      SiteFlux &slope = flux_slopes[variable][s];
      slope = {(slope.discharge - own[s].discharge) / nudges[variable],
               (slope.momentum - own[s].momentum) / nudges[variable]};
    }
}

// The outflow that keeps a level is what is left of the continuity equation there, and it carries momentum. So that
// equation has a weight on the boundary too.
VectorType Adjoint::dirichlet_phi(const VectorType &psi) const {
  const Boundary &boundary = rates.boundary;
  VectorType phi = spaces.scalar.make_vector();
  for (Index s = 0; s < boundary.size(); ++s) {
    if (boundary.dirichlet_kinds[s] != Dirichlet::level) continue;
    const fem::BoundaryFace &face = boundary.faces[s / boundary.sites_per_face];
    for (const fem::BoundaryFace::QuadraturePoint &point : face.quadrature_points)
      phi.local_element(boundary.dof(s)) -= point.shape_values[s % boundary.sites_per_face] * point.length *
                                            dot(excess_slopes[s].momentum, face.get_value(point, psi)) /
                                            level_lengths.local_element(boundary.dof(s));
  }
  phi.compress(dealii::VectorOperation::add);
  return phi;
}

Weights Adjoint::weights_of(const Flow &unknowns) {
  Weights weights(spaces);
  rates.solve_discharge(unknowns.discharge, nullptr, rates.problem.has_viscosity() ? step : 0, 0, weights.of.discharge);
  weights.of.level = dirichlet_phi(weights.of.discharge);
  rates.solve_levels_closely(unknowns.level, step, 0, weights.of.level);
  weights.of.defect = unknowns.defect;
  VectorType tested = rates.form.test(unknowns.defect);
  weights.projected = rates.project(tested);
  return weights;
}

/// The flow, the weights, and the test functions of the Sides.
struct Adjoint::Evaluations {
  explicit Evaluations(const dealii::MatrixFree<2, double, Number> &data)
      : surface(data, Spaces::scalar_index), depth(data, Spaces::scalar_index), phi(data, Spaces::scalar_index),
        discharge(data, Spaces::vector_index), psi(data, Spaces::vector_index), projected(data, Spaces::vector_index) {}

  // Once it has been read at a point, phi is also v, depth is the test function of the depth, psi is w, and projected
  // is the w of (Psi, w).
  FEEvaluation<1> surface, depth, phi;
  FEEvaluation<2> discharge, psi, projected;
};

void Adjoint::submit_terms(Evaluations &on, Index cell, const Weights &weights, QuadratureVectors &defect_rate) const {
  using Tensor1 = dealii::Tensor<1, 2, Number>;
  using Tensor2 = dealii::Tensor<2, 2, Number>;
  for (Index q = 0, point = cell * on.psi.n_q_points; q < on.psi.n_q_points; ++q, ++point) {
    const PointMetric metric(spaces, point);
    const Number area = metric.area();
    const Number h = on.depth.get_value(q);
    const Tensor1 grad_phi = metric.gradient(on.phi.get_gradient(q));
    const Tensor1 fine_part = weights.of.defect[point] - on.projected.get_value(q);
    const Tensor1 weight = on.psi.get_value(q) + fine_part;
    defect_rate[point] = grad_phi - Number(rates.form.tau0[point] + forces->tau0[point]) * weights.of.defect[point];

    // (g H grad xi, Psi).
    on.phi.submit_gradient(metric.flux(Tensor1(-equations.gravity * h * weight)), q);
    Number of_depth = -equations.gravity * (metric.gradient(on.surface.get_gradient(q)) * weight);
    Tensor1 of_discharge = grad_phi;

    if (equations.advection) {
      // ((grad U) u + u (div U - u . grad H), Psi). `of_velocity` is its derivative by u.
      const Tensor1 u = 1. / h * on.discharge.get_value(q);
      const Tensor1 grad_depth = metric.gradient(on.depth.get_gradient(q));
      const Tensor2 grad_discharge = metric.gradient(on.discharge.get_gradient(q));
      const Tensor2 grad_psi = metric.gradient(on.psi.get_gradient(q));
      const Number along = u * weight;
      const Number undamped = rates.form.undamped_part((u * u)[0], point);
      const Tensor1 of_velocity =
          weight * grad_discharge + (trace(grad_discharge) - u * grad_depth) * weight - along * grad_depth;
      of_discharge -= 1. / h * of_velocity;
      of_depth += of_velocity * u / h;
      Tensor2 flux = -outer_product(weight, u);
      for (unsigned d = 0; d < 2; ++d) flux[d][d] += undamped * (u * fine_part) - along;
      on.psi.submit_gradient(metric.flux(flux), q);
      on.depth.submit_gradient(metric.flux(Tensor1(along * u)), q);
      defect_rate[point] += undamped * (grad_psi * u + u * grad_psi);
    }
    on.depth.submit_value(area * of_depth, q);
    on.psi.submit_value(area * of_discharge, q);
    on.projected.submit_value(area * weight, q);
  }
}

// The forward form interpolates these terms, so their transposes act at the unknowns.
void Adjoint::add_local_terms(const Weights &weights, double span, Sides &sides) {
  VectorType tested_phi = spaces.scalar.make_vector();
  const bool has_rain = rain_slopes[level].size() > 0;
  if (has_rain) rates.add_level_mass(1, weights.of.level, tested_phi);
  for (Index i = 0; i < spaces.scalar.n_owned(); ++i) {
    const Vec2 tested = fem::pair_at(sides.tested, i);
    const auto gain = [&](Variable variable) {
      return (has_rain ? rain_slopes[variable].local_element(i) * tested_phi.local_element(i) : 0) -
             dot(fem::pair_at(local_slopes[variable], i), tested);
    };
    sides.level.local_element(i) += gain(level) + (equations.finite_amplitude ? sides.depth.local_element(i) : 0);
    fem::add_pair(sides.discharge, i, {gain(discharge_x), gain(discharge_y)});
    by_bed.local_element(i) += span * (gain(bed) - sides.depth.local_element(i));
    by_friction.local_element(i) -= span * friction_slopes[i] * dot(fem::pair_at(flow->discharge, i), tested);
  }
}

void Adjoint::add_boundary_terms(const Weights &weights, Sides &sides) {
  const Boundary &boundary = rates.boundary;
  for (Index s = 0; s < boundary.size(); ++s) {
    if (boundary.given(s).kind == Prescription::Kind::wall) continue;
    const fem::BoundaryFace &face = boundary.faces[s / boundary.sites_per_face];
    Vec2 phi_n;
    Vec2 psi;
    for (const fem::BoundaryFace::QuadraturePoint &point : face.quadrature_points) {
      const double length = point.shape_values[s % boundary.sites_per_face] * point.length;
      for (Index a = 0; a < face.dofs.size(); ++a)
        phi_n += length * point.shape_values[a] * weights.of.level.local_element(face.dofs[a]) * point.normal;
      psi += length * face.get_value(point, weights.of.discharge);
    }
    const auto gain = [&](Variable variable) {
      return -dot(flux_slopes[variable][s].discharge, phi_n) - dot(flux_slopes[variable][s].momentum, psi);
    };
    sides.level.local_element(boundary.dof(s)) += gain(level);
    fem::add_pair(sides.discharge, boundary.dof(s), {gain(discharge_x), gain(discharge_y)});
    sides.bed.local_element(boundary.dof(s)) += gain(bed);
  }
  if (!equations.advection) return;
  // The damping of jets is symmetric.
  Forces jets(spaces, false);
  boundary.damp_jets(weights.of, jets);
  rates.add_subscales(weights.of.discharge, *forces, jets.rhs);
  jets.rhs.compress(dealii::VectorOperation::add);
  for (Index i = 0; i < spaces.scalar.n_owned(); ++i) fem::add_pair(sides.discharge, i, fem::pair_at(jets.rhs, i));
}

Flow Adjoint::rate_of(const Weights &weights, double span) {
  Flow rate(spaces);
  Sides sides{spaces.scalar.make_vector(), spaces.vector.make_vector(), spaces.scalar.make_vector(),
              spaces.scalar.make_vector(), spaces.vector.make_vector()};
  const auto wanted = equations.advection ? values | gradients : values;
  Evaluations on(*spaces.matrix_free);
  for (Index cell = 0; cell < spaces.n_cells(); ++cell) {
    for (FEEvaluation<1> *scalar : {&on.surface, &on.depth, &on.phi}) scalar->reinit(spaces.batches[cell]);
    for (FEEvaluation<2> *vector : {&on.discharge, &on.psi, &on.projected}) vector->reinit(spaces.batches[cell]);
    on.surface.gather_evaluate(rates.form.surface, gradients);
    on.depth.gather_evaluate(rates.form.depth, wanted);
    if (equations.advection) on.discharge.gather_evaluate(flow->discharge, wanted);
    on.phi.gather_evaluate(weights.of.level, gradients);
    on.psi.gather_evaluate(weights.of.discharge, wanted);
    on.projected.gather_evaluate(weights.projected, values);
    submit_terms(on, cell, weights, rate.defect);
    on.phi.integrate_scatter(gradients, sides.level);
    on.depth.integrate_scatter(wanted, sides.depth);
    on.psi.integrate_scatter(wanted, sides.discharge);
    on.projected.integrate_scatter(values, sides.tested);
  }
  add_boundary_terms(weights, sides);
  for (VectorType *side : {&sides.level, &sides.discharge, &sides.depth, &sides.bed, &sides.tested})
    side->compress(dealii::VectorOperation::add);
  add_local_terms(weights, span, sides);
  by_bed.add(span, sides.bed);
  rates.add_viscosity(-1, weights.of.discharge, sides.discharge);
  rate.level = sides.level;
  rate.discharge = sides.discharge;
  return rate;
}

} // namespace shoal::gwce
