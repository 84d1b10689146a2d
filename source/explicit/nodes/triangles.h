/// The triangles that nodal kernels sweep.
#pragma once

#include <shoal/base/arrays.h>

namespace shoal {

/// Linear triangles, as columns. Padding has no weight.
struct Triangles {
  /// nodes[k][t] is corner k of triangle t.
  std::array<Array<Index>, 3> nodes;
  /// A third of the area, times the triangle's share: its part in each node's lumped mass.
  Column weight;
  /// The gradients of the shape functions of nodes 1 and 2. Node 0's is minus their sum.
  Column dx1, dy1, dx2, dy2;
  /// The grid's cell, or no_index for padding.
  std::vector<Index> cell;

  /// True if each four are the corner triangles (k, k + 1, k + 3) of one quadrilateral.
  bool are_of_quadrilaterals = false;

  /// Padding included.
  Index size() const { return static_cast<Index>(cell.size()); }
  /// Of the shape function of node k in triangle t [1/m].
  Vec2 gradient(Index t, Index k) const {
    return k == 1 ? Vec2{dx1[t], dy1[t]} : k == 2 ? Vec2{dx2[t], dy2[t]} : Vec2{-dx1[t] - dx2[t], -dy1[t] - dy2[t]};
  }

  /// Adds a cell's triangles; `position` renumbers the grid's nodes unless it is empty.
  void add_cell(const struct Grid &grid, Index grid_cell, const std::vector<Index> &position = {});
  /// Fills the last batch with triangles on a node that takes no other part.
  void pad(Index spare_node);
  /// Makes room for this many triangles.
  void reserve(std::size_t count);
  /// By node: the sum of the weights of these triangles [m^2]. `n_nodes` must count the spare node of pad().
  Column lumped_masses(Index n_nodes) const;
};

} // namespace shoal
