#pragma once

#include "fem/spaces.h"

#include <deal.II/matrix_free/fe_evaluation.h>

namespace shoal::fem {

/// FEEvaluation with the degree chosen at run time. Its constructor takes the MatrixFree and a DoFHandler's index.
template <int Components> using FEEvaluation = dealii::FEEvaluation<2, -1, 0, Components, double, Number>;

/// The metric of the mesh at one quadrature point. deal.II differentiates and integrates in the mesh's coordinates,
/// which may be degrees. These functions turn that into metres, and on a cartesian mesh they change nothing.
class PointMetric {
public:
  /// `point` counts the quadrature points of all cells.
  PointMetric(const Spaces &spaces, std::size_t point)
      : scale(spaces.scales.empty() ? Vec2{1, 1} : spaces.scales[point]), is_cartesian(spaces.scales.empty()) {}

  /// The factor for JxW, and so for the argument of submit_value().
  double area() const { return scale.x * scale.y; }
  /// Converts the result of get_gradient().
  template <int Rank> [[gnu::always_inline]] auto gradient(const dealii::Tensor<Rank, 2, Number> &given) const {
    return is_cartesian ? given : by_axis(given, {1 / scale.x, 1 / scale.y});
  }
  /// Converts the argument of submit_gradient().
  template <int Rank> [[gnu::always_inline]] auto flux(const dealii::Tensor<Rank, 2, Number> &given) const {
    return is_cartesian ? given : by_axis(given, {scale.y, scale.x});
  }

private:
  static dealii::Tensor<1, 2, Number> by_axis(dealii::Tensor<1, 2, Number> tensor, Vec2 factors) {
    tensor[0] *= factors.x;
    tensor[1] *= factors.y;
    return tensor;
  }
  static dealii::Tensor<2, 2, Number> by_axis(dealii::Tensor<2, 2, Number> tensor, Vec2 factors) {
    for (unsigned component = 0; component < 2; ++component) tensor[component] = by_axis(tensor[component], factors);
    return tensor;
  }

  Vec2 scale;
  bool is_cartesian;
};

} // namespace shoal::fem
