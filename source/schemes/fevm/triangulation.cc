#include "schemes/fevm/triangulation.h"

namespace shoal::fevm {

Triangulation::Triangulation(const Grid &grid, Tables &tables) : at_boundary(grid.faces.size()) {
  std::vector<Key> keys;
  for (Index cell = 0; cell < grid.n_cells(); ++cell) {
    first_triangle.push_back(tables.triangles.size());
    tables.triangles.add_cell(grid, cell);
    while (keys.size() < tables.triangles.size())
      keys.push_back(grid.cell_keys[cell] + keys.size() - first_triangle.back());
  }
  const Index count = tables.triangles.size();
  first_triangle.push_back(count);
  exchange = Exchange(keys, first_triangle[grid.n_owned_cells]);
  tables.triangles.pad(padded(grid.n_nodes() + 1) - 1);
  tables.size.assign(tables.triangles.size(), infinity);
  tables.owned.assign(first_triangle[grid.n_owned_cells], 1);
  tables.owned.resize(tables.triangles.size(), 0);
  tables.inner.fill(Array<float>(tables.triangles.size(), 0));
  tables.beyond.fill(Array<Index>(tables.triangles.size(), 0));
  if (mpi::any(count > grid.n_cells())) tables.also_beyond = tables.beyond;

  // The first and the last of a cell's triangles that have the edge from a to b, anticlockwise.
  const auto with_edge = [&](Index cell, Index a, Index b) {
    Boundary::Pair found{no_index, no_index};
    for (Index t = first_triangle[cell]; t < first_triangle[cell + 1]; ++t)
      for (Index k = 0; k < 3; ++k)
        if (tables.triangles.nodes[k][t] == a && tables.triangles.nodes[(k + 1) % 3][t] == b)
          found = {std::min(found[0], t), t};
    return found;
  };
  for (Index t = 0; t < count; ++t)
    for (Index k = 0; k < 3; ++k) {
      tables.size[t] = std::min(tables.size[t], 1 / norm(tables.triangles.gradient(t, k)));
      const Index cell = tables.triangles.cell[t];
      const Index a = tables.triangles.nodes[(k + 1) % 3][t];
      const Index b = tables.triangles.nodes[(k + 2) % 3][t];
      Boundary::Pair others = with_edge(cell, b, a);
      for (const Index face : grid.cell_faces(cell))
        if (others[0] == no_index && grid.neighbour(cell, face) != no_index)
          others = with_edge(grid.neighbour(cell, face), b, a);
      tables.inner[k][t] = others[0] == no_index ? 0 : 1;
      if (others[0] == no_index) others = {t, t};
      tables.beyond[k][t] = others[0];
      if (!tables.also_beyond[k].empty()) tables.also_beyond[k][t] = others[1];
    }
  for (Index face = 0; face < grid.faces.size(); ++face)
    if (const Grid::Face &own = grid.faces[face]; own.tag.boundary >= 0)
      at_boundary[face] = with_edge(own.cells[0], own.nodes[0], own.nodes[1]);
}

} // namespace shoal::fevm
