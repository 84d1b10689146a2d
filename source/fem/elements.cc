#include <shoal/fem/elements.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>

namespace shoal {

Quadrature::Quadrature(bool triangle, unsigned points_per_direction) {
  const auto take = [&](const dealii::Quadrature<2> &rule) {
    for (const auto &point : rule.get_points()) points.push_back({point[0], point[1]});
    weights = rule.get_weights();
  };
  if (triangle) take(dealii::QWitherdenVincentSimplex<2>(points_per_direction));
  else take(dealii::QGauss<2>(points_per_direction));
}

struct LagrangeElement::Wrapped {
  std::unique_ptr<dealii::FiniteElement<2>> element;
};

LagrangeElement::LagrangeElement(bool triangle, unsigned degree) {
  auto made = std::make_shared<Wrapped>();
  if (triangle) made->element = std::make_unique<dealii::FE_SimplexP<2>>(degree);
  else made->element = std::make_unique<dealii::FE_Q<2>>(degree);
  for (const auto &point : made->element->get_unit_support_points()) support_points.push_back({point[0], point[1]});
  wrapped = made;
}

double LagrangeElement::value(Index function, Vec2 unit) const {
  return wrapped->element->shape_value(function, {unit.x, unit.y});
}

Vec2 LagrangeElement::gradient(Index function, Vec2 unit) const {
  const auto result = wrapped->element->shape_grad(function, {unit.x, unit.y});
  return {result[0], result[1]};
}

} // namespace shoal
