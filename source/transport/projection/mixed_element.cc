#include "transport/projection/mixed_element.h"

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>

namespace shoal {

MixedElement::MixedElement(const Grid &grid, unsigned degree)
    : grid(grid), domain(fem::Domain::of(grid)), flux(degree), potential(degree),
      rule(dealii::QGauss<2>(std::max(degree, domain.degree) + 2)),
      values(*domain.mapping, *domain.element, rule,
             dealii::update_values | dealii::update_jacobians | dealii::update_quadrature_points),
      unit_fluxes(rule.size()), unit_potentials(rule.size(), potential.n_dofs_per_cell()), areas(rule.size()) {
  divergence.reinit(potential.n_dofs_per_cell(), flux.n_dofs_per_cell());
  for (Index q = 0; q < rule.size(); ++q) {
    const dealii::Point<2> &at = rule.point(q);
    for (Index a = 0; a < divergence.m(); ++a) unit_potentials(q, a) = potential.shape_value(a, at);
    for (Index i = 0; i < divergence.n(); ++i) {
      unit_fluxes[q].push_back({flux.shape_value_component(i, at, 0), flux.shape_value_component(i, at, 1)});
      const double spread = flux.shape_grad_component(i, at, 0)[0] + flux.shape_grad_component(i, at, 1)[1];
      for (Index a = 0; a < divergence.m(); ++a) divergence(a, i) += rule.weight(q) * spread * unit_potentials(q, a);
    }
  }
  mapped = unit_fluxes;
}

// Piola's map, psi = J unit / |det J|, with J in metres.
void MixedElement::place(Index cell) {
  values.reinit(dealii::Triangulation<2>::cell_iterator(domain.cells[cell].iterator));
  for (Index q = 0; q < rule.size(); ++q) {
    const auto &jacobian = values.jacobian(q);
    const Vec2 scale = grid.metric.scale({values.quadrature_point(q)[0], values.quadrature_point(q)[1]});
    const Vec2 a = scaled({jacobian[0][0], jacobian[1][0]}, scale);
    const Vec2 b = scaled({jacobian[0][1], jacobian[1][1]}, scale);
    const double stretch = std::abs(cross(a, b));
    areas[q] = rule.weight(q) * stretch;
    for (Index i = 0; i < divergence.n(); ++i)
      mapped[q][i] = (unit_fluxes[q][i].x * a + unit_fluxes[q][i].y * b) / stretch;
  }
}

// Each half of an edge with a hanging node has its own multipliers, which tie the fine cell's flux to the coarse one's.
const MixedElement::Matrix &MixedElement::traces_of(Index cell) {
  const auto ring = grid.cell_nodes[cell];
  std::vector<double> ends;
  for (Index k = 0; k < ring.size(); ++k) {
    // Both cells of a face run along it from the node of the lesser key.
    std::array<Index, 2> pair{k, (k + 1) % ring.size()};
    if (grid.node_keys[ring[pair[1]]] < grid.node_keys[ring[pair[0]]]) std::swap(pair[0], pair[1]);
    for (const Index end : pair) {
      const dealii::Point<2> unit = domain.unit_point_of_node(grid, cell, end);
      ends.insert(ends.end(), {unit[0], unit[1]});
    }
  }
  Matrix &traces = known_traces[ends];
  if (!traces.empty()) return traces;
  const auto multipliers = dealii::Polynomials::Legendre::generate_complete_basis(potential.degree);
  const dealii::QGauss<1> line(multipliers.size());
  traces.reinit(ring.size() * multipliers.size(), divergence.n());
  for (std::size_t k = 0; k < ring.size(); ++k) {
    const dealii::Point<2> from(ends[4 * k], ends[4 * k + 1]);
    const dealii::Point<2> to(ends[4 * k + 2], ends[4 * k + 3]);
    const unsigned across = from[0] == to[0] ? 0 : 1;
    const double outward_length = (2 * from[across] - 1) * from.distance(to);
    for (Index q = 0; q < line.size(); ++q)
      for (Index i = 0; i < divergence.n(); ++i) {
        const double s = line.point(q)[0];
        const double out =
            line.weight(q) * outward_length * flux.shape_value_component(i, from + s * (to - from), across);
        for (std::size_t j = 0; j < multipliers.size(); ++j)
          traces(k * multipliers.size() + j, i) += out * multipliers[j].value(s);
      }
  }
  return traces;
}

MixedElement::Cell MixedElement::eliminate(Index cell) {
  place(cell);
  const Index n_fluxes = divergence.n();
  const Index n_potentials = divergence.m();
  const Index n_unknowns = values.dofs_per_cell;
  const Matrix &traces = traces_of(cell);
  Cell result{&traces, Matrix(n_fluxes, n_potentials), Matrix(n_fluxes, traces.m()), Matrix(n_fluxes, 2 * n_unknowns),
              Matrix(n_potentials, n_unknowns)};
  Matrix inverse(n_fluxes, n_fluxes);
  Matrix loads(n_fluxes, 2 * n_unknowns);
  for (Index q = 0; q < rule.size(); ++q) {
    for (Index i = 0; i < n_fluxes; ++i)
      for (Index j = 0; j < n_fluxes; ++j) inverse(i, j) += areas[q] * dot(mapped[q][i], mapped[q][j]);
    for (std::size_t u = 0; u < n_unknowns; ++u) {
      const double weight = areas[q] * values.shape_value(u, q);
      for (Index i = 0; i < n_fluxes; ++i) {
        loads(i, 2 * u) += weight * mapped[q][i].x;
        loads(i, 2 * u + 1) += weight * mapped[q][i].y;
      }
      for (Index a = 0; a < n_potentials; ++a) result.moments(a, u) += weight * unit_potentials(q, a);
    }
  }
  inverse.gauss_jordan();
  inverse.mmult(result.nearest, loads);

  Matrix lifted(n_fluxes, n_potentials);
  Matrix schur(n_potentials, n_potentials);
  inverse.mTmult(lifted, divergence);
  divergence.mmult(schur, lifted);
  schur.gauss_jordan();
  lifted.mmult(result.spreading, schur);
  lifted *= -1;
  result.spreading.mTmult(inverse, lifted, true);
  inverse.mTmult(result.response, traces);
  return result;
}

double MixedElement::miss(Index cell, const dealii::Vector<double> &fluxes, const std::function<Vec2(Vec2)> &other) {
  place(cell);
  double sum = 0;
  for (Index q = 0; q < rule.size(); ++q) {
    Vec2 difference = other({values.quadrature_point(q)[0], values.quadrature_point(q)[1]});
    for (Index i = 0; i < fluxes.size(); ++i) difference -= fluxes[i] * mapped[q][i];
    sum += areas[q] * dot(difference, difference);
  }
  return sum;
}

} // namespace shoal
