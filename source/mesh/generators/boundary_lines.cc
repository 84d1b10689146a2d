// Lines that name stretches of a mesh's boundary.

#include "geometry/spatial_index.h"
#include "input/grids/lattice.h"
#include "mesh/generators/gis.h"
#include <shoal/base/text.h>

#include <boost/pending/disjoint_sets.hpp>
#include <fmt/core.h>

namespace shoal {
namespace {

/// An edge runs across a line, and not along it, if the cosine between them is below this.
constexpr double least_cosine = 0.25;

struct BoundaryEdge {
  Vec2 middle, direction;
  /// The longest edge of its cell.
  double reach;
  /// Of the ring that it is part of.
  Index ring = 0;
};

/// In the order of the mesh's edges, which run as their cells do.
std::vector<BoundaryEdge> boundary_edges(const Mesh &mesh) {
  const CoarseMesh &coarse = mesh.coarse;
  std::vector<BoundaryEdge> edges;
  KeyMap indices(coarse.edges.size());
  for (const CoarseMesh::Edge &edge : coarse.edges) {
    const Vec2 a = mesh.mapped(coarse.points[edge.first]);
    const Vec2 b = mesh.mapped(coarse.points[edge.second]);
    indices.insert(pair_key(edge.first, edge.second), edges.size());
    edges.push_back({0.5 * (a + b), (b - a) / norm(b - a), norm(b - a)});
  }
  for (const CoarseMesh::Cell &cell : coarse.cells)
    for (Index k = 0, n = n_corners(cell); k < n; ++k) {
      const Index e = indices.find(pair_key(cell[k], cell[(k + 1) % n]));
      for (Index m = 0; m < n && e != no_index; ++m)
        edges[e].reach = std::max(
            edges[e].reach, norm(mesh.mapped(coarse.points[cell[m]]) - mesh.mapped(coarse.points[cell[(m + 1) % n]])));
    }
  boost::disjoint_sets_with_storage<> rings(coarse.edges.size());
  KeyMap first_at(coarse.edges.size());
  for (Index e = 0; e < edges.size(); ++e)
    for (const Index end : {coarse.edges[e].first, coarse.edges[e].second}) rings.union_set(first_at.insert(end, e), e);
  for (Index e = 0; e < edges.size(); ++e) edges[e].ring = static_cast<Index>(rings.find_set(e));
  return edges;
}

struct Approach {
  double distance = infinity;
  /// The edge lies beside the line, and neither past its ends nor across it.
  bool is_alongside = false;
};

Approach approach(const BoundaryEdge &edge, const std::vector<Vec2> &line) {
  Approach nearest;
  const bool is_ring = line.front() == line.back();
  for (std::size_t k = 1; k < line.size(); ++k) {
    const double distance = distance_to_segment(edge.middle, line[k - 1], line[k]);
    if (distance >= nearest.distance) continue;
    const double part = part_along(edge.middle, line[k - 1], line[k]);
    const bool is_past_end = !is_ring && ((k == 1 && part < 0) || (k + 1 == line.size() && part > 1));
    const Vec2 along = line[k] - line[k - 1];
    nearest = {distance, !is_past_end && std::abs(dot(along, edge.direction)) > least_cosine * norm(along)};
  }
  return nearest;
}

/// Those alongside it; or for a line that is too short to have any, or only crosses the boundary, the nearest.
std::vector<std::pair<Index, double>> edges_near(const std::vector<Vec2> &line, const std::vector<BoundaryEdge> &edges,
                                                 const BoxIndex &boxes) {
  Extent extent;
  for (const Vec2 point : line) extent.enclose(point);
  std::vector<std::pair<Index, double>> alongside;
  std::vector<std::pair<Index, double>> nearest;
  for (const Index e : boxes.meeting(extent)) {
    const auto [distance, is_alongside] = approach(edges[e], line);
    if (distance > edges[e].reach) continue;
    if (is_alongside) alongside.emplace_back(e, distance);
    if (nearest.empty() || distance < nearest[0].second) nearest = {{e, distance}};
  }
  if (alongside.empty()) return nearest;
  // A building's walls may be within a cell too. So an edge gives way to a nearer one of another ring.
  std::vector<std::pair<Index, double>> kept;
  std::ranges::copy_if(alongside, std::back_inserter(kept), [&](const auto &own) {
    const BoundaryEdge &edge = edges[own.first];
    return std::ranges::none_of(alongside, [&](const auto &other) {
      const BoundaryEdge &rival = edges[other.first];
      return rival.ring != edge.ring && other.second < own.second &&
             norm(rival.middle - edge.middle) < own.second + rival.reach;
    });
  });
  return kept;
}

} // namespace

void name_boundaries(Mesh &mesh) {
  CoarseMesh &coarse = mesh.coarse;
  const Section &section = mesh.settings.section;
  const std::vector<BoundaryEdge> edges = boundary_edges(mesh);
  std::vector<Extent> reaches;
  for (const BoundaryEdge &edge : edges) reaches.push_back(box_round(edge.middle, edge.middle, edge.reach));
  const BoxIndex boxes(reaches);
  std::vector<double> distances(edges.size(), infinity);
  for (LineFeature line : mesh.settings.gis->boundary_lines) {
    for (Vec2 &point : line.points)
      if (mesh.settings.metric.geographic) point.x = longitude_near(point.x, edges[0].middle.x);
    const auto near = edges_near(line.points, edges, boxes);
    if (near.empty())
      section.fail("Boundary lines", fmt::format("has '{}', from ({:.9g}, {:.9g}), which is not within a cell of the "
                                                 "mesh's boundary. Draw it along the outline.",
                                                 line.name, line.points[0].x, line.points[0].y));
    const auto known = std::ranges::find(coarse.boundaries, folded(line.name),
                                         [](const BoundaryLabel &label) { return folded(label.name); });
    const int id = known == coarse.boundaries.end() ? coarse.add_boundary({line.name})
                                                    : static_cast<int>(known - coarse.boundaries.begin());
    for (const auto &[e, distance] : near)
      if (distance < distances[e] && coarse.edges[e].tag.weir < 0) {
        distances[e] = distance;
        coarse.edges[e].tag.boundary = id;
      }
  }
  label_outline(coarse, {"edge"}, section.where("Boundary lines"));
}

} // namespace shoal
