#pragma once

#include "fem/mesh/domain.h"

#include <span>

namespace dealii {
template <int, typename, typename> class MatrixFree;
} // namespace dealii

namespace shoal::fem {

using Lane = dealii::VectorizedArray<double, 1>;
using MatrixFree = dealii::MatrixFree<2, double, Lane>;

/// The scalar and the vector space on a domain, and what loops over its cells need. Cells are the grid's owned ones.
struct Spaces {
  /// Collective.
  explicit Spaces(const Grid &grid);

  Index n_cells() const { return grid.n_owned_cells; }
  Index dofs_per_cell() const { return domain.element->n_dofs_per_cell(); }
  Index points_per_cell() const { return domain.quadrature.size(); }
  /// The local unknowns of the scalar space.
  std::span<const Index> dofs(Index cell) const {
    return std::span(cell_dofs).subspan(std::size_t{cell} * dofs_per_cell(), dofs_per_cell());
  }
  /// The function that is value(cell, k) at the k-th unknown of each cell. Collective.
  Vector interpolate(const std::function<double(Index, Index)> &value) const;
  Vector interpolate_pairs(const std::function<Vec2(Index, Index)> &value) const;

  const Grid &grid;
  const Domain &domain;
  Space scalar, vector;
  std::shared_ptr<const MatrixFree> matrix_free;
  /// MatrixFree's number of each cell.
  std::vector<Index> batches;
  /// By local unknown of the scalar space.
  std::vector<Vec2> points;
  /// Metres per degree at each quadrature point; empty if the mesh is cartesian.
  std::vector<Vec2> scales;

private:
  std::vector<Index> cell_dofs;
};

} // namespace shoal::fem
