#include "explicit/nodes/triangles.h"
#include <shoal/explicit/cell_geometry.h>

namespace shoal {

void Triangles::add_cell(const Grid &grid, Index grid_cell, const std::vector<Index> &position) {
  const auto ring = grid.cell_nodes[grid_cell];
  const CellTriangles parts = triangles_of(grid, grid_cell);
  are_of_quadrilaterals = (cell.empty() || are_of_quadrilaterals) && ring.size() == 4;
  const Vec2 scale = grid.metric.scale(grid.centres[grid_cell]);
  for (Index t = 0; t < parts.count; ++t) {
    const auto &corner = parts.corners[t];
    const Vec2 a = scaled(grid.vertex(grid_cell, ring[corner[1]]) - grid.vertex(grid_cell, ring[corner[0]]), scale);
    const Vec2 b = scaled(grid.vertex(grid_cell, ring[corner[2]]) - grid.vertex(grid_cell, ring[corner[0]]), scale);
    const double twice_area = cross(a, b);
    for (Index k = 0; k < 3; ++k) nodes[k].push_back(position.empty() ? ring[corner[k]] : position[ring[corner[k]]]);
    weight.push_back(parts.share * twice_area / 6);
    dx1.push_back(b.y / twice_area);
    dy1.push_back(-b.x / twice_area);
    dx2.push_back(-a.y / twice_area);
    dy2.push_back(a.x / twice_area);
    cell.push_back(grid_cell);
  }
}

void Triangles::pad(Index spare_node) {
  const Index count = padded(size());
  for (auto &column : nodes) column.resize(count, spare_node);
  for (Column *column : {&weight, &dx1, &dy1, &dx2, &dy2}) column->resize(count, 0);
  cell.resize(count, no_index);
}

void Triangles::reserve(std::size_t count) {
  for (auto &column : nodes) column.reserve(count);
  for (Column *column : {&weight, &dx1, &dy1, &dx2, &dy2}) column->reserve(count);
  cell.reserve(count);
}

Column Triangles::lumped_masses(Index n_nodes) const {
  Column mass(n_nodes, 0);
  for (Index t = 0; t < size(); ++t)
    for (const auto &corner : nodes) mass[corner[t]] += weight[t];
  return mass;
}

} // namespace shoal
