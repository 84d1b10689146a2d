#include "mesh/grid/unrolled_nodes.h"

namespace shoal {

UnrolledNodes::UnrolledNodes(const Grid &grid) : grid(grid) {
  for (Index cell = 0; cell < grid.n_cells() && grid.metric.period != Vec2{}; ++cell)
    for (const Index node : grid.cell_nodes[cell])
      if (grid.vertex(cell, node) != grid.points[node] && entries.emplace(image_key(cell, node), size()).second)
        images.push_back({node, grid.vertex(cell, node), image_key(cell, node)});
}

Key UnrolledNodes::image_key(Index cell, Index node) const {
  const Vec2 shift = grid.vertex(cell, node) - grid.points[node];
  return scramble(grid.node_keys[node] + (shift.x != 0 ? 1 : 0) + (shift.y != 0 ? 2 : 0));
}

Index UnrolledNodes::of(Index cell, Index node) const {
  return grid.vertex(cell, node) == grid.points[node] ? node : entries.at(image_key(cell, node));
}

std::vector<Index> UnrolledNodes::owned() const {
  std::vector<Index> result;
  for (Index i = 0; i < size(); ++i)
    if (original(i) < grid.n_owned_nodes) result.push_back(i);
  return result;
}

std::vector<Key> UnrolledNodes::gathered_keys() const {
  std::vector<Key> keys;
  for (const Index i : owned()) keys.push_back(key(i));
  return mpi::gather(keys);
}

void UnrolledNodes::update(std::vector<double> &values) const {
  grid.node_exchange.update(values);
  std::vector<Exchange::Item> offered;
  std::vector<Exchange::Item> wanted;
  for (Index i = grid.n_nodes(); i < size(); ++i)
    (original(i) < grid.n_owned_nodes ? offered : wanted).push_back({key(i), i});
  Exchange(offered, wanted).update(values);
}

} // namespace shoal
