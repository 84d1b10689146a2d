#include "fem/spaces.h"
#include "fem/cell_matrices.h"

namespace shoal::fem {
namespace {

using MatrixFree = dealii::MatrixFree<2, double, Number>;

std::shared_ptr<const MatrixFree> make_matrix_free(const Domain &domain, const Space &scalar, const Space &vector) {
  MatrixFree::AdditionalData options;
  options.tasks_parallel_scheme = MatrixFree::AdditionalData::none;
  options.overlap_communication_computation = false;
  options.mapping_update_flags = dealii::update_gradients | dealii::update_JxW_values;
  auto result = std::make_shared<MatrixFree>();
  result->reinit(*domain.mapping, std::vector{&scalar.dof_handler, &vector.dof_handler},
                 std::vector{&scalar.constraints, &vector.constraints}, domain.quadrature, options);
  return result;
}

} // namespace

Spaces::Spaces(const Grid &grid)
    : grid(grid), domain(Domain::of(grid)), scalar(*domain.triangulation, domain.degree),
      vector(scalar, Space::Pairs{}), matrix_free(make_matrix_free(domain, scalar, vector)) {
  scalar.partitioner = matrix_free->get_vector_partitioner(scalar_index);
  vector.partitioner = matrix_free->get_vector_partitioner(vector_index);
  std::vector<Index> batch_of(domain.triangulation->n_active_cells());
  for (Index batch = 0; batch < n_cells(); ++batch)
    batch_of[matrix_free->get_cell_iterator(batch, 0)->active_cell_index()] = batch;
  std::vector<dealii::types::global_dof_index> global(dofs_per_cell());
  VectorType positions = vector.make_vector();
  for (Index cell = 0; cell < n_cells(); ++cell) {
    batches.push_back(batch_of[domain.cells[cell].iterator->active_cell_index()]);
    scalar.on(domain.cells[cell].iterator)->get_dof_indices(global);
    for (Index k = 0; k < global.size(); ++k) {
      if (const Index i = scalar.partitioner->global_to_local(global[k]); i < scalar.n_owned())
        set_pair(positions, i, to_vec(domain.support_points(cell)[k]));
      const bool is_image = grid.metric.period != Vec2{} && scalar.constraints.is_identity_constrained(global[k]);
      cell_dofs.push_back(scalar.partitioner->global_to_local(
          is_image ? scalar.constraints.get_constraint_entries(global[k])->front().first : global[k]));
    }
  }
  positions.update_ghost_values();
  for (Index i = 0; i < scalar.n_local(); ++i) points.push_back(pair_at(positions, i));

  dealii::FEValues<2> fe_values(mapping(), fe(), domain.quadrature, dealii::update_quadrature_points);
  for (Index index = 0; index < n_cells() && grid.metric.geographic; ++index) {
    fe_values.reinit(cell(index));
    for (const dealii::Point<2> &point : fe_values.get_quadrature_points())
      scales.push_back(grid.metric.scale(to_vec(point)));
  }
}

VectorType Spaces::interpolate(const std::function<double(Index, Index)> &value) const {
  VectorType result = scalar.make_vector();
  std::vector<bool> is_known(scalar.n_owned());
  for (Index cell = 0; cell < n_cells(); ++cell)
    for (Index k = 0; k < dofs_per_cell(); ++k)
      if (const Index i = dofs(cell)[k]; i < is_known.size() && !is_known[i]) {
        result.local_element(i) = value(cell, k);
        is_known[i] = true;
      }
  scalar.distribute(result);
  return result;
}

VectorType Spaces::interpolate_pairs(const std::function<Vec2(Index, Index)> &value) const {
  const VectorType x = interpolate([&](Index cell, Index k) { return value(cell, k).x; });
  const VectorType y = interpolate([&](Index cell, Index k) { return value(cell, k).y; });
  VectorType result = vector.make_vector();
  for (Index i = 0; i < scalar.n_owned(); ++i) set_pair(result, i, {x.local_element(i), y.local_element(i)});
  result.update_ghost_values();
  return result;
}

} // namespace shoal::fem
