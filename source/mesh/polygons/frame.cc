#include "mesh/polygons/frame.h"

namespace shoal {
namespace {

Vec2 rounded(Vec2 point, double steps) {
  return Vec2{std::round(steps * point.x), std::round(steps * point.y)} / steps;
}

/// A line that is straight in degrees is curved on Mercator's map, unless it is a meridian or a parallel.
Frame::Line with_bends(const Frame::Line &line) {
  constexpr double longest_piece = 0.25;
  Frame::Line result{line[0]};
  for (std::size_t k = 1; k < line.size(); ++k) {
    const Vec2 along = line[k] - line[k - 1];
    const int pieces = static_cast<int>(std::sqrt(std::abs(along.x * along.y)) / longest_piece) + 1;
    for (int piece = 1; piece < pieces; ++piece) result.push_back(line[k - 1] + 1. * piece / pieces * along);
    result.push_back(line[k]);
  }
  return result;
}

} // namespace

Frame::Frame(const Extent &extent, const Metric &metric, bool keeps_angles)
    : origin(rounded(extent.lower, metric.geographic ? 1e11 : 1e6)), scale(metric.scale(rounded(extent.centre(), 1e3))),
      is_mercator(metric.geographic && keeps_angles), origin_ordinate(std::asinh(std::tan(degree * origin.y))) {
  size = local(extent.upper);
}

Vec2 Frame::local(Vec2 point) const {
  Vec2 place = scaled(point - origin, scale);
  if (is_mercator) place.y = scale.x / degree * (std::asinh(std::tan(degree * point.y)) - origin_ordinate);
  return rounded(place, 1e6);
}

Vec2 Frame::global(Vec2 point) const {
  return {origin.x + point.x / scale.x,
          is_mercator ? std::atan(std::sinh(ordinate(point))) / degree : origin.y + point.y / scale.y};
}

double Frame::stretch(Vec2 point) const { return is_mercator ? scale.x / scale.y * std::cosh(ordinate(point)) : 1; }

Frame::Line Frame::local(Line line) const {
  if (is_mercator) line = with_bends(line);
  for (Vec2 &point : line) point = local(point);
  line.erase(std::unique(line.begin(), line.end()), line.end());
  const bool is_ring = line.size() > 2 && line.front() == line.back();
  if (is_ring) {
    line.pop_back();
    std::rotate(line.begin(), std::ranges::min_element(line, comes_before), line.end());
    line.push_back(line.front());
  }
  return std::min(line, Line(line.rbegin(), line.rend()), line_comes_before);
}

std::vector<Frame::Polygon> Frame::local(std::vector<Polygon> polygons) const {
  for (Polygon &polygon : polygons) {
    for (Line &ring : polygon) ring = local(ring);
    if (polygon[0].size() < 4) polygon.clear();
    std::erase_if(polygon, [](const Line &ring) { return ring.size() < 4; });
    if (!polygon.empty()) std::sort(polygon.begin() + 1, polygon.end(), line_comes_before);
  }
  std::erase(polygons, Polygon());
  std::ranges::sort(polygons, line_comes_before, [](const Polygon &polygon) -> const Line & { return polygon[0]; });
  return polygons;
}

std::vector<Frame::Polygon> Frame::global(std::vector<Polygon> polygons) const {
  for (Polygon &polygon : polygons)
    for (Line &ring : polygon)
      for (Vec2 &point : ring) point = global(point);
  return polygons;
}

double signed_area(const Frame::Line &ring) {
  double sum = 0;
  for (std::size_t k = 2; k < ring.size(); ++k) sum += cross(ring[k - 1] - ring[0], ring[k] - ring[0]);
  return sum / 2;
}

double area_of(const Frame::Polygon &polygon) {
  double sum = 0;
  for (const Frame::Line &ring : polygon) sum += (&ring == polygon.data() ? 1 : -1) * std::abs(signed_area(ring));
  return sum;
}

double area_of(const std::vector<Frame::Polygon> &polygons) {
  double sum = 0;
  for (const Frame::Polygon &polygon : polygons) sum += area_of(polygon);
  return sum;
}

Extent extent_of(const std::vector<Frame::Polygon> &polygons) {
  Extent extent;
  for (const Frame::Polygon &polygon : polygons)
    for (const Vec2 point : polygon[0]) extent.enclose(point);
  return extent;
}

std::vector<Frame::Polygon> polygons_of(std::vector<Frame::Line> rings) {
  std::vector<std::pair<double, std::size_t>> by_area;
  for (std::size_t k = 0; k < rings.size(); ++k) by_area.emplace_back(signed_area(rings[k]), k);
  std::ranges::sort(by_area, std::greater());
  std::vector<Frame::Polygon> polygons;
  for (const auto &[area, k] : by_area)
    if (area > 0) polygons.push_back({std::move(rings[k])});
  const PolygonIndex index(polygons);
  for (const auto &[area, k] : by_area)
    if (const Index holder = area < 0 ? index.find(rings[k][0]) : no_index; holder != no_index)
      polygons[holder].push_back(std::move(rings[k]));
  return polygons;
}

} // namespace shoal
