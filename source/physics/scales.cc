#include "physics/scales.h"
#include "base/tolerances.h"
#include <shoal/base/mpi.h>

namespace shoal {
namespace {

/// A formula is evaluated about so often in all: at a list of points, and over the mesh.
constexpr double samples_at_points = 2e5;
constexpr double samples_on_mesh = 2e6;

/// `budget` is the number of times that a formula gets, within bounds.
std::vector<double> sample_times(const Field &field, Lookout lookout, double budget) {
  const auto [from, to] = lookout.times;
  std::vector<double> times{from};
  if (!field.varies_in_time()) return times;
  // Both sides of a record, since the table may jump there.
  const auto &records = field.times();
  for (auto time = std::ranges::upper_bound(records, from); time != records.end() && *time < to; ++time)
    times.insert(times.end(), {std::nextafter(*time, -infinity), std::nextafter(*time, infinity)});
  const double wanted = lookout.spacing > 0 ? std::ceil((to - from) / lookout.spacing) : infinity;
  const auto count = static_cast<int>(records.empty() ? std::min(std::clamp(budget, 64., 32768.), wanted) : 1);
  for (int k = 1; k <= count; ++k) times.push_back(k == count ? to : from + (to - from) * k / count);
  return times;
}

/// `point(i, k)` is the i-th of `count` points at the k-th time.
template <typename Point>
Extremes scan(const Field &field, const std::vector<double> &times, std::size_t count, const Point &point) {
  Extremes own;
  for (std::size_t k = 0; k < times.size(); ++k)
    for (std::size_t i = 0; i < (field.varies_in_space() ? count : 1); ++i) {
      const double value = field(field.varies_in_space() ? point(i, k) : Vec2{}, times[k]);
      if (!std::isfinite(value)) continue;
      if (value < own.least) own = {value, times[k], own.greatest, own.greatest_time};
      if (value > own.greatest) own = {own.least, own.least_time, value, times[k]};
    }
  const Extremes low = mpi::with_least(own.least, own);
  const Extremes high = mpi::with_least(-own.greatest, own);
  return {low.least, low.least_time, high.greatest, high.greatest_time};
}

} // namespace

double principal_length(const Mesh &mesh) {
  const Vec2 middle = 0.5 * (mesh.lower + mesh.upper);
  const Vec2 scale = mesh.settings.metric.scale(middle);
  // On a periodic mesh the moments would depend on where its sides cut an obstacle.
  if (const Vec2 sides = scaled(mesh.upper - mesh.lower, scale); mesh.settings.metric.period != Vec2{})
    return std::max(sides.x, sides.y);
  // The integrals of 1, of x and y, of their squares, and of x y.
  double area = 0;
  Vec2 first;
  Vec2 second;
  double mixed = 0;
  for (const CoarseMesh::Cell &cell : mesh.coarse.cells) {
    std::array<Vec2, 4> corners;
    for (Index k = 0; k < n_corners(cell); ++k)
      corners[k] = scaled(mesh.mapped(mesh.coarse.points[cell[k]]) - middle, scale);
    for (Index k = 2; k < n_corners(cell); ++k) {
      const double part = std::abs(cross(corners[k - 1] - corners[0], corners[k] - corners[0])) / 2;
      const Vec2 sum = corners[0] + corners[k - 1] + corners[k];
      area += part;
      first += part / 3 * sum;
      for (const Vec2 point : {corners[0], corners[k - 1], corners[k], sum}) {
        second += part / 12 * scaled(point, point);
        mixed += part / 12 * point.x * point.y;
      }
    }
  }
  if (mesh.part)
    for (double *sum : {&area, &first.x, &first.y, &second.x, &second.y, &mixed}) *sum = mpi::sum(*sum);
  const Vec2 centre = first / area;
  const Vec2 spread = second / area - scaled(centre, centre);
  return std::sqrt(6 *
                   (spread.x + spread.y + std::hypot(spread.x - spread.y, 2 * (mixed / area - centre.x * centre.y))));
}

std::vector<double> telling_times(const Field &field, Lookout lookout, double n_points) {
  return sample_times(field, lookout, samples_at_points / std::max(n_points, 1.));
}

double value_if_any(const Field &field, Vec2 point, double time) {
  try {
    return field(point, time);
  } catch (const InputError &) {
    return not_a_number;
  }
}

Extremes extremes_of(const Field &field, const std::vector<Vec2> &points, double end_time) {
  return extremes_of(field, points, Lookout{{0, end_time}});
}

Extremes extremes_of(const Field &field, const Mesh &mesh, double end_time) {
  return extremes_of(field, mesh, Lookout{{0, end_time}});
}

Extremes extremes_of(const Field &field, const std::vector<Vec2> &points, Lookout lookout) {
  const double count = field.varies_in_space() ? mpi::sum(static_cast<double>(points.size())) : 1;
  return scan(field, telling_times(field, lookout, count), points.size(),
              [&](std::size_t i, std::size_t /*k*/) { return points[i]; });
}

Extremes extremes_of(const Field &field, const Mesh &mesh, Lookout lookout) {
  const auto &cells = mesh.coarse.cells;
  // The ranks take turns at the cells that they all hold.
  const auto ranks = static_cast<std::size_t>(mesh.part ? 1 : mpi::size());
  const auto rank = static_cast<std::size_t>(mesh.part ? 0 : mpi::rank());
  const double count = field.varies_in_space() ? static_cast<double>(mesh.n_cells()) : 1;
  const auto point = [&](std::size_t i, std::size_t k) {
    const CoarseMesh::Cell &cell = cells[rank + i * ranks];
    const auto corner = [&](Index c) { return mesh.coarse.points[cell[std::min(c, n_corners(cell) - 1)]]; };
    // From time to time the point wanders over its cell, to find what only finer cells will see.
    const double s = std::fmod(0.5 + irrational_stride.x * static_cast<double>(k), 1);
    const double t = std::fmod(0.5 + irrational_stride.y * static_cast<double>(k), 1);
    return mesh.mapped((1 - t) * ((1 - s) * corner(0) + s * corner(1)) + t * ((1 - s) * corner(3) + s * corner(2)));
  };
  // A raster need cover only the points at which a scheme samples it.
  const Field lenient({[&](Vec2 at, double time) { return value_if_any(field, at, time); }, field.varies_in_space(),
                       field.varies_in_time()},
                      {}, "");
  return scan(lenient, sample_times(field, lookout, samples_on_mesh / count), (cells.size() + ranks - 1 - rank) / ranks,
              point);
}

} // namespace shoal
