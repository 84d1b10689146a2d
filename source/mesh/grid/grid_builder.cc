#include "mesh/grid/grid_builder.h"
#include "base/parallel/consensus.h"
#include "base/parallel/key_directory.h"
#include "mesh/periodic_sides.h"

#include <fmt/core.h>

namespace shoal {
namespace {

Index new_node(Grid &grid, const Vertex &vertex) {
  grid.points.push_back(vertex.point);
  grid.node_keys.push_back(vertex.key);
  grid.file_bed.push_back(vertex.bed);
  return grid.n_nodes() - 1;
}

template <typename T> void move_to(std::vector<T> &values, const std::vector<Index> &new_index) {
  std::vector<T> moved(values.size());
  for (Index i = 0; i < values.size(); ++i) moved[new_index[i]] = values[i];
  values = std::move(moved);
}

std::vector<Key> marked_keys(const std::vector<Key> &keys, const std::vector<bool> &is_marked) {
  std::vector<Key> result;
  for (Index i = 0; i < keys.size(); ++i)
    if (is_marked[i]) result.push_back(keys[i]);
  return result;
}

} // namespace

GridBuilder::GridBuilder(const Mesh &mesh, std::size_t expected_cells)
    : mesh(mesh), expected_nodes(mesh.has_triangles() ? expected_cells / 2 : expected_cells) {
  grid.metric = mesh.settings.metric;
  // With room for the ghosts and the outline. What is not used is never touched.
  const std::size_t cells = expected_cells + expected_cells / 8;
  grid.cell_nodes.entries.reserve((mesh.has_triangles() ? 3 : 4) * cells);
  grid.cell_nodes.start.reserve(cells);
  grid.cell_keys.reserve(cells);
  const std::size_t points = mesh.has_triangles() ? cells / 2 : cells;
  grid.points.reserve(points);
  grid.node_keys.reserve(points);
  grid.file_bed.reserve(points);
}

Index GridBuilder::node(const Vertex &vertex) {
  // Not before it is needed: the starting cells of a lone rank do without it.
  if (grid.points.empty()) nodes = KeyMap(expected_nodes);
  const Index index = nodes.insert(vertex.key, grid.n_nodes());
  return index == grid.n_nodes() ? new_node(grid, vertex) : index;
}

template <typename NodeAt, typename TagAt>
void GridBuilder::append(Key key, Index n_nodes, std::uint8_t hanging, const NodeAt &node_at, const TagAt &tag_at) {
  for (Index k = 0; k < n_nodes; ++k) {
    if (const EdgeTag tag = tag_at(k); tag.boundary >= 0) tags.emplace_back(grid.cell_nodes.entries.size(), tag);
    grid.cell_nodes.entries.push_back(node_at(k));
  }
  grid.cell_nodes.close_row();
  grid.cell_keys.push_back(key);
  grid.hanging.push_back(hanging);
}

void GridBuilder::add(const Element &element) {
  const auto node_at = [&](Index k) { return node(element.corners[k]); };
  append(element.key, element.n, 0, node_at, [&](Index k) { return element.tags[k]; });
}

void GridBuilder::add_starting_cell(Index cell) {
  if (starting_nodes.empty()) starting_nodes.assign(mesh.coarse.points.size(), no_index);
  const CoarseMesh::Cell &points = mesh.coarse.cells[cell];
  const auto node_at = [&](Index k) {
    Index &own = starting_nodes[mesh.part ? points[k] : mesh.number_of(points[k])];
    // Only ghosts need to find a node by its key.
    if (own == no_index) own = mpi::size() > 1 ? node(mesh.vertex(points[k])) : new_node(grid, mesh.vertex(points[k]));
    return own;
  };
  append(mesh.cell_key(cell), n_corners(points), 0, node_at,
         [&](Index k) { return mesh.tag(points[k], next_corner(points, k)); });
}

std::vector<bool> GridBuilder::rim() const {
  // Round an inner node, each neighbour is once the next vertex of a cell and once the previous one.
  std::vector<Key> balance(grid.n_nodes(), 0);
  for (Index cell = 0; cell < grid.n_cells(); ++cell) {
    const auto ring = grid.cell_nodes[cell];
    for (Index k = 0, before = ring.size() - 1; k < ring.size(); before = k++) {
      balance[ring[before]] += grid.node_keys[ring[k]];
      balance[ring[k]] -= grid.node_keys[ring[before]];
    }
  }
  return {balance.begin(), balance.end()};
}

std::vector<Vertex> GridBuilder::remote_midpoints(const std::vector<bool> &on_rim) const {
  if (mpi::size() == 1) return {};
  std::vector<Key> sought;
  for (Index cell = 0; cell < grid.n_cells(); ++cell) {
    const auto ring = grid.cell_nodes[cell];
    for (Index k = 0, before = ring.size() - 1; k < ring.size(); before = k++)
      if (on_rim[ring[before]] && on_rim[ring[k]])
        if (const Key middle = pair_key(grid.node_keys[ring[before]], grid.node_keys[ring[k]]); !nodes.contains(middle))
          sought.push_back(middle);
  }
  mpi::ByRank<Key> orders;
  for (const KeyDirectory::Match &match : KeyDirectory(marked_keys(grid.node_keys, on_rim)).find(sought))
    orders[match.rank].push_back(sought[match.sought]);
  const auto vertices_of = [&](int /*rank*/, const std::vector<Key> &keys) {
    std::vector<Vertex> vertices;
    for (const Key key : keys) vertices.push_back(vertex(nodes.find(key)));
    return vertices;
  };
  std::vector<Vertex> result;
  for (const auto &[rank, vertices] : mpi::ask<Vertex>(std::move(orders), vertices_of))
    result.insert(result.end(), vertices.begin(), vertices.end());
  return result;
}

void GridBuilder::insert_hanging_nodes() {
  const std::vector<bool> on_rim = rim();
  const std::vector<Vertex> midpoints = remote_midpoints(on_rim);
  KeyMap remote(midpoints.size());
  for (Index i = 0; i < midpoints.size(); ++i) remote.insert(midpoints[i].key, i);
  Lists rings;
  rings.entries.reserve(grid.cell_nodes.entries.size() * 9 / 8);
  auto tag = tags.begin();
  for (Index cell = 0; cell < grid.n_cells(); ++cell) {
    const auto ring = grid.cell_nodes[cell];
    for (Index k = 0; k < ring.size(); ++k) {
      if (tag != tags.end() && tag->first == grid.cell_nodes.start[cell] + k)
        (tag++)->first = static_cast<Index>(rings.entries.size());
      const Index a = ring[k];
      const Index b = ring[k + 1 == ring.size() ? 0 : k + 1];
      rings.entries.push_back(a);
      if (!on_rim[a] || !on_rim[b]) continue;
      if (const Key middle = pair_key(grid.node_keys[a], grid.node_keys[b]);
          nodes.contains(middle) || remote.contains(middle)) {
        grid.hanging[cell] |= 1U << (rings.entries.size() - rings.start.back());
        rings.entries.push_back(nodes.contains(middle) ? nodes.find(middle) : node(midpoints[remote.find(middle)]));
      }
    }
    rings.close_row();
  }
  grid.cell_nodes = std::move(rings);
}

void GridBuilder::add_ghosts() {
  const std::vector<Key> rim_keys = marked_keys(grid.node_keys, rim());
  const std::vector<KeyDirectory::Match> matches = KeyDirectory(rim_keys).find(rim_keys);
  const Lists sharers = Lists::collect(grid.n_nodes(), [&](const auto &add) {
    for (const KeyDirectory::Match &match : matches)
      if (match.rank != mpi::rank()) add(nodes.find(rim_keys[match.sought]), match.rank);
  });
  mpi::ByRank<Polygon> outgoing;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    const auto ring = grid.cell_nodes[cell];
    for (const Index shared : ring)
      for (const Index rank : sharers[shared]) {
        std::vector<Polygon> &list = outgoing[static_cast<int>(rank)];
        if (!list.empty() && list.back().key == grid.cell_keys[cell]) continue;
        Polygon &polygon = list.emplace_back(Polygon{grid.cell_keys[cell], ring.size(), grid.hanging[cell], {}, {}});
        for (Index k = 0; k < ring.size(); ++k) polygon.vertices[k] = vertex(ring[k]);
        const Index first = grid.cell_nodes.start[cell];
        auto tag =
            std::partition_point(tags.begin(), tags.end(), [&](const auto &entry) { return entry.first < first; });
        for (; tag != tags.end() && tag->first < first + ring.size(); ++tag)
          polygon.tags[tag->first - first] = tag->second;
      }
  }
  for (const auto &[rank, polygons] : mpi::deliver(std::move(outgoing)))
    for (const Polygon &polygon : polygons)
      append(
          polygon.key, polygon.n, polygon.hanging, [&](Index k) { return node(polygon.vertices[k]); },
          [&](Index k) { return polygon.tags[k]; });

