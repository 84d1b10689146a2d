// Scattered points: linear on their Delaunay triangles, and the nearest point of the outline outside them.

#include "input/grids/lattice.h"
#include <shoal/input/field.h>

// The few exact tests that points on one circle need do not warrant another library.
#define CGAL_DISABLE_GMP 1
#include <CGAL/Delaunay_triangulation_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Triangulation_vertex_base_with_info_2.h>
#include <boost/geometry/algorithms/distance.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/geometries/segment.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>

#include <algorithm>

namespace shoal {
namespace {

using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
/// Each vertex has the index of its point.
using Delaunay = CGAL::Delaunay_triangulation_2<
    Kernel, CGAL::Triangulation_data_structure_2<CGAL::Triangulation_vertex_base_with_info_2<Index, Kernel>>>;
namespace geometry = boost::geometry;
using Point = geometry::model::point<double, 2, geometry::cs::cartesian>;
using Ends = std::array<Index, 2>;
using Edge = std::pair<geometry::model::segment<Point>, Ends>;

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

/// The search for a point starts where the last one ended. Corners are taken in the order of their indices, so that no
/// bit of a value depends on that.
class Interpolant {
public:
  Interpolant(std::vector<Vec2> given_points, std::vector<double> given_values, bool is_angle, bool is_geographic)
      : points(std::move(given_points)), values(std::move(given_values)), is_angle(is_angle) {
    if (is_geographic) middle_longitude = unwrap_longitudes(points, values);
    std::vector<std::pair<Delaunay::Point, Index>> sites;
    sites.reserve(points.size());
    for (const Vec2 point : points) sites.emplace_back(Delaunay::Point(point.x, point.y), sites.size());
    triangles.insert(sites.begin(), sites.end());

    std::vector<Edge> outer;
    const auto add = [&](Ends ends) {
      outer.push_back({{{points[ends[0]].x, points[ends[0]].y}, {points[ends[1]].x, points[ends[1]].y}}, ends});
    };
    if (triangles.dimension() == 1)
      for (const auto &[face, k] : triangles.finite_edges()) add(ends_of(face, k));
    if (triangles.dimension() == 2)
      for (const Delaunay::Face_handle face : triangles.all_face_handles())
        for (int k = 0; k < 3 && !is_sound(face); ++k)
          if (!triangles.is_infinite(face, k)) add(ends_of(face, k));
    // The order of the faces in memory must not decide between edges that are equally near.
    std::ranges::sort(outer, {}, &Edge::second);
    edges = decltype(edges)(outer);
  }

  /// Unless it `extends`, NaN outside the hull.
  double value(Vec2 point, bool extends) {
    if (middle_longitude) point.x = longitude_near(point.x, *middle_longitude);
    bool is_outside = true;
    if (triangles.dimension() == 2) {
      Delaunay::Locate_type type{};
      int k = 0;
      latest = triangles.locate({point.x, point.y}, type, k, latest);
      if (type == Delaunay::VERTEX) return values[latest->vertex(k)->info()];
      if (type == Delaunay::EDGE) return on_edge(ends_of(latest, k), point);
      if (type == Delaunay::FACE && is_sound(latest)) return in_triangle(corners_of(latest), point);
      is_outside = type != Delaunay::FACE;
    }
    if (edges.empty()) return extends ? values[0] : not_a_number;
    const Edge edge = *edges.qbegin(geometry::index::nearest(Point(point.x, point.y), 1));
    const double rounding = 1e-6 * norm(points[edge.second[1]] - points[edge.second[0]]);
    if (!extends && is_outside && geometry::distance(Point(point.x, point.y), edge.first) > rounding)
      return not_a_number;
    return on_edge(edge.second, point);
  }

private:
  static Ends ends_of(Delaunay::Face_handle face, int k) {
    const Index a = face->vertex(Delaunay::cw(k))->info();
    const Index b = face->vertex(Delaunay::ccw(k))->info();
    return {std::min(a, b), std::max(a, b)};
  }
  static std::array<Index, 3> corners_of(Delaunay::Face_handle face) {
    std::array corners{face->vertex(0)->info(), face->vertex(1)->info(), face->vertex(2)->info()};
    std::ranges::sort(corners);
    return corners;
  }

  /// False outside the outline, and for slivers. They come from points on one line, where the edges do better.
  bool is_sound(Delaunay::Face_handle face) const {
    if (triangles.is_infinite(face)) return false;
    const auto c = corners_of(face);
    const Vec2 a = points[c[1]] - points[c[0]];
    const Vec2 b = points[c[2]] - points[c[0]];
    return std::abs(cross(a, b)) > 1e-6 * (dot(a, a) + dot(b, b));
  }

  double rise(Index from, Index to) const {
    return is_angle ? std::remainder(values[to] - values[from], 360) : values[to] - values[from];
  }
  /// At the edge's nearest point.
  double on_edge(Ends ends, Vec2 point) const {
    const Vec2 along = points[ends[1]] - points[ends[0]];
    return values[ends[0]] +
           std::clamp(dot(point - points[ends[0]], along) / dot(along, along), 0., 1.) * rise(ends[0], ends[1]);
  }
  double in_triangle(const std::array<Index, 3> &c, Vec2 point) const {
    const Vec2 a = points[c[1]] - points[c[0]];
    const Vec2 b = points[c[2]] - points[c[0]];
    const Vec2 to = point - points[c[0]];
    return values[c[0]] + (cross(to, b) * rise(c[0], c[1]) + cross(a, to) * rise(c[0], c[2])) / cross(a, b);
  }

  std::vector<Vec2> points;
  std::vector<double> values;
  bool is_angle;
  std::optional<double> middle_longitude;
  Delaunay triangles;
  Delaunay::Face_handle latest;
  geometry::index::rtree<Edge, geometry::index::quadratic<16>> edges;
};

} // namespace

Field::Source scattered_source(const std::vector<Vec2> &points, const std::vector<double> &values, bool is_angle,
                               bool is_geographic) {
  const auto interpolant = std::make_shared<Interpolant>(points, values, is_angle, is_geographic);
  return {.value = [interpolant](Vec2 point, double /*time*/) { return interpolant->value(point, true); },
          .value_or_gap = [interpolant](Vec2 point, double /*time*/) { return interpolant->value(point, false); }};
}

} // namespace shoal
