#include <shoal/geometry/extent.h>
#include <shoal/mesh/grid.h>

namespace shoal {

void connect_faces(Grid &grid, const std::vector<std::pair<Index, EdgeTag>> &tags) {
  // Each node heads a chain of the faces whose lower node it is.
  std::vector<Index> head(grid.n_nodes(), no_index);
  std::vector<Index> chain;
  chain.reserve(grid.n_nodes() + grid.n_cells() + 64);
  grid.faces.reserve(chain.capacity());
  grid.cell_face_entries.reserve(grid.cell_nodes.entries.size());
  for (Index cell = 0; cell < grid.n_cells(); ++cell) {
    const auto nodes = grid.cell_nodes[cell];
    for (Index k = 0; k < nodes.size(); ++k) {
      const Index a = nodes[k];
      const Index b = nodes[k + 1 == nodes.size() ? 0 : k + 1];
      Index face = head[std::min(a, b)];
      while (face != no_index && grid.faces[face].nodes != std::array{b, a}) face = chain[face];
      if (face == no_index) {
        face = static_cast<Index>(grid.faces.size());
        grid.faces.push_back({{a, b}, {cell, no_index}, {}});
        chain.push_back(std::exchange(head[std::min(a, b)], face));
      } else if (const Index other = grid.faces[face].cells[0]; grid.cell_keys[cell] < grid.cell_keys[other]) {
        // The lower key goes first, so that every rank orients the face alike.
        grid.faces[face] = {{a, b}, {cell, other}, {}};
      } else {
        grid.faces[face].cells[1] = cell;
      }
      grid.cell_face_entries.push_back(face);
    }
    if (cell < grid.n_owned_cells) grid.n_near_faces = static_cast<Index>(grid.faces.size());
  }
  for (const auto &[entry, tag] : tags) grid.faces[grid.cell_face_entries[entry]].tag = tag;
}

void measure_cells(Grid &grid) {
  grid.centres.resize(grid.n_cells());
  grid.areas.resize(grid.n_cells());
  for (Index cell = 0; cell < grid.n_cells(); ++cell) {
    const auto nodes = grid.cell_nodes[cell];
    // Nodes on a periodic side lie on the lower one, so the greatest coordinates show where the cell is.
    Extent box;
    if (grid.metric.period != Vec2{})
      for (const Index node : nodes) box.enclose(grid.points[node]);
    const auto vertex = [&](Index k) { return grid.metric.nearest_image(grid.points[nodes[k]], box.upper); };
    const Vec2 origin = vertex(0);
    double area = 0;
    Vec2 moment;
    for (Index k = 2; k < nodes.size(); ++k) {
      const Vec2 a = vertex(k - 1) - origin;
      const Vec2 b = vertex(k) - origin;
      area += cross(a, b) / 2;
      moment += cross(a, b) * (a + b);
    }
    grid.centres[cell] = origin + moment / (6 * area);
    const Vec2 scale = grid.metric.scale(grid.centres[cell]);
    grid.areas[cell] = area * scale.x * scale.y;
  }
}

} // namespace shoal
