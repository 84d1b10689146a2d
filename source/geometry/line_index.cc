#include "geometry/line_index.h"
#include "geometry/spatial_index.h"

#define BOOST_ALLOW_DEPRECATED_HEADERS
#include <boost/geometry.hpp>
#include <boost/geometry/geometries/register/point.hpp>

BOOST_GEOMETRY_REGISTER_POINT_2D(shoal::Vec2, double, boost::geometry::cs::cartesian, x, y)

namespace shoal {

namespace geometry = boost::geometry;
using Piece = geometry::model::segment<Vec2>;

/// With the number of its line.
using Entry = std::pair<Piece, std::size_t>;
struct LineIndex::Tree : geometry::index::rtree<Entry, geometry::index::quadratic<16>> {
  using rtree::rtree;

  std::vector<Entry> crossed_by(Vec2 from, Vec2 to) const {
    const auto separates = [](Vec2 a, Vec2 b, Vec2 p, Vec2 q) {
      return (cross(b - a, p - a) > 0) != (cross(b - a, q - a) > 0);
    };
    const geometry::model::box<Vec2> box({std::min(from.x, to.x), std::min(from.y, to.y)},
                                         {std::max(from.x, to.x), std::max(from.y, to.y)});
    std::vector<Entry> near;
    query(geometry::index::intersects(box), std::back_inserter(near));
    std::erase_if(near, [&](const Entry &entry) {
      const auto &[a, b] = entry.first;
      return !separates(a, b, from, to) || !separates(from, to, a, b);
    });
    return near;
  }
};

LineIndex::LineIndex(const std::vector<std::vector<Vec2>> &lines, Vec2 shift) : shift(shift) {
  std::vector<Entry> pieces;
  for (std::size_t line = 0; line < lines.size(); ++line)
    for (std::size_t k = 1; k < lines[line].size(); ++k)
      if (lines[line][k - 1] != lines[line][k]) pieces.emplace_back(Piece(lines[line][k - 1], lines[line][k]), line);
  tree = std::make_shared<const Tree>(pieces);
}

std::optional<Vec2> LineIndex::crossing(Vec2 from, Vec2 to) const {
  std::optional<Vec2> shortest;
  for (const auto &[piece, line] : tree->crossed_by(from - shift, to - shift))
    if (const Vec2 along = piece.second - piece.first; !shortest || norm(along) < norm(*shortest)) shortest = along;
  return shortest;
}

std::vector<std::size_t> LineIndex::crossed_lines(Vec2 from, Vec2 to) const {
  std::vector<std::size_t> lines;
  for (const auto &[piece, line] : tree->crossed_by(from - shift, to - shift))
    if (std::ranges::count(lines, line) == 0) lines.push_back(line);
  return lines;
}

std::vector<std::size_t> LineIndex::lines_near(Vec2 point, double distance) const {
  std::vector<Entry> near;
  const Vec2 reach{distance, distance};
  tree->query(geometry::index::intersects(geometry::model::box<Vec2>(point - reach, point + reach)),
              std::back_inserter(near));
  std::vector<std::size_t> lines;
  for (const auto &[piece, line] : near)
    if (std::ranges::count(lines, line) == 0) lines.push_back(line);
  return lines;
}

Vec2 LineIndex::nearest_point(Vec2 point) const {
  Entry entry{Piece(point, point), 0};
  if (tree->query(geometry::index::nearest(point, 1), &entry) == 0) return point;
  return nearest_on_segment(point, entry.first.first, entry.first.second);
}

} // namespace shoal
