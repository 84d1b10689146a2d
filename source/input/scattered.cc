// Scattered points: linear on their Delaunay triangles, and the nearest point of the outline outside them.

#include <shoal/input/field.h>
#include <shoal/input/raster.h>

#include <boost/geometry/algorithms/distance.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/geometries/segment.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <boost/polygon/voronoi.hpp>

#include <algorithm>
#include <deque>

namespace shoal {
namespace {

namespace geometry = boost::geometry;
using Point = geometry::model::point<double, 2, geometry::cs::cartesian>;
using Box = geometry::model::box<Point>;
using Segment = geometry::model::segment<Point>;
using Corners = std::array<Index, 3>;
template <typename Shape>
using Tree = geometry::index::rtree<std::pair<Shape, Corners>, geometry::index::quadratic<16>>;

Point to_point(Vec2 v) { return {v.x, v.y}; }

Box box_around(std::span<const Vec2> points) {
  Box box{to_point(points[0]), to_point(points[0])};
  for (const Vec2 point : points) geometry::expand(box, to_point(point));
  return box;
}

/// Takes the Delaunay triangles from Boost's Voronoi builder, in place of its diagram, which is ten times their size.
/// The builder fixes the names of the functions.
class Triangulation {
public:
  explicit Triangulation(const std::vector<Vec2> &points) : points(points) {
    // The builder is exact on integers.
    const Box box = box_around(points);
    const Vec2 low{box.min_corner().get<0>(), box.min_corner().get<1>()};
    const double scale = 1e9 / std::max({box.max_corner().get<0>() - low.x, box.max_corner().get<1>() - low.y, 1e-100});
    boost::polygon::default_voronoi_builder builder;
    for (const Vec2 point : points)
      builder.insert_point(static_cast<int>(scale * (point.x - low.x)), static_cast<int>(scale * (point.y - low.y)));
    builder.construct(this);
  }

  /// Those with a triangle on one side at most.
  std::vector<std::pair<Segment, Corners>> outer_edges() const {
    std::vector<std::pair<Segment, Corners>> segments;
    for (const auto &[a, b, n_triangles] : edges)
      if (n_triangles < 2) segments.push_back({{to_point(points[a]), to_point(points[b])}, {a, b, b}});
    return segments;
  }

  // NOLINTBEGIN(readability-identifier-naming)
  void _reserve(std::size_t n_sites) { triangles.reserve(2 * n_sites); }
  void _build() {}
  template <typename Site> void _process_single_site(const Site & /*site*/) {}
  template <typename Site> std::pair<void *, void *> _insert_new_edge(const Site &a, const Site &b) {
    Edge &edge = edges.emplace_back(Edge{static_cast<Index>(a.initial_index()), static_cast<Index>(b.initial_index())});
    return {&edge, &edge};
  }
  /// The new edge closes a triangle with two earlier ones.
  template <typename Site, typename Circle>
  std::pair<void *, void *> _insert_new_edge(const Site &a, const Site &b, const Circle & /*circle*/, void *left,
                                             void *right) {
    const auto made = _insert_new_edge(a, b);
    const Edge &side = *static_cast<Edge *>(left);
    const Corners c{edges.back().a, side.a == edges.back().a ? side.b : side.a, edges.back().b};
    const Vec2 u = points[c[1]] - points[c[0]];
    const Vec2 v = points[c[2]] - points[c[0]];
    // Slivers come from points on one line, where the edges do better.
    if (std::abs(cross(u, v)) <= 1e-6 * (dot(u, u) + dot(v, v))) return made;
    triangles.emplace_back(box_around(std::array{points[c[0]], points[c[1]], points[c[2]]}), c);
    for (void *edge : {left, right, made.first}) ++static_cast<Edge *>(edge)->n_triangles;
    return made;
  }
  // NOLINTEND(readability-identifier-naming)

  std::vector<std::pair<Box, Corners>> triangles;

private:
  struct Edge {
    Index a, b;
    int n_triangles = 0;
  };
  const std::vector<Vec2> &points;
  std::deque<Edge> edges;
};

/// Makes the longitudes run on without a break, from the far side of their widest gap. Returns their middle.
double unwrap_longitudes(std::vector<Vec2> &points, std::vector<double> &values) {
  const auto [west, east] = std::ranges::minmax(points, {}, &Vec2::x);
  if (east.x - west.x <= 180) return (west.x + east.x) / 2;
  std::vector<double> xs(points.size());
  std::ranges::transform(points, xs.begin(), [](Vec2 point) { return longitude_near(point.x, 180); });
  std::ranges::sort(xs);
  xs.push_back(xs[0] + 360);
  std::size_t widest = 1;
  for (std::size_t k = 1; k < xs.size(); ++k) widest = xs[k] - xs[k - 1] > xs[widest] - xs[widest - 1] ? k : widest;
  const double gap = xs[widest] - xs[widest - 1];
  const double middle = xs[widest] - gap / 2 + 180;
  for (std::size_t k = 0, n = points.size(); k < n; ++k) {
    points[k].x = longitude_near(points[k].x, middle);
    // Points round the whole globe are repeated beyond the cut, so that it closes.
    if (gap > 30 || std::abs(points[k].x - middle) < 150) continue;
    points.push_back({points[k].x + (points[k].x < middle ? 360 : -360), points[k].y});
    values.push_back(values[k]);
  }
  return middle;
}

class Interpolant {
public:
  Interpolant(std::vector<Vec2> given_points, std::vector<double> given_values, bool is_angle, bool is_geographic)
      : points(std::move(given_points)), values(std::move(given_values)), is_angle(is_angle) {
    if (is_geographic) middle_longitude = unwrap_longitudes(points, values);
    const Triangulation triangulation(points);
    triangles = Tree<Box>(triangulation.triangles);
    edges = Tree<Segment>(triangulation.outer_edges());
  }

  double operator()(Vec2 point, double /*time*/) const {
    if (middle_longitude) point.x = longitude_near(point.x, *middle_longitude);
    for (auto hit = triangles.qbegin(geometry::index::intersects(to_point(point))); hit != triangles.qend(); ++hit) {
      const Corners &c = hit->second;
      const Vec2 a = points[c[1]] - points[c[0]];
      const Vec2 b = points[c[2]] - points[c[0]];
      const double s = cross(point - points[c[0]], b) / cross(a, b);
      const double t = cross(a, point - points[c[0]]) / cross(a, b);
      // A point on an edge must not slip between its two triangles.
      constexpr double slack = 1e-9;
      if (s >= -slack && t >= -slack && s + t <= 1 + slack) return blend(c, s, t);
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
  std::optional<double> middle_longitude;
  Tree<Box> triangles;
  Tree<Segment> edges;
};

} // namespace

Field::Source scattered_source(const std::vector<Vec2> &points, const std::vector<double> &values, bool is_angle,
                               bool is_geographic) {
  return {[shared = std::make_shared<const Interpolant>(points, values, is_angle, is_geographic)](
              Vec2 point, double time) { return (*shared)(point, time); }};
}

} // namespace shoal
