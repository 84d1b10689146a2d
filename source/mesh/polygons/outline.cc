#include "mesh/polygons/outline.h"

#include <set>

namespace shoal {
namespace {

// As parts of the cell size:
/// A vertex that makes an edge shorter than this is dropped, if that moves the line by less than `thinning`.
constexpr double short_edge = 0.25;
constexpr double thinning = 0.02;
/// A line is joined to what is nearer than this.
constexpr double joining = 0.1;

} // namespace

Outline::Outline(const std::vector<PolygonIndex::Polygon> &polygons, const std::vector<Line> &lines,
                 const std::vector<Vec2> &marks, const std::function<double(Vec2)> &cell_size)
    : cell_size(cell_size) {
  add_edges(polygons);
  for (const Vec2 mark : marks)
    if (const auto near = foot(mark, cell_size(mark))) snapped(near->first, short_edge * cell_size(near->first));

  const std::vector<Segment> segments = segments_of(lines);
  add_crossings(segments);

  make_regions(polygons, segments);
}

void Outline::add_edges(const std::vector<PolygonIndex::Polygon> &polygons) {
  for (const PolygonIndex::Polygon &polygon : polygons)
    for (const Line &ring : polygon) {
      const auto corner = [&](Vec2 point) {
        const std::vector<Index> same = point_boxes.meeting({point, point});
        return same.empty() ? add(point) : same[0];
      };
      for (std::size_t k = 1; k < ring.size(); ++k) {
        edges.push_back({corner(ring[k - 1]), corner(ring[k])});
        edge_boxes.add(box_round(ring[k - 1], ring[k]));
      }
    }
  on_edges.resize(edges.size());
}

std::vector<Outline::Segment> Outline::segments_of(const std::vector<Line> &lines) {
  std::vector<Segment> segments;
  for (const Line &line : lines) {
    Index before = no_index;
    for (const Vec2 point : thinned(line, cell_size)) {
      const Index next = snapped(point, joining * cell_size(point));
      if (before != no_index && before != next) segments.push_back({before, next});
      before = next;
    }
  }
  return segments;
}

void Outline::make_regions(const std::vector<PolygonIndex::Polygon> &polygons, const std::vector<Segment> &segments) {
  std::set<std::pair<Index, Index>> taken;
  Index edge = 0;
  for (const PolygonIndex::Polygon &polygon : polygons) {
    Region &region = regions.emplace_back();
    for (const Line &line : polygon) {
      std::vector<Index> &ring = region.rings.emplace_back(1, edges[edge].from);
      for (std::size_t k = 1; k < line.size(); ++k, ++edge) {
        const std::vector<Index> part = chain(edges[edge], on_edges[edge]);
        ring.insert(ring.end(), part.begin() + 1, part.end());
      }
      for (std::size_t k = 1; k < ring.size(); ++k) taken.insert(std::minmax(ring[k - 1], ring[k]));
    }
  }
  const PolygonIndex index(polygons);
  for (const Segment segment : segments) {
    const std::vector<Index> part = chain(segment, points_beside(segment));
    for (std::size_t k = 1; k < part.size(); ++k) {
      const Vec2 middle = 0.5 * (points[part[k - 1]] + points[part[k]]);
      const Index region = index.find(middle);
      const bool is_along_outline = foot(middle, 1e-6 * cell_size(middle)).has_value();
      if (region != no_index && !is_along_outline && taken.insert(std::minmax(part[k - 1], part[k])).second)
        regions[region].inner_segments.push_back({part[k - 1], part[k]});
    }
  }
}

Outline::Line Outline::thinned(const Line &line, const std::function<double(Vec2)> &cell_size) {
  Line kept{line.front()};
  for (std::size_t k = 1, last = 0; k + 1 < line.size(); ++k) {
    const double size = cell_size(line[k]);
    const bool is_short =
        norm(line[k] - line[last]) < short_edge * size ||
        (norm(line[k + 1] - line[k]) < short_edge * size &&
         (k + 2 == line.size() || distance_to_segment(line[k], line[last], line[k + 1]) < 1e-4 * size));
    bool stays_near = is_short;
    for (std::size_t m = last + 1; m <= k && stays_near; ++m)
      stays_near = distance_to_segment(line[m], line[last], line[k + 1]) < thinning * size;
    if (!stays_near) kept.push_back(line[last = k]);
  }
  kept.push_back(line.back());
  return kept;
}

Index Outline::add(Vec2 point) {
  point_boxes.add({point, point});
  points.push_back(point);
  return static_cast<Index>(points.size() - 1);
}

std::optional<std::pair<Vec2, Index>> Outline::foot(Vec2 point, double reach) const {
  std::optional<std::pair<Vec2, Index>> nearest;
  for (const Index edge : edge_boxes.meeting(box_round(point, point, reach))) {
    const Vec2 a = points[edges[edge].from];
    const Vec2 b = points[edges[edge].to];
    const Vec2 own = nearest_on_segment(point, a, b);
    if (norm(own - point) >= reach) continue;
    reach = norm(own - point);
    nearest = {own, edge};
  }
  return nearest;
}

Index Outline::snapped(Vec2 point, double reach) {
  const auto on_outline = foot(point, reach);
  if (on_outline) point = on_outline->first;
  Index nearest = no_index;
  for (const Index other : point_boxes.meeting(box_round(point, point, reach)))
    if (const double distance = norm(points[other] - point); distance < reach)
      std::tie(nearest, reach) = std::pair(other, distance);
  if (nearest != no_index) return nearest;
  if (on_outline) on_edges[on_outline->second].push_back(static_cast<Index>(points.size()));
  return add(point);
}

void Outline::add_crossings(const std::vector<Segment> &segments) {
  const auto add_crossing = [&](Segment one, Segment other) {
    const Vec2 a = points[one.from];
    const Vec2 along = points[one.to] - a;
    const Vec2 to_other = points[other.from] - a;
    const Vec2 across = points[other.to] - points[other.from];
    // a + s along = a + to_other + t across.
    const double s = cross(to_other, across) / cross(along, across);
    const double t = cross(to_other, along) / cross(along, across);
    const bool are_parallel = std::abs(cross(along, across)) < 1e-9 * norm(along) * norm(across);
    if (!are_parallel && s > 0 && s < 1 && t > 0 && t < 1) snapped(a + s * along, joining * cell_size(a + s * along));
  };
  BoxIndex earlier;
  for (const Segment segment : segments) {
    const Extent box = box_round(points[segment.from], points[segment.to]);
    for (const Index edge : edge_boxes.meeting(box)) add_crossing(segment, edges[edge]);
    for (const Index other : earlier.meeting(box)) add_crossing(segment, segments[other]);
    earlier.add(box);
  }
}

std::vector<Index> Outline::points_beside(Segment segment) const {
  const Vec2 a = points[segment.from];
  const Vec2 b = points[segment.to];
  const double most = joining * (std::max(cell_size(a), cell_size(b)) + norm(b - a));
  std::vector<Index> near = point_boxes.meeting(box_round(a, b, most));
  std::erase_if(near, [&](Index other) {
    const double part = part_along(points[other], a, b);
    const double distance = distance_to_segment(points[other], a, b);
    return part <= 0 || part >= 1 || distance > most || distance > 1.01 * joining * cell_size(points[other]);
  });
  return near;
}

std::vector<Index> Outline::chain(Segment segment, std::vector<Index> between) const {
  std::erase_if(between, [&](Index point) { return point == segment.from || point == segment.to; });
  std::ranges::stable_sort(
      between, {}, [&](Index point) { return part_along(points[point], points[segment.from], points[segment.to]); });
  between.insert(between.begin(), segment.from);
  between.push_back(segment.to);
  return between;
}

} // namespace shoal
