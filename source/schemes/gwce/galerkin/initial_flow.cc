#include "schemes/gwce/galerkin/initial_flow.h"
#include "fem/cell_values.h"

namespace shoal::gwce {
namespace {

/// Changes an interpolant into a projection, given the load of what it misses. `load_of(values, cell)` finds that
/// for the cell's shape functions.
template <typename LoadOf>
void add_projected_miss(const fem::Spaces &spaces, fem::LinearSystem &system, Vector &pairs, const LoadOf &load_of) {
  fem::CellValues values(spaces, spaces.domain.degree + 2);
  const dealii::FiniteElement<2> &element = spaces.vector.dof_handler.get_fe();
  Vector load = spaces.vector.zero();
  dealii::Vector<double> local(element.n_dofs_per_cell());
  std::vector<dealii::types::global_dof_index> dofs(local.size());
  for (Index cell = 0; cell < spaces.n_cells(); ++cell) {
    values.reinit(cell);
    const std::vector<Vec2> own = load_of(values, cell);
    for (Index k = 0; k < local.size(); ++k) {
      const auto [component, i] = element.system_to_component_index(k);
      local[k] = to_point(own[i])[component];
    }
    spaces.vector.on(spaces.domain.cells[cell].iterator)->get_dof_indices(dofs);
    spaces.vector.hanging.distribute_local_to_global(local, dofs, load);
  }
  load.compress(dealii::VectorOperation::add);
  Vector change = spaces.vector.zero();
  system.solve({}, load, change);
  pairs += change;
  spaces.vector.complete(pairs);
}

class Projections {
public:
  explicit Projections(const Rates &rates) : rates(rates), spaces(rates.spaces), problem(rates.problem) {}

  /// The paper's (15): (xi_h - xi, v) = 0.
  void project_level(Vector &level) const {
    fem::LinearSystem mass(spaces, spaces.vector, [](const fem::CellValues &cell) { return cell.mass_matrix(false); },
                           {});
    Vector pairs = spaces.interpolate_pairs([&](Index cell, Index k) {
      return Vec2{level.local_element(spaces.dofs(cell)[k]), 0};
    });
    add_projected_miss(spaces, mass, pairs, [&](const fem::CellValues &values, Index /*cell*/) {
      std::vector<Vec2> load(values.n_dofs());
      for (Index q = 0; q < values.n_points(); ++q) {
        const double miss = water_at(values, q, {}).elevation - problem.datum - values.value(level, q);
        for (Index i = 0; i < load.size(); ++i) load[i].x += miss * values.shape(i, q) * values.weight(q);
      }
      return load;
    });
    level = spaces.interpolate([&](Index cell, Index k) { return fem::pair_at(pairs, spaces.dofs(cell)[k]).x; });
  }

  /// The paper's (18): (grad(U_h - U), grad w) = 0 for w that vanish on the boundary, where U_h stays the interpolant.
  void project_discharge(Vector &discharge) const {
    fem::LinearSystem laplace(
        spaces, spaces.vector,
        [](const fem::CellValues &cell) { return cell.stiffness_matrix([](Index) { return 1.; }); }, {});
    laplace.hold(whole_boundary());
    add_projected_miss(spaces, laplace, discharge, [&](const fem::CellValues &values, Index cell) {
      std::vector<Vec2> load(values.n_dofs());
      // Central differences over this part of a cell lose few digits, and stay inside it.
      constexpr double nudged_part = 1e-4;
      const double nudge = nudged_part * std::sqrt(spaces.grid.areas[cell]);
      for (Index q = 0; q < values.n_points(); ++q)
        for (const Vec2 axis : {Vec2{1, 0}, Vec2{0, 1}}) {
          Vec2 miss = (water_at(values, q, nudge * axis).discharge - water_at(values, q, -nudge * axis).discharge) /
                      (2 * nudge);
          for (Index i = 0; i < load.size(); ++i)
            miss -= dot(values.gradient(i, q), axis) * fem::pair_at(discharge, spaces.dofs(cell)[i]);
          for (Index i = 0; i < load.size(); ++i) load[i] += dot(values.gradient(i, q), axis) * values.weight(q) * miss;
        }
      return load;
    });
  }

private:
  /// At a quadrature point, shifted by some metres.
  Water water_at(const fem::CellValues &values, Index q, Vec2 shift) const {
    double bed = problem.datum + values.value(rates.form.bed, q);
    bed += dot(values.slope(rates.form.bed, q), shift);
    const Vec2 scale = spaces.grid.metric.scale(values.point(q));
    return problem.initial_water(values.point(q) + Vec2{shift.x / scale.x, shift.y / scale.y}, bed);
  }

  fem::Constraints whole_boundary() const {
    fem::Constraints held = spaces.vector.no_constraints();
    const Vector lengths = rates.boundary.totals([](Index) { return 1; });
    for (Index i = 0; i < spaces.scalar.n_local(); ++i)
      for (Index c = 0; c < 2 && lengths.local_element(i) > 0; ++c)
        held.add_line(2 * spaces.scalar.partitioner->local_to_global(i) + c);
    held.close();
    return held;
  }

  const Rates &rates;
  const fem::Spaces &spaces;
  const Problem &problem;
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
