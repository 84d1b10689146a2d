#include "fem/mesh/boundary_faces.h"
#include "fem/mesh/periodicity.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_values.h>

namespace shoal::fem {
namespace {

BoundaryFace read_face(const Spaces &spaces, Index cell, Index number, const dealii::FEFaceValues<2> &values) {
  BoundaryFace face{
      cell, spaces.domain.grid_face(spaces.grid, cell, number), spaces.cell(cell)->face(number)->boundary_id(), {}, {},
      {}};
  for (const Index i : values.dof_indices()) {
    double peak = 0;
    for (const Index q : values.quadrature_point_indices()) peak = std::max(peak, std::abs(values.shape_value(i, q)));
    if (peak < 1e-9) continue;
    face.in_cell.push_back(i);
    face.dofs.push_back(spaces.dofs(cell)[i]);
  }
  for (const Index q : values.quadrature_point_indices()) {
    const Vec2 place = to_vec(values.quadrature_point(q));
    const Vec2 scale = spaces.grid.metric.scale(place);
    const Vec2 normal = values.JxW(q) * scaled(to_vec(values.normal_vector(q)), {scale.y, scale.x});
    BoundaryFace::QuadraturePoint &point = face.quadrature_points.emplace_back(BoundaryFace::QuadraturePoint{
        place, normal / norm(normal), norm(normal), 2 * values.get_quadrature().point(q)[0] - 1, {}});
    for (const Index i : face.in_cell) point.shape_values.push_back(values.shape_value(i, q));
  }
  return face;
}

} // namespace

Vec2 BoundaryFace::moment(Index a) const {
  Vec2 sum;
  for (const QuadraturePoint &point : quadrature_points) sum += point.shape_values[a] * point.length * point.normal;
  return sum;
}

std::vector<BoundaryFace> boundary_faces(const Spaces &spaces) {
  const Domain &domain = spaces.domain;
  dealii::FEFaceValues<2> values(*domain.mapping, *domain.element, dealii::QGauss<1>(std::max(3U, domain.degree + 1)),
                                 dealii::update_values | dealii::update_JxW_values | dealii::update_normal_vectors |
                                     dealii::update_quadrature_points);
  std::vector<BoundaryFace> faces;
  for (Index cell = 0; cell < spaces.n_cells(); ++cell)
    for (const Index number : domain.cells[cell].iterator->face_indices())
      if (is_on_boundary(domain.cells[cell].iterator->face(number))) {
        values.reinit(domain.cells[cell].iterator, number);
        faces.push_back(read_face(spaces, cell, number, values));
      }
  return faces;
}

} // namespace shoal::fem
