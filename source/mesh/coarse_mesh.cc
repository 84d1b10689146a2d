#include "input/text/text_file.h"
#include "mesh/readers/mesh_parts.h"
#include <shoal/base/arrays.h>
#include <shoal/base/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace shoal {
namespace {

/// Twice the area of the triangle of corner k and its neighbours; negative at a reflex corner.
double corner_area(const CoarseMesh &mesh, const CoarseMesh::Cell &cell, Index k) {
  const Index n = n_corners(cell);
  const Vec2 corner = mesh.points[cell[k]];
  return cross(mesh.points[next_corner(cell, k)] - corner, mesh.points[cell[k == 0 ? n - 1 : k - 1]] - corner);
}

bool is_in_order(const std::vector<double> &labels, double label) {
  return label >= 1 && label <= static_cast<double>(labels.size()) &&
         labels[static_cast<std::size_t>(label) - 1] == label;
}

} // namespace

void bisect(std::span<PlacedCell> cells) {
  constexpr std::size_t leaf_size = 64;
  if (cells.size() <= leaf_size) {
    std::ranges::sort(cells, {}, &PlacedCell::number);
    return;
  }
  Vec2 low = cells[0].centre;
  Vec2 high = low;
  for (const auto &[centre, number] : cells) {
    low = {std::min(low.x, centre.x), std::min(low.y, centre.y)};
    high = {std::max(high.x, centre.x), std::max(high.y, centre.y)};
  }
  const auto axis = longer_axis(high - low);
  const std::size_t half = cells.size() / 2;
  std::nth_element(cells.data(), &cells[half], cells.data() + cells.size(), [axis](const auto &a, const auto &b) {
    return a.centre.*axis < b.centre.*axis || (a.centre.*axis == b.centre.*axis && a.number < b.number);
  });
  bisect(cells.first(half));
  bisect(cells.subspan(half));
}

Vec2 CoarseMesh::centre(const Cell &cell) const {
  Vec2 sum;
  for (Index k = 0; k < n_corners(cell); ++k) sum += points[cell[k]];
  return sum / n_corners(cell);
}

void MeshFile::add_point(double label, Vec2 point, double elevation, const Location &where) {
  const auto index = static_cast<Index>(points.size());
  // Only the points that are out of their order need the map.
  const Key key = scramble(std::bit_cast<Key>(label));
  if (label == index + 1 ? indices.contains(key) : is_in_order(labels, label) || indices.insert(key, index) != index)
    throw InputError(where, fmt::format("node {} is listed twice. Give each node its own number.", label));
  labels.push_back(label);
  points.push_back(point);
  bed.push_back(elevation);
}

Index MeshFile::point_index(double label, const Location &where) const {
  const bool is_counted = label >= 1 && label <= static_cast<double>(points_in_order) && label == std::floor(label);
  if (is_counted || is_in_order(labels, label)) return static_cast<Index>(label) - 1;
  const Index index = indices.find(scramble(std::bit_cast<Key>(label)));
  if (index == no_index)
    throw InputError(where,
                     fmt::format("node {} is not in the node table. Correct the number, or add the node.", label));
  return index;
}

bool is_adcirc_mesh(const Path &path) {
  const std::string extension = lower_case(path.extension().string());
  return extension == ".14" || extension == ".grd" || extension == ".gr3" || extension == ".ll";
}

MeshFile read_mesh(const Path &path, const Location &cited, bool is_geographic, GeneratedMesh *generated) {
  require_file(path, cited);
  const std::string extension = lower_case(path.extension().string());
  MeshFile mesh;
  if (extension == ".msh" || extension == ".geo") mesh = read_gmsh_mesh(path, cited, generated);
  else if (extension == ".2dm") mesh = read_sms_mesh(path, cited);
  else if (is_adcirc_mesh(path)) mesh = read_adcirc_mesh(path, cited);
  else
    throw InputError(cited, "cannot tell the format of " + path.string() +
                                ". Its name must end in .msh, .geo, .14, .grd, .gr3 or .2dm.");
  mesh.path = path.string();
  if (mesh.cells.empty())
    throw InputError({mesh.path},
                     "the mesh has no triangles or quadrilaterals. Mesh its surface, and export that too.");
  if (is_geographic && !unwrap_longitudes(mesh))
    throw InputError({mesh.path}, "the mesh holds a pole, or goes round the globe. Only regions can be run: cut the "
                                  "mesh so that it does neither.");
  orient_cells(mesh);
  return mesh;
}

