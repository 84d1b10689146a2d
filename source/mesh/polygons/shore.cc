#include "mesh/polygons/shore.h"

namespace shoal {
namespace {

/// A new edge keeps this part of its length away from other vertices.
constexpr double clearance = 1e-3;

/// True if two segments cross inside both.
bool are_crossing(Vec2 a, Vec2 b, Vec2 c, Vec2 d) {
  const auto straddles = [](Vec2 from, Vec2 to, Vec2 one, Vec2 other) {
    const double left = cross(to - from, one - from);
    const double right = cross(to - from, other - from);
    return left * right < 0 && std::min(std::abs(left), std::abs(right)) > 1e-10 * dot(to - from, to - from);
  };
  return straddles(a, b, c, d) && straddles(c, d, a, b);
}

} // namespace

Shore::Shore(const std::vector<Frame::Polygon> &polygons) {
  for (const Frame::Polygon &polygon : polygons)
    for (std::size_t r = 0; r < polygon.size(); ++r) {
      Frame::Line ring = polygon[r];
      if ((signed_area(ring) > 0) != (r == 0)) std::ranges::reverse(ring);
      const Index first = size();
      const auto n = static_cast<Index>(ring.size() - 1);
      for (Index k = 0; k < n; ++k) vertices.push_back({ring[k], first + (k + n - 1) % n, first + (k + 1) % n});
    }
  reindex();
}

std::vector<Frame::Polygon> Shore::polygons() const {
  std::vector<Frame::Line> rings;
  std::vector<bool> is_taken(size());
  for (Index first = 0; first < size(); ++first) {
    Frame::Line ring;
    for (Index v = first; !vertices[v].is_removed && !is_taken[v]; v = vertices[v].after) {
      is_taken[v] = true;
      const Vec2 point = vertices[v].point;
      if (!vertices[v].is_added || distance_to_segment(point, before(v), after(v)) > 1e-9 * norm(after(v) - before(v)))
        ring.push_back(point);
    }
    if (ring.size() < 3) continue;
    ring.push_back(ring[0]);
    rings.push_back(std::move(ring));
  }
  return polygons_of(std::move(rings));
}

void Shore::reindex() {
  std::vector<Extent> all;
  edge_of_box.clear();
  for (Index v = 0; v < size(); ++v) {
    if (vertices[v].is_removed) continue;
    all.push_back(box_round(vertices[v].point, after(v)));
    edge_of_box.push_back(v);
  }
  boxes = BoxIndex(all);
}

std::vector<Index> Shore::edges_near(const Extent &box) const {
  std::vector<Index> edges;
  for (const Index found : boxes.meeting(box))
    if (!vertices[edge_of_box[found]].is_removed) edges.push_back(edge_of_box[found]);
  std::ranges::sort(edges);
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  return edges;
}

void Shore::link(Index from, Index to) {
  vertices[from].after = to;
  vertices[to].before = from;
  boxes.add(box_round(vertices[from].point, vertices[to].point));
  edge_of_box.push_back(from);
}

void Shore::split(Index edge, int pieces) {
  const Vertex start = vertices[edge];
  const Vec2 along = after(edge) - start.point;
  for (int k = 1; k < pieces; ++k) {
    vertices.push_back({start.point + 1. * k / pieces * along, no_index, no_index, true});
    link(std::exchange(edge, size() - 1), size() - 1);
  }
  link(edge, start.after);
}

bool Shore::is_clear(const std::vector<Vec2> &corners, const std::vector<Index> &own,
                     std::initializer_list<std::size_t> new_sides) const {
  Extent box;
  for (const Vec2 corner : corners) box.enclose(corner);
  const auto side = [&](std::size_t k) { return std::pair(corners[k], corners[(k + 1) % corners.size()]); };
  const auto is_in_way = [&](Index edge) {
    const Vec2 point = vertices[edge].point;
    const bool is_other = std::ranges::count(own, edge) == 0;
    for (const std::size_t k : new_sides)
      if (const auto [a, b] = side(k); are_crossing(a, b, point, after(edge)) ||
                                       (is_other && distance_to_segment(point, a, b) < clearance * norm(b - a)))
        return true;
    bool is_inside = false;
    for (std::size_t k = 0; k < corners.size() && is_other; ++k)
      if (const auto [a, b] = side(k);
          (a.y > point.y) != (b.y > point.y) && (cross(a - point, b - point) > 0) == (b.y > a.y))
        is_inside = !is_inside;
    return is_inside;
  };
  return std::ranges::none_of(edges_near(box_round(box.lower, box.upper, clearance * norm(box.size()))), is_in_way);
}

bool Shore::move(Index vertex, Vec2 point) {
  const Index from = vertices[vertex].before;
  const Index to = vertices[vertex].after;
  const std::vector corners{before(vertex), vertices[vertex].point, after(vertex), point};
  if (!is_clear(corners, {from, vertex, to}, {}) ||
      std::ranges::any_of(edges_near(extent_of({{corners}})), [&](Index edge) {
        return edge != from && edge != vertex &&
               (are_crossing(corners[0], point, vertices[edge].point, after(edge)) ||
                are_crossing(point, corners[2], vertices[edge].point, after(edge)));
      }))
    return false;
  vertices[vertex].point = point;
  link(from, vertex);
  link(vertex, to);
  return true;
}

bool Shore::remove(Index vertex) {
  const Index from = vertices[vertex].before;
  const Index to = vertices[vertex].after;
  if (!is_clear({before(vertex), vertices[vertex].point, after(vertex)}, {from, vertex, to}, {2})) return false;
  vertices[vertex].is_removed = true;
  if (vertices[to].after == from) vertices[from].is_removed = vertices[to].is_removed = true;
  else link(from, to);
  return true;
}

bool Shore::collapse(Index edge, Vec2 point) {
  const Index from = vertices[edge].before;
  const Index end = vertices[edge].after;
  const Index to = vertices[end].after;
  if (to == from ||
      !is_clear({before(edge), vertices[edge].point, after(edge), after(end), point}, {from, edge, end, to}, {3, 4}))
    return false;
  vertices[edge].point = point;
  vertices[end].is_removed = true;
  link(from, edge);
  link(edge, to);
  return true;
}

bool Shore::dam(Index edge, Index other) {
  const std::vector ends{edge, vertices[edge].after, other, vertices[other].after};
  const std::vector corners{vertices[edge].point, after(edge), vertices[other].point, after(other)};
  // Two edges that meet have only a triangle between them.
  for (const std::size_t k : {1, 3})
    if (ends[k] == ends[(k + 1) % 4])
      return cross(corners[k] - before(ends[k]), after(ends[k]) - corners[k]) > 0 && remove(ends[k]);
  const bool is_water = cross(corners[2] - corners[0], corners[3] - corners[1]) > 0;
  if (!is_water || !is_clear(corners, ends, {1, 3}) || are_crossing(corners[1], corners[2], corners[3], corners[0]))
    return false;
  for (const std::size_t k : {0, 2}) {
    const Index to = ends[(k + 3) % 4];
    if (vertices[to].after == ends[k]) vertices[to].is_removed = vertices[ends[k]].is_removed = true;
    else link(ends[k], to);
  }
  return true;
}

} // namespace shoal
