#include "schemes/gwce/galerkin/step_limit.h"

namespace shoal::gwce {
namespace {

/// The frequencies and rates of damping that a step must resolve.
struct Scales {
  double waves = 0, advection = 0, rotation = 0, friction = 0, boundary = 0;

  /// Leapfrog needs (frequency step / 2)^2 + (extrapolated damping) step < 1. The corrector of
  /// advection needs 2 |u| k step / 2 < 1. Extrapolation lets an inertial
  /// oscillation grow by (f step)^4 / 4 in each step.
  double second_order_rate() const {
    return (boundary + norm({boundary, waves + 2 * advection})) / 2 + 2 * friction + 8 * rotation;
  }
  /// The explicit Runge-Kutta method is stable within about 3.5 of the origin in the left half plane.
  double fourth_order_rate() const { return norm({waves + advection + rotation, boundary}) / 3.5 + friction; }
};

} // namespace

StepLimits::StepLimits(Rates &rates, const SolverSetup &setup)
    : rates(rates), problem(setup.problem), waves(rates.settings.implicit_weight == 0 ? 1
                                                  : setup.usage.fixed_step            ? 0
                                                                           : 1 / rates.settings.step_multiple) {
  const fem::Spaces &spaces = rates.spaces;
  dealii::FEValues<2> fe_values(spaces.mapping(), spaces.fe(), spaces.domain.quadrature, fem::assembly_flags);
  for (const fem::BoundaryFace &face : rates.boundary.faces) {
    fe_values.reinit(spaces.cell(face.cell));
    dealii::FullMatrix<double> on_face(fe_values.dofs_per_cell);
    for (const auto &point : face.quadrature_points)
      for (Index a = 0; a < face.dofs.size(); ++a)
        for (Index b = 0; b < face.dofs.size(); ++b)
          on_face(face.in_cell[a], face.in_cell[b]) += point.shape_values[a] * point.shape_values[b] * point.length;
    traces.push_back(
        fem::greatest_eigenvalue(on_face, fem::mass_matrix(fe_values, problem.metric, !rates.settings.consistent)));
  }
}

std::vector<double> StepLimits::cell_rates(double time, const Flow &flow) {
  const fem::Spaces &spaces = rates.spaces;
  const Forcing &forcing = rates.form.forcing_at(time, flow);
  std::vector<Scales> at_dofs(spaces.scalar.n_local());
  for (Index i = 0; i < at_dofs.size(); ++i) {
    const Water water = rates.form.water(flow, i);
    const double depth = problem.equations.flow_depth(water);
    const double speed = norm(water.discharge) / depth;
    // Without finite amplitude, the flow depth does not show a level that has broken down.
    const double celerity = std::isfinite(water.depth) ? std::sqrt(problem.equations.gravity * depth) : not_a_number;
    at_dofs[i] = {waves * celerity, (problem.equations.advection ? 1 : 0) * speed,
                  std::abs(Forcing::entry(forcing.planetary_rotation(), i)),
                  forcing.drag_rate(i, depth, speed, forcing.bed_friction())};
  }

  if (rates.settings.implicit_weight > 0) {
    double greatest = 0;
    for (Index cell = 0; cell < spaces.n_cells(); ++cell)
      for (const Index i : spaces.dofs(cell))
        greatest = std::max(greatest, at_dofs[i].friction + at_dofs[i].rotation +
                                          at_dofs[i].advection * rates.form.wavenumbers[cell] / 2);
    rates.prepare_implicit_waves(flow, greatest);
  }
  Boundary &boundary = rates.boundary;
  const std::vector<double> slopes = boundary.slopes(time, flow);
  std::vector<double> damping(spaces.n_cells());
  for (Index f = 0; f < boundary.faces.size(); ++f) {
    double slope = 0;
    for (Index s = f * boundary.sites_per_face; s < (f + 1) * boundary.sites_per_face; ++s) {
      // At second order the matrix takes what radiates. At fourth order, implicit waves slow it down.
      slope = std::max(slope, slopes[s] * (!boundary.radiates(s) ? 1 : rates.settings.fourth_order ? waves : 0));
    }
    damping[boundary.faces[f].cell] += slope * traces[f];
  }

  std::vector<double> result(spaces.n_cells());
  for (Index cell = 0; cell < spaces.n_cells(); ++cell)
    for (const Index i : spaces.dofs(cell)) {
      Scales scales = at_dofs[i];
      scales.waves *= rates.form.wavenumbers[cell];
      scales.advection *= rates.form.wavenumbers[cell];
      scales.boundary = damping[cell];
      const double rate = rates.settings.fourth_order ? scales.fourth_order_rate() : scales.second_order_rate();
      if (rate > result[cell] || std::isnan(rate)) result[cell] = rate;
    }
  return result;
}

} // namespace shoal::gwce
