#include "fem/cell_values.h"

#include <deal.II/lac/lapack_full_matrix.h>

namespace shoal::fem {

void CellValues::reinit(Index cell) {
  values.reinit(spaces.domain.cells[cell].iterator);
  dofs = spaces.dofs(cell);
  weights.clear();
  gradients.clear();
  for (Index q = 0; q < n_points(); ++q) {
    const Vec2 scale = spaces.grid.metric.scale(point(q));
    weights.push_back(values.JxW(q) * scale.x * scale.y);
    for (Index i = 0; i < n_dofs(); ++i)
      gradients.push_back(scaled(to_vec(values.shape_grad(i, q)), {1 / scale.x, 1 / scale.y}));
  }
}

double CellValues::value(const Vector &function, Index q) const {
  double sum = 0;
  for (Index i = 0; i < n_dofs(); ++i) sum += shape(i, q) * function.local_element(dofs[i]);
  return sum;
}

Vec2 CellValues::slope(const Vector &function, Index q) const {
  Vec2 sum;
  for (Index i = 0; i < n_dofs(); ++i) sum += function.local_element(dofs[i]) * gradient(i, q);
  return sum;
}

CellMatrix CellValues::mass_matrix(bool lumped) const {
  CellMatrix matrix(n_dofs());
  for (Index q = 0; q < n_points(); ++q)
    for (Index i = 0; i < n_dofs(); ++i)
      for (Index j = 0; j < n_dofs(); ++j) matrix(i, lumped ? i : j) += shape(i, q) * shape(j, q) * weight(q);
  return matrix;
}

CellMatrix CellValues::stiffness_matrix(const std::function<double(Index)> &coefficient) const {
  CellMatrix matrix(n_dofs());
  for (Index q = 0; q < n_points(); ++q) {
    const double factor = coefficient(q) * weight(q);
    for (Index i = 0; i < n_dofs(); ++i)
      for (Index j = 0; j < n_dofs(); ++j) matrix(i, j) += factor * dot(gradient(i, q), gradient(j, q));
  }
  return matrix;
}

double greatest_eigenvalue(const CellMatrix &a, const CellMatrix &m) {
  dealii::LAPACKFullMatrix<double> left(a.m());
  dealii::LAPACKFullMatrix<double> right(a.m());
  left = a;
  right = m;
  std::vector<dealii::Vector<double>> no_eigenvectors;
  left.compute_generalized_eigenvalues_symmetric(right, no_eigenvectors);
  return left.eigenvalue(a.m() - 1).real();
}

} // namespace shoal::fem
