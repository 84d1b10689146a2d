#include "input/grids/lattice.h"
#include <shoal/base/arrays.h>
#include <shoal/mesh/coarse_mesh.h>

#include <algorithm>

namespace shoal {

bool unwrap_longitudes(CoarseMesh &mesh) {
  std::vector<Vec2> &points = mesh.points;
  // What is not in degrees is refused later, with its extent.
  if (std::any_of(points.begin(), points.end(), [](Vec2 p) { return std::abs(p.x) > 720 || std::abs(p.y) > 90; }))
    return true;
  bool jumps = false;
  bool touches_pole = false;
  const Lists neighbours = Lists::collect(points.size(), [&](const auto &add) {
    for (const CoarseMesh::Cell &cell : mesh.cells)
      for (Index k = 0; k < n_corners(cell); ++k) {
        const Index next = cell[(k + 1) % n_corners(cell)];
        add(cell[k], next);
        jumps = jumps || std::abs(points[next].x - points[cell[k]].x) > 180;
        touches_pole = touches_pole || std::abs(points[next].y) == 90;
      }
  });
  if (touches_pole || !jumps) return !touches_pole;

  // Each node takes the longitude nearest to its neighbour's. Round a pole, the two ways there disagree.
  std::vector<bool> is_placed(points.size());
  double anchor = not_a_number;
  double west = infinity;
  for (const CoarseMesh::Cell &cell : mesh.cells) {
    if (is_placed[cell[0]]) continue;
    if (std::isnan(anchor)) anchor = points[cell[0]].x;
    points[cell[0]].x = longitude_near(points[cell[0]].x, anchor);
    is_placed[cell[0]] = true;
    for (std::vector<Index> front{cell[0]}; !front.empty();) {
      const Index node = front.back();
      front.pop_back();
      west = std::min(west, points[node].x);
      for (const Index other : neighbours[node]) {
        const double longitude = longitude_near(points[other].x, points[node].x);
        if (is_placed[other] && longitude != points[other].x) return false;
        if (!is_placed[other]) front.push_back(other);
        points[other].x = longitude;
        is_placed[other] = true;
      }
    }
  }
  const double shift = longitude_near(west, 0) - west;
  for (Vec2 &point : points) point.x += 360 * std::round(shift / 360);
  return true;
}

} // namespace shoal
