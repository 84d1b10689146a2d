#include "schemes/gwce/galerkin/initial_flow.h"

namespace shoal::gwce {
namespace {

/// Changes an interpolant into a projection. `integrate(fe_values, cell)` tests its error with the shape functions.
template <typename Integrate>
void add_projected_error(const fem::Spaces &spaces, fem::LinearSystem &system, VectorType &pairs,
                         const Integrate &integrate) {
  dealii::FEValues<2> fe_values(spaces.mapping(), spaces.fe(), gauss_rule(spaces.domain, spaces.domain.degree + 2),
                                fem::assembly_flags);
  const dealii::FiniteElement<2> &fe = spaces.vector.dof_handler.get_fe();
  VectorType rhs = spaces.vector.make_vector();
  dealii::Vector<double> cell_rhs(fe.n_dofs_per_cell());
  std::vector<dealii::types::global_dof_index> dof_indices(cell_rhs.size());
  for (Index cell = 0; cell < spaces.n_cells(); ++cell) {
    fe_values.reinit(spaces.cell(cell));
    const std::vector<dealii::Tensor<1, 2>> tested = integrate(fe_values, cell);
    for (Index k = 0; k < cell_rhs.size(); ++k) {
      const auto [component, i] = fe.system_to_component_index(k);
      cell_rhs[k] = tested[i][component];
    }
    spaces.vector.on(spaces.domain.cells[cell].iterator)->get_dof_indices(dof_indices);
    spaces.vector.constraints.distribute_local_to_global(cell_rhs, dof_indices, rhs);
  }
  rhs.compress(dealii::VectorOperation::add);
  VectorType change = spaces.vector.make_vector();
  system.solve({}, rhs, change);
  pairs += change;
  spaces.vector.distribute(pairs);
}

class Projections {
public:
  explicit Projections(const Rates &rates)
      : rates(rates), spaces(rates.spaces), problem(rates.problem), metric(problem.metric) {}

  /// The paper's (15): (xi_h - xi, v) = 0.
  void project_level(VectorType &level) const {
    fem::LinearSystem mass(spaces, spaces.vector,
                           [&](const dealii::FEValues<2> &fe_values) { return fem::mass_matrix(fe_values, metric); },
                           {});
    VectorType pairs = spaces.interpolate_pairs([&](Index cell, Index k) {
      return Vec2{level.local_element(spaces.dofs(cell)[k]), 0};
    });
    add_projected_error(spaces, mass, pairs, [&](const dealii::FEValues<2> &fe_values, Index /*cell*/) {
      std::vector<double> levels(fe_values.n_quadrature_points);
      fe_values.get_function_values(level, levels);
      const std::vector<Water> wanted = initial_water(fe_values, {});
      std::vector<dealii::Tensor<1, 2>> tested(fe_values.dofs_per_cell);
      for (const unsigned q : fe_values.quadrature_point_indices())
        for (const unsigned i : fe_values.dof_indices())
          tested[i][0] += (wanted[q].elevation - problem.datum - levels[q]) * fe_values.shape_value(i, q) *
                          fem::area_at(fe_values, metric, q);
      return tested;
    });
    level = spaces.interpolate([&](Index cell, Index k) { return fem::pair_at(pairs, spaces.dofs(cell)[k]).x; });
  }

  /// The paper's (18): (grad(U_h - U), grad w) = 0 for w that vanish on the boundary, where U_h stays the interpolant.
  void project_discharge(VectorType &discharge) const {
    fem::LinearSystem laplace(
        spaces, spaces.vector,
        [&](const dealii::FEValues<2> &fe_values) { return fem::laplace_matrix(fe_values, metric); }, {});
    laplace.set_dirichlet_constraints(whole_boundary());
    add_projected_error(spaces, laplace, discharge, [&](const dealii::FEValues<2> &fe_values, Index cell) {
      std::vector<dealii::Tensor<1, 2>> tested(fe_values.dofs_per_cell);
      // Central differences over this part of a cell lose few digits, and stay inside it.
      constexpr double nudged_part = 1e-4;
      const double nudge = nudged_part * std::sqrt(spaces.grid.areas[cell]);
      for (unsigned d = 0; d < 2; ++d) {
        const Vec2 shift = d == 0 ? Vec2{nudge, 0} : Vec2{0, nudge};
        const std::vector<Water> ahead = initial_water(fe_values, shift);
        const std::vector<Water> behind = initial_water(fe_values, -shift);
        for (const unsigned q : fe_values.quadrature_point_indices()) {
          const auto derivative = [&](unsigned i) {
            return fem::in_metres(fe_values.shape_grad(i, q), fe_values, metric, q)[d];
          };
          Vec2 error = (ahead[q].discharge - behind[q].discharge) / (2 * nudge);
          for (const unsigned i : fe_values.dof_indices())
            error -= derivative(i) * fem::pair_at(discharge, spaces.dofs(cell)[i]);
          for (const unsigned i : fe_values.dof_indices())
            tested[i] += derivative(i) * fem::area_at(fe_values, metric, q) * to_point(error);
        }
      }
      return tested;
    });
  }

private:
  /// Returns the initial condition at the quadrature points, shifted by some metres.
  std::vector<Water> initial_water(const dealii::FEValues<2> &fe_values, Vec2 shift) const {
    std::vector<double> beds(fe_values.n_quadrature_points);
    std::vector<dealii::Tensor<1, 2>> slopes(beds.size());
    fe_values.get_function_values(rates.form.bed, beds);
    fe_values.get_function_gradients(rates.form.bed, slopes);
    std::vector<Water> water;
    for (const unsigned q : fe_values.quadrature_point_indices()) {
      const Vec2 point = to_vec(fe_values.quadrature_point(q));
      const Vec2 scale = metric.scale(point);
      const double bed = problem.datum + beds[q] + fem::in_metres(slopes[q], fe_values, metric, q) * to_point(shift);
      water.push_back(problem.initial_water(point + Vec2{shift.x / scale.x, shift.y / scale.y}, bed));
    }
    return water;
  }

  dealii::AffineConstraints<double> whole_boundary() const {
    dealii::AffineConstraints<double> constraints = spaces.vector.no_constraints();
    const VectorType lengths = rates.boundary.totals([](Index) { return 1; });
    for (Index i = 0; i < spaces.scalar.n_local(); ++i)
      for (Index c = 0; c < 2 && lengths.local_element(i) > 0; ++c)
        constraints.add_line(2 * spaces.scalar.partitioner->local_to_global(i) + c);
    constraints.close();
    return constraints;
  }

  const Rates &rates;
  const fem::Spaces &spaces;
  const Problem &problem;
  const Metric &metric;
};

} // namespace

Flow initial_flow(const Rates &rates) {
  const fem::Spaces &spaces = rates.spaces;
  const Problem &problem = rates.problem;
  const auto start = [&](Index cell, Index k) {
    const Index i = spaces.dofs(cell)[k];
    return problem.initial_water_at_node(spaces.points[i], rates.form.bed.local_element(i) + problem.datum);
  };
  Flow flow(spaces);
  flow.level = spaces.interpolate([&](Index cell, Index k) { return start(cell, k).elevation - problem.datum; });
  flow.discharge = spaces.interpolate_pairs([&](Index cell, Index k) { return start(cell, k).discharge; });
  if (!problem.as_published) return flow;
  const Projections projections(rates);
  projections.project_level(flow.level);
  projections.project_discharge(flow.discharge);
  return flow;
}

} // namespace shoal::gwce
