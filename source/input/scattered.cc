// Scattered points: linear on their Delaunay triangles, and the nearest point of the outline outside them.

#include <shoal/input/field.h>

#include <boost/geometry/algorithms/distance.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/geometries/segment.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <boost/polygon/voronoi.hpp>

#include <algorithm>

namespace shoal {
namespace {

namespace geometry = boost::geometry;
using Point = geometry::model::point<double, 2, geometry::cs::cartesian>;
using Box = geometry::model::box<Point>;
using Segment = geometry::model::segment<Point>;
using Corners = std::array<std::size_t, 3>;
template <typename Shape>
using Tree = geometry::index::rtree<std::pair<Shape, Corners>, geometry::index::quadratic<16>>;

Point to_point(Vec2 v) { return {v.x, v.y}; }

Box box_around(const std::vector<Vec2> &points) {
  Box box{to_point(points[0]), to_point(points[0])};
  for (const Vec2 point : points) geometry::expand(box, to_point(point));
  return box;
}

class Interpolant {
public:
  Interpolant(const std::vector<Vec2> &points, std::vector<double> values, bool is_angle)
      : points(points), values(std::move(values)), is_angle(is_angle) {
    // Boost's Voronoi builder, the dual of the triangulation, is exact on integers.
    const Box box = box_around(points);
    const Vec2 low{box.min_corner().get<0>(), box.min_corner().get<1>()};
    const double scale = 1e9 / std::max({box.max_corner().get<0>() - low.x, box.max_corner().get<1>() - low.y, 1e-100});
    boost::polygon::default_voronoi_builder builder;
    for (const Vec2 point : points)
      builder.insert_point(static_cast<int>(scale * (point.x - low.x)), static_cast<int>(scale * (point.y - low.y)));
    boost::polygon::voronoi_diagram<double> diagram;
    builder.construct(&diagram);

    std::vector<std::pair<Box, Corners>> boxes;
    for (const auto &vertex : diagram.vertices()) {
      const auto *first = vertex.incident_edge();
      for (const auto *edge = first->rot_next(); edge->rot_next() != first; edge = edge->rot_next()) {
        const Corners c{first->cell()->source_index(), edge->cell()->source_index(),
                        edge->rot_next()->cell()->source_index()};
        boxes.emplace_back(box_around({points[c[0]], points[c[1]], points[c[2]]}), c);
      }
    }
    std::vector<std::pair<Segment, Corners>> segments;
    for (const auto &edge : diagram.edges())
      if (const std::size_t a = edge.cell()->source_index(), b = edge.twin()->cell()->source_index(); a < b)
        segments.push_back({{to_point(points[a]), to_point(points[b])}, {a, b, b}});
    triangles = Tree<Box>(boxes);
    edges = Tree<Segment>(segments);
  }

  double operator()(Vec2 point, double /*time*/) const {
    for (auto hit = triangles.qbegin(geometry::index::intersects(to_point(point))); hit != triangles.qend(); ++hit) {
      const Corners &c = hit->second;
      const Vec2 a = points[c[1]] - points[c[0]];
      const Vec2 b = points[c[2]] - points[c[0]];
      const double s = cross(point - points[c[0]], b) / cross(a, b);
      const double t = cross(a, point - points[c[0]]) / cross(a, b);
      // Slivers come from points on one line, where the edges do better.
      if (std::abs(cross(a, b)) > 1e-6 * (dot(a, a) + dot(b, b)) && s >= 0 && t >= 0 && s + t <= 1)
        return blend(c, s, t);
    }
    if (edges.empty()) return values[0];
    const Corners c = edges.qbegin(geometry::index::nearest(to_point(point), 1))->second;
    const Vec2 along = points[c[1]] - points[c[0]];
    return blend(c, std::clamp(dot(point - points[c[0]], along) / dot(along, along), 0., 1.), 0);
  }

private:
  double blend(const Corners &c, double s, double t) const {
    const auto rise = [&](std::size_t i) {
      return is_angle ? std::remainder(values[i] - values[c[0]], 360) : values[i] - values[c[0]];
    };
    return values[c[0]] + s * rise(c[1]) + t * rise(c[2]);
  }

  std::vector<Vec2> points;
  std::vector<double> values;
  bool is_angle;
  Tree<Box> triangles;
  Tree<Segment> edges;
};

} // namespace

Field::Source scattered_source(const std::vector<Vec2> &points, const std::vector<double> &values, bool is_angle) {
  return {Interpolant(points, values, is_angle)};
}

} // namespace shoal
