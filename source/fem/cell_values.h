#pragma once

#include "fem/spaces.h"

#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/full_matrix.h>

namespace shoal::fem {

using CellMatrix = dealii::FullMatrix<double>;

/// FEValues of the scalar element, in metres also on a geographic mesh. For what is assembled once.
class CellValues {
public:
  explicit CellValues(const Spaces &spaces) : CellValues(spaces, spaces.domain.degree + 1) {}
  /// With this many Gauss points in each direction.
  CellValues(const Spaces &spaces, unsigned points)
      : spaces(spaces), values(*spaces.domain.mapping, *spaces.domain.element, gauss_rule(spaces.domain, points),
                               dealii::update_values | dealii::update_gradients | dealii::update_JxW_values |
                                   dealii::update_quadrature_points) {}

  void reinit(Index cell);

  Index n_dofs() const { return values.dofs_per_cell; }
  Index n_points() const { return values.n_quadrature_points; }
  Vec2 point(Index q) const { return to_vec(values.quadrature_point(q)); }
  double weight(Index q) const { return weights[q]; }
  double shape(Index i, Index q) const { return values.shape_value(i, q); }
  Vec2 gradient(Index i, Index q) const { return gradients[q * n_dofs() + i]; }
  double value(const Vector &function, Index q) const;
  Vec2 slope(const Vector &function, Index q) const;

  /// (phi_i, phi_j), or its row sums on the diagonal.
  CellMatrix mass_matrix(bool lumped) const;
  /// (coefficient(q) grad phi_i, grad phi_j).
  CellMatrix stiffness_matrix(const std::function<double(Index)> &coefficient) const;

private:
  const Spaces &spaces;
  dealii::FEValues<2> values;
  std::span<const Index> dofs;
  std::vector<double> weights;
  std::vector<Vec2> gradients;
};

/// The greatest lambda of A x = lambda M x, for symmetric A and positive definite M.
double greatest_eigenvalue(const CellMatrix &a, const CellMatrix &m);

} // namespace shoal::fem
