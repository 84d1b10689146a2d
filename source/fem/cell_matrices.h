/// Integrals over one cell, for what is assembled once. They are in metres, also on a mesh in degrees.
#pragma once

#include "fem/spaces.h"

#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/full_matrix.h>

namespace shoal::fem {

/// What the functions below need of an FEValues.
inline const dealii::UpdateFlags assembly_flags =
    dealii::update_values | dealii::update_gradients | dealii::update_JxW_values | dealii::update_quadrature_points;

/// Returns JxW(q) in square metres.
inline double area_at(const dealii::FEValues<2> &fe_values, const Metric &metric, unsigned q) {
  const Vec2 scale = metric.scale(to_vec(fe_values.quadrature_point(q)));
  return fe_values.JxW(q) * scale.x * scale.y;
}

/// Converts a gradient at a quadrature point from the mesh's coordinates to metres.
inline dealii::Tensor<1, 2> in_metres(const dealii::Tensor<1, 2> &gradient, const dealii::FEValues<2> &fe_values,
                                      const Metric &metric, unsigned q) {
  const Vec2 scale = metric.scale(to_vec(fe_values.quadrature_point(q)));
  return to_point(scaled(to_vec(gradient), {1 / scale.x, 1 / scale.y}));
}

/// Returns (phi_i, phi_j), or if `lumped` its row sums on the diagonal.
dealii::FullMatrix<double> mass_matrix(const dealii::FEValues<2> &fe_values, const Metric &metric, bool lumped = false);

/// Returns (coefficient(q) grad phi_i, grad phi_j). An empty coefficient is 1.
dealii::FullMatrix<double> laplace_matrix(const dealii::FEValues<2> &fe_values, const Metric &metric,
                                          const std::function<double(unsigned q)> &coefficient = {});

/// Returns the greatest lambda of A x = lambda M x, for symmetric A and positive definite M.
double greatest_eigenvalue(const dealii::FullMatrix<double> &a, const dealii::FullMatrix<double> &m);

} // namespace shoal::fem
