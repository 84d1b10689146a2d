/// @file
/// The mesh as solvers and observers see it.
#pragma once

#include <shoal/base/arrays.h>
#include <shoal/base/exchange.h>
#include <shoal/mesh/coarse_mesh.h>
#include <shoal/mesh/metric.h>

#include <bit>

namespace shoal {

/// The true shapes of a grid's owned cells, where the grid is the flat view of a finite element mesh.
class CellShapes {
public:
  virtual ~CellShapes() = default;
  /// False if all of them, on every rank, are their polygons.
  virtual bool are_curved() const = 0;
  /// True if the point is in the cell's true shape. `tolerance` is a part of the cell's width.
  virtual bool contains(Index cell, Vec2 point, double tolerance) const = 0;
};

/// One rank's part of the mesh, as flat arrays: its own cells, then a layer of ghosts that share a node with them.
/// Cells are anticlockwise polygons. A hanging node is one more vertex of the coarse cell, so the mesh always conforms.
/// Indices are this rank's own, and last only as long as the grid; keys are the same on all ranks.
struct Grid {
  /// An edge between two cells, or on the boundary.
  struct Face {
    /// In anticlockwise order for cells[0].
    std::array<Index, 2> nodes;
    /// The second is no_index on the boundary, and at the far side of a ghost.
    std::array<Index, 2> cells;
    /// Which boundary or weir it lies on, if any.
    EdgeTag tag;
  };

  /// From the mesh's coordinates to metres.
  Metric metric;

  /// In the mesh's coordinates: metres, or degrees. Owned nodes come first. Where periodic sides meet, a node lies on
  /// the lower one, so take a cell's shape from vertex().
  std::vector<Vec2> points;
  /// By node.
  std::vector<Key> node_keys;
  /// The mesh file's bed at the nodes; empty if it has none.
  std::vector<double> file_bed;
  /// The nodes from here on are ghosts.
  Index n_owned_nodes = 0;
  /// Brings an array by node up to date at the ghosts.
  Exchange node_exchange;

  /// Each cell's nodes, anticlockwise, hanging ones included.
  Lists cell_nodes;
  /// Entry k of a cell joins its nodes k and k + 1. It shares the row starts of cell_nodes.
  std::vector<Index> cell_face_entries;
  /// By cell.
  std::vector<Key> cell_keys;
  /// Bit k is set if the cell's node k is a hanging node.
  std::vector<std::uint8_t> hanging;
  /// By cell, in the mesh's coordinates.
  std::vector<Vec2> centres;
  /// In square metres.
  std::vector<double> areas;
  /// The cells from here on are ghosts.
  Index n_owned_cells = 0;
  /// Brings an array by cell up to date at the ghosts.
  Exchange cell_exchange;

  /// The faces of owned cells come first.
  std::vector<Face> faces;
  /// How many faces touch an owned cell.
  Index n_near_faces = 0;

  /// Over all ranks.
  double total_cells = 0;
  /// Over all ranks, each counted once.
  double total_nodes = 0;

  /// Null if the grid stands alone. Otherwise the centres and areas are those of these shapes.
  std::shared_ptr<CellShapes> shapes;

  /// @{
  /// On this rank, ghosts included.
  Index n_nodes() const { return static_cast<Index>(points.size()); }
  Index n_cells() const { return static_cast<Index>(cell_keys.size()); }
  /// @}
  /// 3 or 4: hanging nodes do not count.
  Index n_corners(Index cell) const { return cell_nodes[cell].size() - std::popcount(hanging[cell]); }
  /// Where one of the cell's nodes lies as a vertex of that cell.
  Vec2 vertex(Index cell, Index node) const { return metric.nearest_image(points[node], centres[cell]); }
  /// Face k joins the cell's nodes k and k + 1.
  Lists::Row cell_faces(Index cell) const {
    return {cell_face_entries.data() + cell_nodes.start[cell], cell_face_entries.data() + cell_nodes.start[cell + 1]};
  }
  /// The cell across the face, or no_index.
  Index neighbour(Index cell, Index face) const { return faces[face].cells[faces[face].cells[0] == cell ? 1 : 0]; }
  /// 1 if the face's normal points out of the cell, else -1.
  double outward(Index cell, Index face) const { return faces[face].cells[0] == cell ? 1 : -1; }
  /// True on just one rank, so that a sum over faces counts each once.
  bool owns_face(Index face) const { return faces[face].cells[0] < n_owned_cells; }
  /// The same on every rank that has the face.
  Key face_key(Index face) const { return pair_key(node_keys[faces[face].nodes[0]], node_keys[faces[face].nodes[1]]); }
  /// In the mesh's coordinates, as vertices of cells[0].
  std::array<Vec2, 2> face_ends(Index face) const {
    const auto &[nodes, cells, tag] = faces[face];
    return {vertex(cells[0], nodes[0]), vertex(cells[0], nodes[1])};
  }
  /// The middle of those.
  Vec2 face_centre(Index face) const {
    const auto [from, to] = face_ends(face);
    return 0.5 * (from + to);
  }
  /// Out of cells[0], and as long as the face, in metres.
  Vec2 face_normal(Index face) const {
    return -turn_left(metric.displacement(points[faces[face].nodes[0]], points[faces[face].nodes[1]]));
  }
  /// From the cell's centre to the point, in metres.
  Vec2 offset(Index cell, Vec2 point) const {
    return scaled(metric.nearest_image(point, centres[cell]) - centres[cell], metric.scale(centres[cell]));
  }
};

/// The sum of term(cell) over the owned cells of all ranks, with little round-off. Collective.
template <typename Term> double sum_over_cells(const Grid &grid, const Term &term) {
  Sum sum;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) sum += term(cell);
  return mpi::sum(sum.value());
}

/// Finds the faces, given the tag of each entry of cell_nodes that lies on the boundary.
void connect_faces(Grid &grid, const std::vector<std::pair<Index, EdgeTag>> &tags);
/// Fills in the centres and areas.
void measure_cells(Grid &grid);

} // namespace shoal