void orient_cells(MeshFile &mesh) {
  // Each point heads a chain of the cells whose lowest corner it is.
  std::vector<Index> head(mesh.points.size(), no_index);
  std::vector<Index> chain(mesh.cells.size());
  Index kept = 0;
  for (Index c = 0; c < mesh.cells.size(); ++c) {
    CoarseMesh::Cell cell = mesh.cells[c];
    // Some programs write a triangle as a quadrilateral with a corner repeated.
    if (cell[3] == cell[0] || cell[3] == cell[2]) cell[3] = no_index;
    const Index n = n_corners(cell);
    const double area = corner_area(mesh, cell, 0) + (n == 4 ? corner_area(mesh, cell, 2) : 0);
    if (area < 0) std::reverse(cell.begin() + 1, cell.begin() + n);
    Index convex = 0;
    for (Index k = 0; k < n; ++k) {
      const Vec2 edge = mesh.points[next_corner(cell, k)] - mesh.points[cell[k]];
      convex += corner_area(mesh, cell, k) > 1e-12 * dot(edge, edge) ? 1 : 0;
    }
    if (convex < 3)
      throw InputError({mesh.path, mesh.cell_lines.empty() ? 0 : mesh.cell_lines[c]},
                       fmt::format("the cell at ({:.8g}, {:.8g}) is flat or twisted. Correct its nodes, or remove it.",
                                   mesh.centre(cell).x, mesh.centre(cell).y));
    Index &first = head[*std::ranges::min_element(cell)];
    Index same = first;
    while (same != no_index && !std::ranges::is_permutation(mesh.cells[same], cell)) same = chain[same];
    if (same != no_index) continue;
    chain[kept] = std::exchange(first, kept);
    mesh.cells[kept++] = cell;
  }
  mesh.cells.resize(kept);
}

void label_outline(CoarseMesh &mesh, const BoundaryLabel &rest, const Location &where) {
  const Lists next = Lists::collect(mesh.points.size(), [&](const auto &add) {
    for (const auto &cell : mesh.cells)
      for (Index k = 0; k < n_corners(cell); ++k) add(cell[k], next_corner(cell, k));
  });
  std::vector<std::array<Index, 2>> outline;
  for (Index a = 0; a < next.size(); ++a)
    for (const Index b : next[a]) {
      if (std::count(next[a].begin(), next[a].end(), b) > 1)
        throw InputError(where, fmt::format("cells overlap at ({:.8g}, {:.8g}). Repair the mesh there.",
                                            mesh.points[a].x, mesh.points[a].y));
      if (std::count(next[b].begin(), next[b].end(), a) == 0) outline.push_back({a, b});
    }
  label_outline(mesh, outline, rest);
}

void label_outline(CoarseMesh &mesh, const std::vector<std::array<Index, 2>> &outline, const BoundaryLabel &rest) {
  KeyMap tagged(mesh.edges.size());
  for (Index e = 0; e < mesh.edges.size(); ++e) tagged.insert(pair_key(mesh.edges[e].first, mesh.edges[e].second), e);
  const int rest_id = mesh.add_boundary(rest);
  std::vector<CoarseMesh::Edge> edges;
  std::map<int, int> new_ids;
  for (const auto [a, b] : outline) {
    const Index e = tagged.find(pair_key(a, b));
    edges.push_back({a, b, e == no_index ? EdgeTag{rest_id} : mesh.edges[e].tag});
    new_ids[edges.back().tag.boundary] = 0;
  }
  const std::vector<BoundaryLabel> labels = std::exchange(mesh.boundaries, {});
  for (auto &[old_id, new_id] : new_ids) new_id = mesh.add_boundary(labels[old_id]);
  for (auto &edge : edges) edge.tag.boundary = new_ids[edge.tag.boundary];
  mesh.edges = edges;
}

bool has_only_convex_quadrilaterals(const CoarseMesh &mesh) {
  for (const auto &cell : mesh.cells)
    for (Index k = 0; k < 4; ++k)
      if (n_corners(cell) == 3 || corner_area(mesh, cell, k) <= 1e-9 * corner_area(mesh, cell, (k + 2) % 4))
        return false;
  return true;
}

void cut_into_triangles(CoarseMesh &mesh) {
  if (std::ranges::all_of(mesh.cells, [](const auto &cell) { return n_corners(cell) == 3; })) return;
  std::vector<CoarseMesh::Cell> triangles;
  triangles.reserve(2 * mesh.cells.size());
  for (const auto &cell : mesh.cells) {
    if (n_corners(cell) == 3) {
      triangles.push_back(cell);
      continue;
    }
    const auto diagonal = [&](Index k) {
      const double one = corner_area(mesh, cell, k + 1);
      const double other = corner_area(mesh, cell, (k + 3) % 4);
      return std::min(one, other) > 1e-9 * std::max(one, other) ? norm(mesh.points[cell[k + 2]] - mesh.points[cell[k]])
                                                                : infinity;
    };
    const Index k = diagonal(1) < (1 - 1e-6) * diagonal(0) ? 1 : 0;
    triangles.push_back({cell[k], cell[k + 1], cell[k + 2], no_index});
    triangles.push_back({cell[k], cell[k + 2], cell[(k + 3) % 4], no_index});
  }
  mesh.cells = std::move(triangles);
}

void sort_cells(CoarseMesh &mesh) {
  std::vector<PlacedCell> order(mesh.cells.size());
  for (Index c = 0; c < order.size(); ++c) order[c] = {mesh.centre(mesh.cells[c]), c};
  bisect(order);
  std::vector<CoarseMesh::Cell> sorted(order.size());
  for (Index c = 0; c < order.size(); ++c) sorted[c] = mesh.cells[order[c].number];
  mesh.cells = std::move(sorted);
}

} // namespace shoal
