#include "fem/mesh/domain.h"
#include "fem/mesh/flat_view.h"
#include "fem/mesh/periodicity.h"
#include "mesh/grid/grid_builder.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>

#include <fmt/core.h>

namespace shoal::fem {
namespace {

using Points = std::vector<dealii::Point<2>>;
using CellIterator = dealii::Triangulation<2>::cell_iterator;

/// MappingQ or MappingFE, with given support points for each active cell.
template <typename Base> class PlacedMapping final : public Base {
public:
  template <typename Order>
  PlacedMapping(const Order &order, const Domain &domain, const std::vector<Points> &positions, Points unit_points)
      : Base(order), domain(domain), positions(positions), unit_points(std::move(unit_points)) {}

  std::unique_ptr<dealii::Mapping<2>> clone() const override { return std::make_unique<PlacedMapping>(*this); }
  bool preserves_vertex_locations() const override { return false; }
  boost::container::small_vector<dealii::Point<2>, 4> get_vertices(const CellIterator &cell) const override {
    const Points &points = positions[cell->active_cell_index()];
    return {points.begin(), points.begin() + cell->n_vertices()};
  }

private:
  Points compute_mapping_support_points(const CellIterator &cell) const override {
    Points points = positions[cell->active_cell_index()];
    points.reserve(unit_points.size());
    // A cell of degree 1 has only its vertices.
    for (std::size_t i = points.size(); i < unit_points.size(); ++i)
      points.push_back(to_point(domain.blend(unit_points[i], [&](Index v) { return to_vec(points[v]); })));
    return points;
  }

  const Domain &domain;
  const std::vector<Points> &positions;
  Points unit_points;
};

/// The element's support points, on the manifolds alone.
class ManifoldPoints {
public:
  explicit ManifoldPoints(const dealii::FiniteElement<2> &element) : mapping(element.degree) {
    if (element.reference_cell().is_hyper_cube())
      values.emplace(mapping, element, dealii::Quadrature<2>(element.get_unit_support_points()),
                     dealii::update_quadrature_points);
  }

