#pragma once

#include "fem/mesh/domain.h"

#include <span>

#include <deal.II/base/vectorization.h>
#include <deal.II/matrix_free/matrix_free.h>

namespace shoal::fem {

/// A batch of MatrixFree holds one cell.
using Number = dealii::VectorizedArray<double, 1>;

/// A vector at each quadrature point of the owned cells, cell by cell.
using QuadratureVectors = std::vector<dealii::Tensor<1, 2, Number>>;

inline Vec2 to_vec(const dealii::Tensor<1, 2, Number> &tensor) { return {tensor[0][0], tensor[1][0]}; }
using shoal::to_vec;

/// The scalar and the vector space on a domain, and what loops over its cells need. Cells are the grid's owned ones.
struct Spaces {
  /// Collective.
  explicit Spaces(const Grid &grid);

  Index n_cells() const { return grid.n_owned_cells; }
  Index dofs_per_cell() const { return domain.element->n_dofs_per_cell(); }
  Index n_q_points() const { return domain.quadrature.size(); }
  const dealii::Mapping<2> &mapping() const { return *domain.mapping; }
  /// The scalar element.
  const dealii::FiniteElement<2> &fe() const { return *domain.element; }
  /// Returns the iterator of the scalar space on an owned cell.
  dealii::DoFHandler<2>::active_cell_iterator cell(Index index) const {
    return scalar.on(domain.cells[index].iterator);
  }
  /// Returns a cell's degrees of freedom in the scalar space, by their local indices. One on an upper periodic side is
  /// given as its twin on the lower side.
  std::span<const Index> dofs(Index cell) const {
    return std::span(cell_dofs).subspan(std::size_t{cell} * dofs_per_cell(), dofs_per_cell());
  }
  /// The function that is value(cell, k) at the k-th unknown of each cell. Collective.
  VectorType interpolate(const std::function<double(Index, Index)> &value) const;
  VectorType interpolate_pairs(const std::function<Vec2(Index, Index)> &value) const;

  const Grid &grid;
  const Domain &domain;
  Space scalar, vector;
  /// Its DoFHandlers have these indices.
  static constexpr unsigned scalar_index = 0, vector_index = 1;
  std::shared_ptr<const dealii::MatrixFree<2, double, Number>> matrix_free;
  /// MatrixFree's number of each cell. Loops take the cells in our order, not in its own, which would tell when each
  /// cell was refined; so a resumed run has the same round-off.
  std::vector<Index> batches;
  /// By local unknown of the scalar space.
  std::vector<Vec2> points;
  /// Metres per degree at each quadrature point; empty if the mesh is cartesian.
  std::vector<Vec2> scales;

private:
  std::vector<Index> cell_dofs;
};

} // namespace shoal::fem
