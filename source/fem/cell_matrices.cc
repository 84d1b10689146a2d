#include "fem/cell_matrices.h"

#include <deal.II/lac/lapack_full_matrix.h>

namespace shoal::fem {

dealii::FullMatrix<double> mass_matrix(const dealii::FEValues<2> &fe_values, const Metric &metric, bool lumped) {
  dealii::FullMatrix<double> cell_matrix(fe_values.dofs_per_cell);
  for (const unsigned q : fe_values.quadrature_point_indices()) {
    const double area = area_at(fe_values, metric, q);
    for (const unsigned i : fe_values.dof_indices())
      for (const unsigned j : fe_values.dof_indices())
        cell_matrix(i, lumped ? i : j) += fe_values.shape_value(i, q) * fe_values.shape_value(j, q) * area;
  }
  return cell_matrix;
}

dealii::FullMatrix<double> laplace_matrix(const dealii::FEValues<2> &fe_values, const Metric &metric,
                                          const std::function<double(unsigned q)> &coefficient) {
  dealii::FullMatrix<double> cell_matrix(fe_values.dofs_per_cell);
  std::vector<dealii::Tensor<1, 2>> grad_phi(fe_values.dofs_per_cell);
  for (const unsigned q : fe_values.quadrature_point_indices()) {
    const double factor = (coefficient ? coefficient(q) : 1) * area_at(fe_values, metric, q);
    for (const unsigned i : fe_values.dof_indices())
      grad_phi[i] = in_metres(fe_values.shape_grad(i, q), fe_values, metric, q);
    for (const unsigned i : fe_values.dof_indices())
      for (const unsigned j : fe_values.dof_indices()) cell_matrix(i, j) += factor * (grad_phi[i] * grad_phi[j]);
  }
  return cell_matrix;
}

double greatest_eigenvalue(const dealii::FullMatrix<double> &a, const dealii::FullMatrix<double> &m) {
  dealii::LAPACKFullMatrix<double> left(a.m());
  dealii::LAPACKFullMatrix<double> right(a.m());
  left = a;
  right = m;
  std::vector<dealii::Vector<double>> no_eigenvectors;
  left.compute_generalized_eigenvalues_symmetric(right, no_eigenvectors);
  return left.eigenvalue(a.m() - 1).real();
}

} // namespace shoal::fem
