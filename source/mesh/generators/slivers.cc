#include "mesh/generators/slivers.h"

namespace shoal {
namespace {

std::vector<PolygonIndex::Polygon> polygons_of(const std::vector<Slivers::Sliver> &slivers) {
  std::vector<PolygonIndex::Polygon> polygons;
  for (const auto &[a, b, c, d] : slivers) polygons.push_back({{a, b, c, d, a}});
  return polygons;
}

} // namespace

Slivers::Slivers(const std::vector<Sliver> &slivers) : slivers(slivers), index(polygons_of(slivers)) {}

Vec2 Slivers::mirrored(Vec2 point, std::size_t first_corner) const {
  const Index found = index.find(point, 1e-13 * norm(point));
  if (found == no_index) return point;
  const Vec2 a = slivers[found][first_corner];
  const Vec2 b = slivers[found][first_corner + 1];
  const Vec2 foot = nearest_on_segment(point, a, b);
  // Only a little way over, so as not to meet the next edge of a staircase; but some, even from the line itself.
  const Vec2 over = a + b - slivers[found][2 - first_corner] - slivers[found][3 - first_corner];
  return foot + 0.1 * (foot - point) + 1e-3 * over;
}

} // namespace shoal
