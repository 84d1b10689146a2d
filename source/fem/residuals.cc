#include "fem/residuals.h"
#include "base/parallel/communicator.h"
#include "fem/cell_matrices.h"
#include "fem/evaluation.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/numerics/error_estimator.h>

namespace shoal::fem {
namespace {

/// The side of the square that the cell fills, or of which a triangle is half.
double width_of(const Spaces &spaces, Index cell) {
  return std::sqrt((spaces.domain.mesh.has_triangles() ? 2 : 1) * spaces.grid.areas[cell]);
}

// On a cell of width h, the slope of the error is close to b P_p, a Legendre polynomial of the element's degree. Its
// square integrates to b^2 h / (2 p + 1), and that of its derivative to 2 b^2 p (p + 1) / h. For an odd p it jumps by
// 2 b at each face; then the jumps and the cell's residual both measure all of the error, and each counts by half.
double part_of_each(double p) { return std::fmod(p, 2) == 1 ? 0.5 : 1; }
double weight_of_jumps(double p) { return part_of_each(p) / (8 * (2 * p + 1)); }
double weight_of_cells(double p) { return part_of_each(p) / (2 * p * (p + 1) * (2 * p + 1)); }

/// The integral of the squared jump over each cell's inner faces, in the mesh's coordinates.
std::vector<double> jumps_on_quadrilaterals(const Spaces &spaces, const Space &space, const VectorType &function) {
  using Kelly = dealii::KellyErrorEstimator<2>;
  const Domain &domain = spaces.domain;
  VectorType with_neighbours(space.dof_handler.locally_owned_dofs(), space.locally_relevant_dofs, mpi::communicator());
  with_neighbours.copy_locally_owned_data_from(function);
  with_neighbours.update_ghost_values();
  dealii::Vector<float> kelly(domain.triangulation->n_active_cells());
  Kelly::estimate(*domain.mapping, space.dof_handler, dealii::QGauss<1>(domain.degree + 1), {}, with_neighbours, kelly,
                  {}, nullptr, 1, dealii::numbers::invalid_subdomain_id, dealii::numbers::invalid_material_id,
                  Kelly::cell_diameter);
  std::vector<double> result;
  // That diameter is not the mapped cell's.
  for (const Domain::Cell &cell : domain.cells)
    result.push_back(square<double>(kelly[cell.iterator->active_cell_index()]) / cell.iterator->diameter());
  return result;
}

/// deal.II's estimator has no hanging faces on triangles. A gradient is linear along their edges, so its values at the
/// grid's nodes give the same integral.
std::vector<double> jumps_on_triangles(const Spaces &spaces, const std::function<double(Index)> &at) {
  const Grid &grid = spaces.grid;
  const Domain &domain = spaces.domain;
  std::vector<std::array<Vec2, 6>> slopes(grid.n_cells());
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    for (Index k = 0; k < grid.cell_nodes[cell].size(); ++k) {
      const auto &points = domain.support_points(cell);
      dealii::Tensor<2, 2> jacobian;
      dealii::Tensor<1, 2> slope;
      for (Index i = 1; i < points.size(); ++i) {
        const auto shape_slope = domain.element->shape_grad(i, domain.unit_point_of_node(grid, cell, k));
        jacobian += outer_product(points[i] - points[0], shape_slope);
        slope += (at(spaces.dofs(cell)[i]) - at(spaces.dofs(cell)[0])) * shape_slope;
      }
      slopes[cell][k] = to_vec(slope * invert(jacobian));
    }
  grid.cell_exchange.update(slopes);
  const auto slope_at = [&](Index cell, Index node) {
    const auto ring = grid.cell_nodes[cell];
    return slopes[cell][std::find(ring.begin(), ring.end(), node) - ring.begin()];
  };
  std::vector<double> result(grid.n_owned_cells);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    for (const Index face : grid.cell_faces(cell))
      if (const Index other = grid.neighbour(cell, face); other != no_index) {
        const auto [from, to] = grid.faces[face].nodes;
        const Vec2 normal = turn_left(grid.vertex(cell, to) - grid.vertex(cell, from));
        const double a = dot(slope_at(cell, from) - slope_at(other, from), normal);
        const double b = dot(slope_at(cell, to) - slope_at(other, to), normal);
        result[cell] += (a * a + a * b + b * b) / (3 * norm(normal));
      }
  return result;
}

} // namespace

std::vector<double> jump_residuals(const Spaces &spaces, const Space &space, const VectorType &function) {
  const Grid &grid = spaces.grid;
  std::vector<double> result(grid.n_owned_cells);
  const Index components = space.dof_handler.get_fe().n_components();
  if (!spaces.domain.mesh.has_triangles()) result = jumps_on_quadrilaterals(spaces, space, function);
  for (Index c = 0; c < components && spaces.domain.mesh.has_triangles(); ++c) {
    const auto own = jumps_on_triangles(spaces, [&](Index i) { return function.local_element(components * i + c); });
    std::transform(result.begin(), result.end(), own.begin(), result.begin(), std::plus());
  }
  for (Index cell = 0; cell < result.size(); ++cell) {
    const Vec2 scale = grid.metric.scale(grid.centres[cell]);
    result[cell] *= weight_of_jumps(spaces.domain.degree) * width_of(spaces, cell) / std::sqrt(scale.x * scale.y);
  }
  return result;
}

FluxResiduals::FluxResiduals(const Spaces &spaces, const std::vector<BoundaryFace> &faces, Projector project)
    : spaces(spaces), faces(faces), project(std::move(project)), fit(spaces.dofs_per_cell(), spaces.n_q_points()) {
  const dealii::Quadrature<2> &rule = spaces.domain.quadrature;
  dealii::FullMatrix<double> shapes = fit;
  dealii::FullMatrix<double> weighted = fit;
  for (Index k = 0; k < fit.m(); ++k)
    for (Index q = 0; q < fit.n(); ++q) {
      shapes(k, q) = spaces.domain.element->shape_value(k, rule.point(q));
      weighted(k, q) = rule.weight(q) * shapes(k, q);
    }
  dealii::FullMatrix<double> inverse_mass(fit.m());
  weighted.mTmult(inverse_mass, shapes);
  inverse_mass.gauss_jordan();
  inverse_mass.mmult(fit, weighted);
}

std::vector<Vec2> FluxResiduals::fitted(const QuadratureVectors &flux, Index cell) const {
  std::vector<Vec2> values(fit.m());
  for (Index k = 0; k < fit.m(); ++k)
    for (Index q = 0; q < fit.n(); ++q) values[k] += fit(k, q) * to_vec(flux[cell * fit.n() + q]);
  return values;
}

std::vector<double> FluxResiduals::of(const QuadratureVectors &flux, const Outflow &outflow) const {
  namespace flags = dealii::EvaluationFlags;
  const double p = spaces.domain.degree;
  std::vector<double> result(spaces.n_cells());
  // The weak divergence d has (d, v) = <outflow, v> - (flux, grad v). It is found as the first component of a pair.
  VectorType rhs = spaces.vector.make_vector();
  FEEvaluation<2> v(*spaces.matrix_free, Spaces::vector_index);
  for (Index cell = 0, point = 0; cell < spaces.n_cells(); ++cell) {
    v.reinit(spaces.batches[cell]);
    for (Index q = 0; q < fit.n(); ++q, ++point) {
      dealii::Tensor<2, 2, Number> of_first;
      of_first[0] = -flux[point];
      v.submit_gradient(PointMetric(spaces, point).flux(of_first), q);
    }
    v.integrate_scatter(flags::gradients, rhs);
  }
  for (Index f = 0; f < faces.size(); ++f) {
    const BoundaryFace &face = faces[f];
    const std::vector<Vec2> values = fitted(flux, face.cell);
    for (const BoundaryFace::QuadraturePoint &point : face.quadrature_points) {
      double own = 0;
      for (Index a = 0; a < face.dofs.size(); ++a)
        own += point.shape_values[a] * dot(values[face.in_cell[a]], point.normal);
      const double wanted = outflow(f, point).value_or(own);
      face.distribute(point, {wanted * point.length, 0}, rhs);
      // The jump against the mirror image.
      result[face.cell] += weight_of_jumps(p) * width_of(spaces, face.cell) * square(2 * (own - wanted)) * point.length;
    }
  }
  rhs.compress(dealii::VectorOperation::add);
  const VectorType weak_divergence = project(rhs);

  dealii::FEValues<2> fe_values(spaces.mapping(), spaces.fe(), spaces.domain.quadrature, assembly_flags);
  for (Index cell = 0; cell < spaces.n_cells(); ++cell) {
    fe_values.reinit(spaces.cell(cell));
    v.reinit(spaces.batches[cell]);
    v.gather_evaluate(weak_divergence, flags::values);
    const std::vector<Vec2> values = fitted(flux, cell);
    for (Index q = 0; q < fit.n(); ++q) {
      double residual = -v.get_value(q)[0][0];
      for (Index k = 0; k < values.size(); ++k)
        residual += dot(values[k], to_vec(in_metres(fe_values.shape_grad(k, q), fe_values, spaces.grid.metric, q)));
      result[cell] +=
          weight_of_cells(p) * square(width_of(spaces, cell) * residual) * area_at(fe_values, spaces.grid.metric, q);
    }
  }
  return result;
}

} // namespace shoal::fem
