// Finds a point on a curvilinear lattice, by Newton's method on its piecewise bilinear map.

#include <shoal/input/raster_tiles.h>

#include <algorithm>

namespace shoal {

std::function<Vec2(Vec2)> curved_lattice(std::vector<double> xs, std::vector<double> ys, std::size_t width,
                                         bool wraps) {
  const std::size_t height = xs.size() / width;
  const double middle = xs[height / 2 * width + width / 2];
  auto points = std::make_shared<std::vector<Vec2>>(xs.size());
  for (std::size_t k = 0; k < xs.size(); ++k) (*points)[k] = {wraps ? longitude_near(xs[k], middle) : xs[k], ys[k]};
  const Vec2 last_cell{static_cast<double>(width) - 2, static_cast<double>(height) - 2};

  return [=](Vec2 point) {
    if (wraps) point.x = longitude_near(point.x, middle);
    // Every search starts from the middle, so that the answer does not depend on the one before.
    Vec2 place = 0.5 * last_cell;
    for (int iteration = 0; iteration < 100; ++iteration) {
      const Vec2 cell{std::clamp(std::floor(place.x), 0., last_cell.x),
                      std::clamp(std::floor(place.y), 0., last_cell.y)};
      const Vec2 *corner = &(*points)[static_cast<std::size_t>(cell.y) * width + static_cast<std::size_t>(cell.x)];
      const auto [s, t] = place - cell;
      const Vec2 twist = corner[width + 1] - corner[width] - corner[1] + corner[0];
      const Vec2 along = corner[1] - corner[0] + t * twist;
      const Vec2 across = corner[width] - corner[0] + s * twist;
      const Vec2 miss = point - corner[0] - s * along - t * (corner[width] - corner[0]);
      const Vec2 step = Vec2{cross(miss, across), cross(along, miss)} / cross(along, across);
      if (!std::isfinite(step.x + step.y)) break;
      if (norm(step) < 1e-7) return place + step;
      place = {std::clamp(place.x + step.x, -1., last_cell.x + 2), std::clamp(place.y + step.y, -1., last_cell.y + 2)};
    }
    return Vec2{not_a_number, not_a_number};
  };
}

} // namespace shoal
