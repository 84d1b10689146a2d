#include "fem/readings.h"
#include "fem/cell_matrices.h"

namespace shoal::fem {

void Readings::add_value(const Spaces &spaces, Index cell, const dealii::Point<2> &unit) {
  for (Index k = 0; k < spaces.dofs_per_cell(); ++k)
    if (const double weight = spaces.domain.element->shape_value(k, unit); !(std::abs(weight) < 1e-14)) {
      rows.entries.push_back(spaces.dofs(cell)[k]);
      weights.push_back(weight);
    }
  rows.close_row();
}

Readings Readings::cell_means(const Spaces &spaces) {
  Readings result;
  dealii::FEValues<2> fe_values(spaces.mapping(), spaces.fe(), spaces.domain.quadrature, assembly_flags);
  for (Index cell = 0; cell < spaces.n_cells(); ++cell) {
    fe_values.reinit(spaces.cell(cell));
    const dealii::FullMatrix<double> shares = mass_matrix(fe_values, spaces.grid.metric, true);
    for (Index k = 0; k < spaces.dofs_per_cell(); ++k) {
      result.rows.entries.push_back(spaces.dofs(cell)[k]);
      result.weights.push_back(shares(k, k) / spaces.grid.areas[cell]);
    }
    result.rows.close_row();
  }
  return result;
}

Readings Readings::node_values(const Spaces &spaces) {
  const Grid &grid = spaces.grid;
  std::vector<std::array<Index, 2>> places(grid.n_nodes());
  for (Index cell = 0; cell < spaces.n_cells(); ++cell)
    for (Index k = 0; k < grid.cell_nodes[cell].size(); ++k) places[grid.cell_nodes[cell][k]] = {cell, k};
  Readings result;
  for (Index node = 0; node < grid.n_owned_nodes; ++node) {
    const auto [cell, k] = places[node];
    result.add_value(spaces, cell, spaces.domain.unit_point_of_node(grid, cell, k));
  }
  return result;
}

Readings Readings::point_value(const Spaces &spaces, Index cell, Vec2 point) {
  Readings result;
  result.add_value(spaces, cell, spaces.domain.unit_point(cell, point));
  return result;
}

} // namespace shoal::fem