  // A shared node belongs to the lowest rank.
  const auto is_owned = [&](Index i) {
    return i < sharers.size() && (sharers[i].size() == 0 || static_cast<int>(sharers[i][0]) > mpi::rank());
  };
  std::vector<Index> new_index(grid.n_nodes());
  Index count = 0;
  for (const bool owned : {true, false}) {
    grid.n_owned_nodes = count;
    for (Index i = 0; i < grid.n_nodes(); ++i)
      if (is_owned(i) == owned) new_index[i] = count++;
  }
  move_to(grid.points, new_index);
  move_to(grid.node_keys, new_index);
  move_to(grid.file_bed, new_index);
  for (Index &entry : grid.cell_nodes.entries) entry = new_index[entry];
}

void GridBuilder::perturb(const std::vector<bool> &is_fixed) {
  std::vector<double> reach(grid.n_nodes(), infinity);
  for (const Grid::Face &face : grid.faces) {
    const Vec2 from = grid.points[face.nodes[0]];
    const double length = norm(grid.metric.nearest_image(grid.points[face.nodes[1]], from) - from);
    for (const Index end : face.nodes) reach[end] = std::min(reach[end], face.cells[1] == no_index ? 0 : length);
  }
  for (Index i = 0; i < grid.n_owned_nodes; ++i) {
    if (is_fixed[i]) continue;
    const double angle =
        2 * pi * std::ldexp(static_cast<double>(scramble(grid.node_keys[i] + mesh.settings.seed)), -64);
    grid.points[i] += mesh.settings.perturbation * reach[i] * Vec2{std::cos(angle), std::sin(angle)};
  }
  grid.node_exchange.update(grid.points);
}

