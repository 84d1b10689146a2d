#include "fem/enrichment.h"
#include <deal.II/fe/fe_tools.h>
#include <shoal/base/mpi.h>

namespace shoal::fem {
namespace {

/// Has a row for each point, and a column for each shape function.
dealii::FullMatrix<double> shape_values(const dealii::FiniteElement<2> &fe,
                                        const std::vector<dealii::Point<2>> &points) {
  dealii::FullMatrix<double> matrix(points.size(), fe.n_dofs_per_cell());
  for (unsigned p = 0; p < matrix.m(); ++p)
    for (unsigned k = 0; k < matrix.n(); ++k) matrix(p, k) = fe.shape_value(k, points[p]);
  return matrix;
}

/// Returns one row of a cell's matrix times the function that is at(i) at the unknown i.
template <typename At>
auto row_times(const dealii::FullMatrix<double> &matrix, Index row, std::span<const Index> dofs, const At &at) {
  decltype(at(0)) sum{};
  for (Index k = 0; k < dofs.size(); ++k) sum += matrix(row, k) * at(dofs[k]);
  return sum;
}

} // namespace

Enrichment::Enrichment(const Spaces &plain, const Spaces &rich)
    : plain(plain), rich(rich), up(shape_values(plain.fe(), rich.fe().get_unit_support_points())),
      down(shape_values(rich.fe(), plain.fe().get_unit_support_points())),
      up_at_points(rich.n_q_points(), plain.n_q_points()) {
  if (mpi::any(!std::ranges::equal(std::span(plain.grid.cell_keys).first(plain.n_cells()),
                                   std::span(rich.grid.cell_keys).first(rich.n_cells()))))
    throw std::logic_error("the richer space has other cells than the plain one");
  dealii::FullMatrix<double> projection(plain.dofs_per_cell(), plain.n_q_points());
  dealii::FETools::compute_projection_from_quadrature_points_matrix(plain.fe(), plain.domain.quadrature,
                                                                    plain.domain.quadrature, projection);
  shape_values(plain.fe(), rich.domain.quadrature.get_points()).mmult(up_at_points, projection);
}

VectorType Enrichment::lift(const VectorType &function) const {
  return rich.interpolate([&](Index cell, Index k) {
    return row_times(up, k, plain.dofs(cell), [&](Index i) { return function.local_element(i); });
  });
}

VectorType Enrichment::lift_pairs(const VectorType &function) const {
  return rich.interpolate_pairs([&](Index cell, Index k) {
    return row_times(up, k, plain.dofs(cell), [&](Index i) { return pair_at(function, i); });
  });
}

QuadratureVectors Enrichment::lift(const QuadratureVectors &values) const {
  QuadratureVectors lifted(std::size_t{rich.n_cells()} * rich.n_q_points());
  for (std::size_t cell = 0, point = 0; cell < rich.n_cells(); ++cell)
    for (Index p = 0; p < up_at_points.m(); ++p, ++point)
      for (Index q = 0; q < up_at_points.n(); ++q)
        lifted[point] += Number(up_at_points(p, q)) * values[cell * up_at_points.n() + q];
  return lifted;
}

VectorType Enrichment::interpolate(const VectorType &function) const {
  return plain.interpolate([&](Index cell, Index k) {
    return row_times(down, k, rich.dofs(cell), [&](Index i) { return function.local_element(i); });
  });
}

VectorType Enrichment::restrict_tests(const VectorType &rhs) const {
  VectorType result = plain.scalar.make_vector();
  std::vector<bool> is_counted(rich.scalar.n_owned());
  dealii::Vector<double> cell_rhs(plain.dofs_per_cell());
  std::vector<dealii::types::global_dof_index> dof_indices(cell_rhs.size());
  for (Index cell = 0; cell < rich.n_cells(); ++cell) {
    cell_rhs = 0;
    for (Index k = 0; k < up.m(); ++k)
      if (const Index i = rich.dofs(cell)[k]; i < is_counted.size() && !is_counted[i]) {
        is_counted[i] = true;
        for (Index j = 0; j < up.n(); ++j) cell_rhs[j] += up(k, j) * rhs.local_element(i);
      }
    plain.cell(cell)->get_dof_indices(dof_indices);
    plain.scalar.constraints.distribute_local_to_global(cell_rhs, dof_indices, result);
  }
  result.compress(dealii::VectorOperation::add);
  return result;
}

VectorType component_of(const Spaces &spaces, const VectorType &pairs, Index component) {
  VectorType result = spaces.scalar.make_vector();
  for (Index i = 0; i < spaces.scalar.n_owned(); ++i) result.local_element(i) = pairs.local_element(2 * i + component);
  result.update_ghost_values();
  return result;
}

void share_among_cells(const Spaces &spaces, VectorType at_unknowns, std::vector<double> &cells) {
  VectorType areas = spaces.scalar.make_vector();
  for (Index cell = 0; cell < spaces.n_cells(); ++cell)
    for (const Index i : spaces.dofs(cell)) areas.local_element(i) += spaces.grid.areas[cell];
  areas.compress(dealii::VectorOperation::add);
  for (const VectorType *vector : {&areas, &at_unknowns}) vector->update_ghost_values();
  cells.resize(spaces.n_cells());
  for (Index cell = 0; cell < spaces.n_cells(); ++cell)
    for (const Index i : spaces.dofs(cell))
      cells[cell] += at_unknowns.local_element(i) * spaces.grid.areas[cell] / areas.local_element(i);
}

} // namespace shoal::fem
