#pragma once

#include <shoal/base/arrays.h>
#include <shoal/base/mpi.h>
#include <shoal/mesh/mesh.h>

/// Reading a mesh so that no rank holds all of it.
namespace shoal {

/// A rank's even share of `count` things.
inline Range share_of(std::size_t count, int rank = mpi::rank()) {
  return {static_cast<Index>(count * rank / mpi::size()), static_cast<Index>(count * (rank + 1) / mpi::size())};
}
/// The rank whose share holds a thing.
inline int holder_of(Index thing, std::size_t count) {
  return static_cast<int>(((std::size_t{thing} + 1) * mpi::size() - 1) / count);
}

/// This rank's share of a fort.14's points and of its cells, and all its boundaries. Cells and edges have the file's
/// numbers of their points.
struct MeshSlice : MeshFile {
  std::size_t total_cells = 0;
};
/// Nothing unless the file is large, sound and all triangles, and its nodes count from 1. Collective.
std::optional<MeshSlice> read_adcirc_slice(const Path &path);
bool is_adcirc_mesh(const Path &path);

/// A cell with what sort_cells() orders it by: its centre, and its number in the file.
struct PlacedCell {
  Vec2 centre;
  Index number;
};
/// Orders a stretch of cells as sort_cells() does.
void bisect(std::span<PlacedCell> cells);
/// Whether that cuts a box across x or y.
inline double Vec2::*longer_axis(Vec2 size) { return size.x > size.y ? &Vec2::x : &Vec2::y; }

/// Gives this rank its share of all ranks' cells, in the order that sort_cells() would give them. `first` is the file's
/// number of its first cell. Collective.
std::vector<CoarseMesh::Cell> sort_across_ranks(const std::vector<CoarseMesh::Cell> &cells,
                                                const std::vector<Vec2> &centres, Index first, std::size_t total);

/// This rank's stretch of a mesh file's sorted cells, with the whole outline. `place` brings points and beds into the
/// mesh's coordinates. Nothing if the file needs mending or refusing, which only its whole reader does. Collective.
std::optional<std::pair<CoarseMesh, Mesh::Part>> read_mesh_part(const Path &path, bool is_geographic,
                                                                const BoundaryLabel &rest,
                                                                const std::function<void(CoarseMesh &)> &place);

} // namespace shoal
