#include "fem/mesh/places.h"

namespace shoal::fem {

Places::Places(const Domain &domain) : domain(domain) {
  for (const Domain::Cell &cell : domain.cells)
    if (Turn &turn = turns[cell.corners[0]]; turn.dofs.empty())
      turn = {order_of(cell, domain.element->get_unit_support_points()),
              order_of(cell, domain.quadrature.get_points())};
}

std::vector<Index> Places::order_of(const Domain::Cell &cell, const std::vector<dealii::Point<2>> &points) const {
  const Index corners = domain.element->reference_cell().n_vertices();
  std::vector<Index> order;
  for (const dealii::Point<2> &point : points) {
    const dealii::Point<2> turned = to_point(domain.blend(point, [&](Index v) {
      return to_vec(domain.element->unit_support_point(corner_at_vertex(cell.corners[v], corners)));
    }));
    const auto is_it = [&](const dealii::Point<2> &other) { return other.distance(turned) < 1e-9; };
    order.push_back(std::find_if(points.begin(), points.end(), is_it) - points.begin());
  }
  return order;
}

} // namespace shoal::fem
