#pragma once

#include "fem/mesh/triangulation.h"
#include "fem/space.h"
#include <shoal/mesh/grid.h>

#include <deal.II/base/quadrature.h>
#include <deal.II/fe/mapping.h>

namespace shoal::fem {

/// A triangulation with its isoparametric mapping, which adds `Map x`, `Map y` and the perturbation to the manifolds.
/// Its owned cells are the owned cells of its flat view, in the same order.
class Domain final : public CellShapes {
public:
  /// `keys` are as for Triangulation.
  Domain(const Mesh &mesh, unsigned degree, const std::vector<Key> &keys);
  /// Of a grid from make_grid().
  static const Domain &of(const Grid &grid) { return dynamic_cast<const Domain &>(*grid.shapes); }

  /// Makes the flat view, and with it the cells and the mapping. Collective.
  Grid lay_out();

  struct Cell {
    dealii::Triangulation<2>::active_cell_iterator iterator;
    /// At each of deal.II's vertices: the grid's node, and which corner of the grid's cell that is.
    std::array<Index, 4> nodes, corners;
    /// As in Descent.
    Index ancestor;
  };

  bool are_curved() const override { return curved; }
  bool contains(Index cell, Vec2 point, double tolerance) const override;
  /// The inverse of the mapping. Far from the cell it may be NaN.
  dealii::Point<2> unit_point(Index cell, Vec2 point) const;
  /// The point of the unit cell at the k-th node of the grid's cell, which may be a hanging one.
  dealii::Point<2> unit_point_of_node(const Grid &grid, Index cell, Index k) const;
  /// Returns the grid's number of a face of the cell, given deal.II's number of it in the cell.
  Index grid_face(const Grid &grid, Index cell, Index face) const;
  /// Where each shape function of the cell is 1.
  const std::vector<dealii::Point<2>> &support_points(Index cell) const {
    return positions[cells[cell].iterator->active_cell_index()];
  }
  /// The linear or bilinear blend of at_vertex(0), at_vertex(1), ...
  template <typename AtVertex> auto blend(const dealii::Point<2> &unit, const AtVertex &at_vertex) const {
    auto sum = at_vertex(0);
    for (Index v = 1; v < element->reference_cell().n_vertices(); ++v)
      sum += element->reference_cell().d_linear_shape_function(unit, v) * (at_vertex(v) - at_vertex(0));
    return sum;
  }

  const Mesh &mesh;
  const unsigned degree;
  Triangulation triangulation;
  std::unique_ptr<dealii::FiniteElement<2>> element;
  /// Exact for the mass matrix of a straight cell.
  dealii::Quadrature<2> quadrature;
  std::unique_ptr<dealii::Mapping<2>> mapping;
  std::vector<Cell> cells;

private:
  /// The id of a boundary face is the number of its boundary, as in EdgeTag.
  void set_boundary_ids(const Grid &grid);
  void place(const Grid &grid);
  void measure(Grid &grid);

  /// By active cell; empty unless it is owned or a ghost.
  std::vector<std::vector<dealii::Point<2>>> positions;
  bool curved = false;
};

/// Gauss's rule with this many points in each direction, or a symmetric one of the same order on triangles.
dealii::Quadrature<2> gauss_rule(const Domain &domain, unsigned points);

} // namespace shoal::fem