Grid GridBuilder::finish(bool may_have_hanging_nodes) {
  if (may_have_hanging_nodes) insert_hanging_nodes();
  grid.n_owned_cells = grid.n_cells();
  grid.n_owned_nodes = grid.n_nodes();
  if (mpi::size() > 1) add_ghosts();
  nodes = KeyMap();
  starting_nodes = std::vector<Index>();
  if (mesh.coarse.bed.empty()) grid.file_bed = std::vector<double>();
  grid.node_exchange = Exchange(grid.node_keys, grid.n_owned_nodes);
  grid.cell_exchange = Exchange(grid.cell_keys, grid.n_owned_cells);
  grid.total_cells = mpi::sum(grid.n_owned_cells);
  grid.total_nodes = mpi::sum(grid.n_owned_nodes);
  connect_faces(grid, tags);
  std::vector<bool> is_on_seam;
  if (mesh.settings.perturbation > 0)
    for (const Vec2 point : grid.points)
      is_on_seam.push_back(periodic_side(mesh.settings, point, 0) >= 0 || periodic_side(mesh.settings, point, 1) >= 0);
  for (Vec2 &point : grid.points) point = mesh.mapped(on_lower_sides(mesh.settings, point));
  if (mesh.settings.perturbation > 0) perturb(is_on_seam);
  measure_cells(grid);
  for (Index cell = 0; cell < grid.n_cells(); ++cell)
    if (const Vec2 corner = grid.points[grid.cell_nodes[cell][0]]; !(grid.areas[cell] > 0))
      throw InputError(
          mesh.settings.section.where(),
          fmt::format("the cell at ({:.8g}, {:.8g}) is turned inside out. Soften the map, perturbation or circles.",
                      corner.x, corner.y));
  return std::move(grid);
}

} // namespace shoal
