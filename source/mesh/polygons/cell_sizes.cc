#include "mesh/polygons/cell_sizes.h"

namespace shoal {
namespace {

/// The size grows by at most this part of the distance.
constexpr double growth = 0.3;
constexpr double lattice_points = 250000;

} // namespace

CellSizes::CellSizes(std::function<double(Vec2)> wanted, const std::function<double(Vec2)> &checked,
                     const std::vector<PolygonIndex::Polygon> &polygons, Vec2 size)
    : wanted(std::move(wanted)),
      spacing(std::max(std::sqrt(size.x * size.y / lattice_points), norm(size) / lattice_points)),
      shape{static_cast<long>(size.x / spacing) + 2, static_cast<long>(size.y / spacing) + 2},
      sizes(shape[0] * shape[1], infinity) {
  const PolygonIndex index(polygons);
  for (long j = 0; j < shape[1]; ++j)
    for (long i = 0; i < shape[0]; ++i) {
      const Vec2 point = spacing * Vec2{1. * i, 1. * j};
      if (index.find(point) == no_index) continue;
      const double length = sizes[j * shape[0] + i] = checked(point);
      // An equilateral triangle has the area sqrt(3) h^2 / 4.
      count += 4 / std::sqrt(3) * square(spacing / length);
    }
  // A narrow polygon may hold no point of the lattice.
  for (const PolygonIndex::Polygon &polygon : polygons)
    for (const Vec2 point : polygon[0]) {
      double &nearest = sizes[std::lround(point.y / spacing) * shape[0] + std::lround(point.x / spacing)];
      nearest = std::min(nearest, checked(point) + growth * spacing);
    }
  limit_growth(sizes, shape[0], growth * spacing);
}

// h = min(h, h' + rise * distance) over the eight neighbours, in a sweep each way.
void limit_growth(std::vector<double> &sizes, long width, double rise) {
  const auto n = static_cast<long>(sizes.size());
  for (const long way : {1, -1})
    for (long k = way > 0 ? 0 : n - 1; k >= 0 && k < n; k += way)
      for (const auto &[di, dj] : {std::pair{-1, 0}, {-1, -1}, {0, -1}, {1, -1}}) {
        const long i = k % width + way * di;
        const long j = k / width + way * dj;
        if (i >= 0 && i < width && j >= 0 && j < n / width)
          sizes[k] = std::min(sizes[k], sizes[j * width + i] + rise * std::sqrt(di * di + dj * dj));
      }
}

double CellSizes::operator()(Vec2 point) const {
  const auto before = [&](double x, long n) { return static_cast<long>(std::clamp(x / spacing, 0., n - 2.)); };
  double size = infinity;
  for (const long j : {before(point.y, shape[1]), before(point.y, shape[1]) + 1})
    for (const long i : {before(point.x, shape[0]), before(point.x, shape[0]) + 1})
      size = std::min(size, sizes[j * shape[0] + i] + growth * norm(point - spacing * Vec2{1. * i, 1. * j}));
  const double own = wanted(point);
  return own > 0 ? std::min(size, own) : size;
}

} // namespace shoal
