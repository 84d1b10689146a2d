#include "mesh/readers/mesh_parts.h"
#include "base/parallel/consensus.h"

namespace shoal {
namespace {

/// Gives `mesh` the points that its cells and edges name, from the ranks that have read them, and makes those name them
/// by their places in it. Returns their numbers in the file. Collective.
std::vector<Index> fetch_points(const MeshSlice &slice, CoarseMesh &mesh) {
  const auto for_names = [&](const auto &use) {
    for (CoarseMesh::Cell &cell : mesh.cells)
      for (Index k = 0; k < n_corners(cell); ++k) use(cell[k]);
    for (CoarseMesh::Edge &edge : mesh.edges)
      for (Index *end : {&edge.first, &edge.second}) use(*end);
  };
  KeyMap places(mesh.cells.size() / 2);
  std::vector<Index> numbers;
  for_names([&](Index &name) {
    const Index place = places.insert(name, static_cast<Index>(numbers.size()));
    if (place == numbers.size()) numbers.push_back(name);
    name = place;
  });
  mpi::ByRank<Index> questions;
  for (const Index number : numbers) questions[holder_of(number, slice.points_in_order)].push_back(number);
  const auto answer = [&, first = share_of(slice.points_in_order).begin](int /*rank*/,
                                                                         const std::vector<Index> &asked) {
    std::vector<Vertex> vertices;
    for (const Index number : asked)
      vertices.push_back({number, slice.points[number - first], slice.bed[number - first]});
    return vertices;
  };
  mesh.points.resize(numbers.size());
  mesh.bed.resize(numbers.size());
  for (const auto &[rank, vertices] : mpi::ask<Vertex>(std::move(questions), answer))
    for (const Vertex &vertex : vertices) {
      mesh.points[places.find(vertex.key)] = vertex.point;
      mesh.bed[places.find(vertex.key)] = vertex.bed;
    }
  return numbers;
}

/// Turns the slice's cells anticlockwise, and returns their centres. Nothing if a cell is flat or repeated, or if the
/// longitudes jump. Collective.
std::optional<std::vector<Vec2>> orient(MeshSlice &slice, bool is_geographic,
                                        const std::function<void(CoarseMesh &)> &place) {
  MeshFile near;
  near.cells = slice.cells;
  const std::vector<Index> numbers = fetch_points(slice, near);
  const std::vector<Vec2> as_read = near.points;
  bool is_sound = !is_geographic || (unwrap_longitudes(near) && near.points == as_read);
  try {
    orient_cells(near);
    place(near);
  } catch (const InputError &) {
    is_sound = false;
  }
  if (mpi::any(!is_sound || near.cells.size() < slice.cells.size())) return std::nullopt;
  std::vector<Vec2> centres(near.cells.size());
  for (Index c = 0; c < centres.size(); ++c) {
    centres[c] = near.centre(near.cells[c]);
    for (Index k = 0; k < 3; ++k) slice.cells[c][k] = numbers[near.cells[c][k]];
  }
  return centres;
}

/// The edges that only one cell has, in the order of label_outline(). Nothing if cells overlap. Collective.
std::optional<std::vector<std::array<Index, 2>>> outline_of(const MeshSlice &slice) {
  struct Side {
    Index from, to, cell;
    std::pair<Index, Index> edge() const { return std::minmax(from, to); }
  };
  // Both sides of an edge meet on the rank that has read its lower point.
  mpi::ByRank<Side> outgoing;
  Index number = share_of(slice.total_cells).begin;
  for (const CoarseMesh::Cell &cell : slice.cells) {
    for (Index k = 0; k < 3; ++k) {
      const Side side{cell[k], next_corner(cell, k), number};
      outgoing[holder_of(side.edge().first, slice.points_in_order)].push_back(side);
    }
    ++number;
  }
  std::vector<Side> sides;
  for (auto &[rank, incoming] : mpi::deliver(std::move(outgoing)))
    std::ranges::copy(std::exchange(incoming, {}), std::back_inserter(sides));
  std::ranges::sort(sides, {}, [](const Side &side) { return std::pair(side.edge(), side.from); });
  const auto is_same = [](const Side &a, const Side &b) { return a.from == b.from && a.to == b.to; };
  if (mpi::any(std::ranges::adjacent_find(sides, is_same) != sides.end())) return std::nullopt;

  std::vector<Side> lone;
  for (std::size_t k = 0; k < sides.size(); ++k)
    if (k + 1 < sides.size() && sides[k].edge() == sides[k + 1].edge()) ++k;
    else lone.push_back(sides[k]);
  lone = mpi::joined(mpi::all_gather(lone));
  std::ranges::sort(lone, {}, [](const Side &side) { return std::pair(side.from, side.cell); });
  std::vector<std::array<Index, 2>> outline;
  for (const Side &side : lone) outline.push_back({side.from, side.to});
  return outline;
}

} // namespace

std::optional<std::pair<CoarseMesh, Mesh::Part>> read_mesh_part(const Path &path, bool is_geographic,
                                                                const BoundaryLabel &rest,
                                                                const std::function<void(CoarseMesh &)> &place) {
  std::optional<MeshSlice> slice = is_adcirc_mesh(path) ? read_adcirc_slice(path) : std::nullopt;
  if (!slice) return std::nullopt;
  const auto centres = orient(*slice, is_geographic, place);
  const auto outline = centres ? outline_of(*slice) : std::nullopt;
  if (!outline) return std::nullopt;
  label_outline(*slice, *outline, rest);

  const Range share = share_of(slice->total_cells);
  CoarseMesh own{{}, {}, {}, {}, slice->edges, slice->boundaries, slice->weirs};
  own.cells = sort_across_ranks(slice->cells, *centres, share.begin, slice->total_cells);
  Mesh::Part part{share.begin, slice->total_cells, slice->points_in_order, fetch_points(*slice, own)};
  place(own);
  return std::pair(std::move(own), std::move(part));
}

} // namespace shoal
