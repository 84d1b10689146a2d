#include <shoal/base/mpi.h>
#include <shoal/schemes/fevm/triangulation.h>

namespace shoal::fevm {

Triangulation::Triangulation(const Grid &grid, Tables &d) : at_boundary(grid.faces.size()) {
  std::vector<Key> keys;
  for (Index cell = 0; cell < grid.n_cells(); ++cell) {
    first_triangle.push_back(d.triangles.size());
    d.triangles.add_cell(grid, cell, true);
    while (keys.size() < d.triangles.size()) keys.push_back(grid.cell_keys[cell] + keys.size() - first_triangle.back());
  }
  const Index count = d.triangles.size();
  first_triangle.push_back(count);
  exchange = Exchange(keys, first_triangle[grid.n_owned_cells]);
  d.triangles.pad(padded(grid.n_nodes() + 1) - 1);
  d.size.assign(d.triangles.size(), infinity);
  d.owned.assign(first_triangle[grid.n_owned_cells], 1);
  d.owned.resize(d.triangles.size(), 0);
  d.inner.fill(Column(d.triangles.size(), 0));
  d.beyond.fill(Array<Index>(d.triangles.size(), 0));
  if (mpi::any(count > grid.n_cells())) d.also_beyond = d.beyond;

  // The first and the last of a cell's triangles that have the edge from a to b, anticlockwise.
  const auto with_edge = [&](Index cell, Index a, Index b) {
    Boundary::Pair found{no_index, no_index};
    for (Index t = first_triangle[cell]; t < first_triangle[cell + 1]; ++t)
      for (Index k = 0; k < 3; ++k)
        if (d.triangles.nodes[k][t] == a && d.triangles.nodes[(k + 1) % 3][t] == b) found = {std::min(found[0], t), t};
    return found;
  };
  for (Index t = 0; t < count; ++t)
    for (Index k = 0; k < 3; ++k) {
      d.size[t] = std::min(d.size[t], 1 / norm(d.triangles.gradient(t, k)));
      const Index cell = d.triangles.cell[t];
      const Index a = d.triangles.nodes[(k + 1) % 3][t];
      const Index b = d.triangles.nodes[(k + 2) % 3][t];
      Boundary::Pair others = with_edge(cell, b, a);
      for (const Index face : grid.cell_faces(cell))
        if (others[0] == no_index && grid.neighbour(cell, face) != no_index)
          others = with_edge(grid.neighbour(cell, face), b, a);
      d.inner[k][t] = others[0] == no_index ? 0 : 1;
      if (others[0] == no_index) others = {t, t};
      d.beyond[k][t] = others[0];
      if (!d.also_beyond[k].empty()) d.also_beyond[k][t] = others[1];
    }
  for (Index face = 0; face < grid.faces.size(); ++face)
    if (const Grid::Face &own = grid.faces[face]; own.tag.boundary >= 0)
      at_boundary[face] = with_edge(own.cells[0], own.nodes[0], own.nodes[1]);
}

} // namespace shoal::fevm
