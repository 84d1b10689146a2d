/// Makes a rank's Grid from a Mesh.
#pragma once

#include <shoal/mesh/grid.h>
#include <shoal/mesh/mesh.h>

namespace shoal {

/// Collects the elements that this rank owns, and makes them a Grid.
class GridBuilder {
public:
  /// The mesh must outlive it. `expected_cells` only reserves room.
  GridBuilder(const Mesh &mesh, std::size_t expected_cells);

  /// As the next owned cell.
  void add(const Element &element);
  /// The same for a cell of `Mesh::coarse`, and quicker. It serves only a grid whose cells are all of that level.
  void add_starting_cell(Index cell);
  /// Finds the ghosts and the faces, and gives the grid away. A cell that is inside out is an InputError. Collective.
  Grid finish(bool may_have_hanging_nodes);

private:
  /// A cell as it travels between ranks.
  struct Polygon {
    Key key;
    Index n;
    std::uint8_t hanging;
    std::array<Vertex, 8> vertices;
    std::array<EdgeTag, 8> tags;
  };

  Index node(const Vertex &vertex);
  Vertex vertex(Index node) const { return {grid.node_keys[node], grid.points[node], grid.file_bed[node]}; }
  /// Adds a cell, given its node k and the tag of the edge that starts there.
  template <typename NodeAt, typename TagAt>
  void append(Key key, Index n_nodes, std::uint8_t hanging, const NodeAt &node_at, const TagAt &tag_at);
  /// Marks the nodes that this rank's cells do not surround.
  std::vector<bool> rim() const;
  /// The nodes of other ranks that lie in the middle of an edge here.
  std::vector<Vertex> remote_midpoints(const std::vector<bool> &on_rim) const;
  void insert_hanging_nodes();
  void add_ghosts();
  void perturb(const std::vector<bool> &is_fixed);

  const Mesh &mesh;
  Grid grid;
  std::size_t expected_nodes;
  KeyMap nodes;
  /// By point of the starting mesh, once a cell of it has been added.
  std::vector<Index> starting_nodes;
  /// By entry of cell_nodes, in rising order.
  std::vector<std::pair<Index, EdgeTag>> tags;
};

/// This rank's share of the mesh. Collective.
Grid uniform_grid(const Mesh &mesh);
/// The same for a solver with local time steps, whose work is shared rather than its cells.
Grid grid_for_local_steps(const Mesh &mesh);

} // namespace shoal