  Points on(const CellIterator &cell) {
    Points points;
    if (values) {
      values->reinit(cell);
      points = values->get_quadrature_points();
    }
    points.resize(std::max<std::size_t>(points.size(), cell->n_vertices()));
    for (const Index v : cell->vertex_indices()) points[v] = cell->vertex(v);
    if (!values && mapping.get_degree() == 2)
      for (const auto &face : cell->face_iterators()) points.push_back(face->center(true));
    return points;
  }

private:
  dealii::MappingQ<2> mapping;
  std::optional<dealii::FEValues<2>> values;
};

} // namespace

Domain::Domain(const Mesh &mesh, unsigned degree, const std::vector<Key> &keys)
    : mesh(mesh), degree(degree), triangulation(mesh, keys) {
  // With a mapping of degree 1, FEValues reuses the Jacobians where two cells are alike in the triangulation. They need
  // not be alike once they are placed.
  const unsigned mapping_degree = std::max(degree, 2U);
  if (mesh.has_triangles()) {
    element = std::make_unique<dealii::FE_SimplexP<2>>(degree);
    const dealii::FE_SimplexP<2> shape(mapping_degree);
    mapping =
        std::make_unique<PlacedMapping<dealii::MappingFE<2>>>(shape, *this, positions, shape.get_unit_support_points());
  } else {
    element = std::make_unique<dealii::FE_Q<2>>(degree);
    mapping = std::make_unique<PlacedMapping<dealii::MappingQ<2>>>(
        mapping_degree, *this, positions, dealii::FE_Q<2>(mapping_degree).get_unit_support_points());
  }
  quadrature = gauss_rule(*this, degree + 1);
}

Grid Domain::lay_out() {
  const std::vector<Triangulation::Leaf> leaves = triangulation.leaves();
  GridBuilder builder(mesh, leaves.size());
  for (const Triangulation::Leaf &leaf : leaves) builder.add(leaf.element);
  Grid grid = builder.finish(triangulation->n_global_levels() > mesh.refinements + 1U);
  const KeyMap nodes(grid.node_keys);
  cells.clear();
  for (const Triangulation::Leaf &leaf : leaves) {
    Cell &cell = cells.emplace_back(Cell{leaf.cell, {}, leaf.corners, leaf.ancestor});
    for (Index v = 0; v < leaf.element.n; ++v) cell.nodes[v] = nodes.find(leaf.element.corners[leaf.corners[v]].key);
  }
  set_boundary_ids(grid);
  place(grid);
  measure(grid);
  return grid;
}

Index Domain::grid_face(const Grid &grid, Index cell, Index face) const {
  const auto node = [&](Index end) {
    return cells[cell].nodes[element->reference_cell().face_to_cell_vertices(face, end, 1)];
  };
  const auto faces = grid.cell_faces(cell);
  return *std::find_if(faces.begin(), faces.end(), [&](Index other) {
    const auto [a, b] = grid.faces[other].nodes;
    return (a == node(0) && b == node(1)) || (a == node(1) && b == node(0));
  });
}

void Domain::set_boundary_ids(const Grid &grid) {
  for (Index cell = 0; cell < cells.size(); ++cell)
    for (const Index face : cells[cell].iterator->face_indices())
      if (is_on_boundary(cells[cell].iterator->face(face)))
        cells[cell].iterator->face(face)->set_boundary_id(grid.faces[grid_face(grid, cell, face)].tag.boundary);
}

// The positions are a finite element function, so that the cells fit at hanging nodes.
void Domain::place(const Grid &grid) {
  const Space space(*triangulation, degree, Space::Sides::apart);
  std::array coordinates{space.make_vector(), space.make_vector()};
  std::vector<dealii::types::global_dof_index> dofs(element->n_dofs_per_cell());
  ManifoldPoints manifold_points(*element);
  for (const Cell &cell : cells) {
    Points points = manifold_points.on(cell.iterator);
    for (dealii::Point<2> &point : points) point = to_point(mesh.mapped(to_vec(point)));
    const auto perturbation = [&](Index v) {
      return grid.metric.nearest_image(grid.points[cell.nodes[v]], to_vec(points[v])) - to_vec(points[v]);
    };
    space.on(cell.iterator)->get_dof_indices(dofs);
    for (Index i = 0; i < dofs.size(); ++i) {
      const dealii::Point<2> point = points[i] + to_point(blend(element->unit_support_point(i), perturbation));
      for (Index c = 0; c < 2; ++c) coordinates[c](dofs[i]) = point[c];
    }
  }
  for (VectorType &coordinate : coordinates) space.distribute(coordinate);

  positions.assign(triangulation->n_active_cells(), {});
  curved = false;
  for (const auto &cell : space.dof_handler.active_cell_iterators()) {
    if (cell->is_artificial()) continue;
    cell->get_dof_indices(dofs);
    if (!std::all_of(dofs.begin(), dofs.end(), [&](auto dof) { return space.locally_relevant_dofs.is_element(dof); }))
      continue;
    Points &points = positions[cell->active_cell_index()];
    for (const auto dof : dofs) points.emplace_back(coordinates[0](dof), coordinates[1](dof));
    const double rounding = 1e-9 * points[0].distance(points[1]) + 1e-13 * points[0].norm();
    for (Index i = 0; i < points.size(); ++i) {
      const Vec2 straight = blend(element->unit_support_point(i), [&](Index v) { return to_vec(points[v]); });
      curved = curved || norm(to_vec(points[i]) - straight) > rounding;
    }
  }
  curved = mpi::any(curved);
}

void Domain::measure(Grid &grid) {
  dealii::FEValues<2> values(*mapping, *element, quadrature,
                             dealii::update_quadrature_points | dealii::update_jacobians);
  for (Index cell = 0; cell < cells.size(); ++cell) {
    values.reinit(cells[cell].iterator);
    const Vec2 centre = grid.centres[cell];
    grid.areas[cell] = 0;
    Vec2 moment;
    for (const Index q : values.quadrature_point_indices()) {
      const Vec2 point = to_vec(values.quadrature_point(q));
      const Vec2 scale = grid.metric.scale(point);
      const double weight = quadrature.weight(q) * values.jacobian(q).determinant() * scale.x * scale.y;
      if (!(weight > 0))
        throw InputError(mesh.settings.section.where(),
                         fmt::format("the curved cell at ({:.8g}, {:.8g}) is turned inside out. Use more cells along "
                                     "the curve, or 'Scheme/gwce/Degree = 1'.",
                                     centre.x, centre.y));
      grid.areas[cell] += weight;
      moment += weight * (point - centre);
    }
    if (curved) grid.centres[cell] += moment / grid.areas[cell];
  }
  // A hanging node lies on the mapped edge of the coarse cell.
  const bool is_refined = triangulation->n_global_levels() > mesh.refinements + 1U;
  for (Index cell = 0; cell < cells.size() && is_refined; ++cell)
    for (Index k = 0; k < grid.cell_nodes[cell].size(); ++k) {
      Vec2 point;
      for (Index i = 0; i < element->n_dofs_per_cell(); ++i)
        point += element->shape_value(i, unit_point_of_node(grid, cell, k)) * to_vec(support_points(cell)[i]);
      Vec2 &node = grid.points[grid.cell_nodes[cell][k]];
      node = grid.metric.nearest_image(point, node);
    }
  grid.node_exchange.update(grid.points);
  grid.cell_exchange.update(grid.areas);
  grid.cell_exchange.update(grid.centres);
}

// Newton's method. deal.II's own throws near the cell, and takes its tolerance from the unmapped vertices.
dealii::Point<2> Domain::unit_point(Index cell, Vec2 point) const {
  const Points &points = support_points(cell);
  // The error that is left is about the square of this.
  constexpr double last_change = 1e-9;
  // Inside a triangle as well as a square.
  dealii::Point<2> unit(0.4, 0.4);
  for (int iteration = 0; iteration < 30; ++iteration) {
    dealii::Tensor<1, 2> miss = to_point(point) - points[0];
    dealii::Tensor<2, 2> jacobian;
    for (Index i = 1; i < points.size(); ++i) {
      miss -= element->shape_value(i, unit) * (points[i] - points[0]);
      jacobian += outer_product(points[i] - points[0], element->shape_grad(i, unit));
    }
    const dealii::Tensor<1, 2> change = invert(jacobian) * miss;
    unit += change / std::max(1., 2 * change.norm());
    if (change.norm() < last_change) return unit;
  }
  return {not_a_number, not_a_number};
}

bool Domain::contains(Index cell, Vec2 point, double tolerance) const {
  const dealii::Point<2> unit = unit_point(cell, point);
  const double furthest = mesh.has_triangles() ? unit[0] + unit[1] : std::max(unit[0], unit[1]);
  return std::min(unit[0], unit[1]) >= -tolerance && furthest <= 1 + tolerance;
}

dealii::Point<2> Domain::unit_point_of_node(const Grid &grid, Index cell, Index k) const {
  const auto ring = grid.cell_nodes[cell];
  const auto corner = [&](Index position) {
    const std::array<Index, 4> &nodes = cells[cell].nodes;
    return element->unit_support_point(std::find(nodes.begin(), nodes.end(), ring[position % ring.size()]) -
                                       nodes.begin());
  };
  return (grid.hanging[cell] >> k & 1U) == 0 ? corner(k) : (corner(k - 1) + corner(k + 1)) / 2;
}

dealii::Quadrature<2> gauss_rule(const Domain &domain, unsigned points) {
  if (domain.mesh.has_triangles()) return dealii::QWitherdenVincentSimplex<2>(points);
  return dealii::QGauss<2>(points);
}

Grid make_grid(const Mesh &mesh, int degree, const std::vector<Key> &keys) {
  const auto domain = std::make_shared<Domain>(mesh, degree, keys);
  Grid grid = domain->lay_out();
  grid.shapes = domain;
  return grid;
}

std::vector<Descent> descents(const Grid &grid) {
  const Domain &domain = Domain::of(grid);
  std::vector<Descent> result;
  for (const Domain::Cell &cell : domain.cells)
    result.push_back({cell.iterator->level() - domain.mesh.refinements, cell.ancestor});
  return result;
}

} // namespace shoal::fem
