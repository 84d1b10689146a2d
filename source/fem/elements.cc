#include "fem/elements.h"

#include <deal.II/base/quadrature_lib.h>

namespace shoal {

Quadrature::Quadrature(bool triangle, unsigned points_per_direction) {
  const auto take = [&](const dealii::Quadrature<2> &rule) {
    for (const auto &point : rule.get_points()) points.push_back({point[0], point[1]});
    weights = rule.get_weights();
  };
  if (triangle) take(dealii::QWitherdenVincentSimplex<2>(points_per_direction));
  else take(dealii::QGauss<2>(points_per_direction));
}

} // namespace shoal
