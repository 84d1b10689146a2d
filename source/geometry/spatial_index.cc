#include "geometry/spatial_index.h"

#include <boost/geometry/algorithms/covered_by.hpp>
#include <boost/geometry/algorithms/distance.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/geometries/ring.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <boost/iterator/function_output_iterator.hpp>

namespace shoal {
namespace {

namespace geometry = boost::geometry;
using Point = geometry::model::point<double, 2, geometry::cs::cartesian>;
using Box = geometry::model::box<Point>;
using Entry = std::pair<Box, Index>;

/// Up to this many, a polygon's edges are quicker to walk than to search.
constexpr std::size_t few_edges = 32;

Box box_of(const Extent &extent) { return {{extent.lower.x, extent.lower.y}, {extent.upper.x, extent.upper.y}}; }

/// As the point sees it, which keeps the digits of large coordinates.
const geometry::model::ring<Point> &ring_about(std::span<const Vec2> corners, Vec2 point) {
  thread_local geometry::model::ring<Point> ring;
  ring.clear();
  for (const Vec2 corner : corners) ring.emplace_back(corner.x - point.x, corner.y - point.y);
  ring.push_back(ring.front());
  return ring;
}

/// True if the segment crosses the ray from the origin along x. An odd number of a polygon's do if it holds the origin.
bool crosses_ray(Vec2 a, Vec2 b) { return (a.y > 0) != (b.y > 0) && (cross(a, b) > 0) == (b.y > 0); }

} // namespace

bool ring_holds(std::span<const Vec2> corners, Vec2 point) {
  return geometry::covered_by(Point(0, 0), ring_about(corners, point));
}

double distance_to_ring(std::span<const Vec2> corners, Vec2 point) {
  return geometry::distance(Point(0, 0), ring_about(corners, point));
}

struct BoxIndex::Tree {
  geometry::index::rtree<Entry, geometry::index::quadratic<16>> entries;
};

BoxIndex::BoxIndex(const std::vector<Extent> &boxes) : tree(std::make_shared<Tree>()) {
  std::vector<Entry> entries;
  for (const Extent &box : boxes) entries.emplace_back(box_of(box), entries.size());
  tree->entries = decltype(tree->entries)(entries);
}

void BoxIndex::add(const Extent &box) { tree->entries.insert(Entry(box_of(box), tree->entries.size())); }

std::vector<Index> BoxIndex::meeting(const Extent &box) const {
  std::vector<Index> found;
  tree->entries.query(geometry::index::intersects(box_of(box)),
                      boost::make_function_output_iterator([&](const Entry &entry) { found.push_back(entry.second); }));
  std::sort(found.begin(), found.end());
  return found;
}

PolygonIndex::PolygonIndex(const std::vector<Polygon> &polygons) {
  std::vector<Extent> extents;
  for (const Polygon &polygon : polygons) {
    Shape &shape = shapes.emplace_back();
    Extent &extent = extents.emplace_back();
    std::vector<Extent> edge_boxes;
    for (const std::vector<Vec2> &ring : polygon)
      for (std::size_t k = 1; k < ring.size(); ++k) {
        shape.edges.push_back({ring[k - 1], ring[k]});
        edge_boxes.push_back(box_round(ring[k - 1], ring[k]));
        extent.enclose(ring[k]);
      }
    if (edge_boxes.size() > few_edges) shape.edge_boxes.emplace(edge_boxes);
  }
  boxes = BoxIndex(extents);
}

bool PolygonIndex::Shape::holds(Vec2 point, double tolerance) const {
  bool is_inside = false;
  bool is_on_outline = false;
  const auto pass = [&](const std::array<Vec2, 2> &edge) {
    is_inside = is_inside != crosses_ray(edge[0] - point, edge[1] - point);
    is_on_outline = is_on_outline || distance_to_segment(point, edge[0], edge[1]) <= tolerance;
  };
  if (!edge_boxes) std::ranges::for_each(edges, pass);
  else
    for (const Index edge : edge_boxes->meeting(box_round(point, {infinity, point.y}, tolerance))) pass(edges[edge]);
  return is_inside || is_on_outline;
}

Index PolygonIndex::find(Vec2 point, double tolerance) const {
  const std::vector<Index> near = boxes.meeting(box_round(point, point, tolerance));
  const auto found =
      std::find_if(near.rbegin(), near.rend(), [&](Index k) { return shapes[k].holds(point, tolerance); });
  return found == near.rend() ? no_index : *found;
}

} // namespace shoal
