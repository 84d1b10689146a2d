#include "input/grids/lattice.h"
#include "mesh/grid/locator.h"
#include "output/observers/observers.h"
#include "physics/weather/weather.h"
#include <shoal/base/mpi.h>
#include <shoal/explicit/cell_geometry.h>

#include <fmt/core.h>

namespace shoal {
namespace {

/// Collective.
double middle_x(const Grid &grid) {
  double least = infinity;
  double greatest = -infinity;
  for (const Vec2 point : grid.points) {
    least = std::min(least, point.x);
    greatest = std::max(greatest, point.x);
  }
  return (mpi::min(least) + mpi::max(greatest)) / 2;
}

} // namespace

Probes::Probes(const Grid &grid, const std::vector<Gauge> &gauges) {
  if (gauges.empty()) return;
  const Locator locator(grid);
  const double middle = middle_x(grid);
  for (const Gauge &gauge : gauges) {
    const Vec2 point{grid.metric.geographic ? longitude_near(gauge.point.x, middle) : gauge.point.x, gauge.point.y};
    std::vector<Index> cells = locator.cells_at(point);
    // A gauge on a curved or rounded boundary may lie just outside its cell.
    if (!mpi::any(!cells.empty())) cells = locator.cells_at(point, 0.05);
    counts.push_back(mpi::sum(static_cast<double>(cells.size())));
    if (counts.back() == 0)
      throw InputError(
          gauge.where,
          fmt::format(
              "the gauge '{}' at ({:.9g}, {:.9g}) is not on the mesh. Move it, and use the mesh file's coordinates.",
              gauge.name, gauge.point.x, gauge.point.y));
    probes.push_back({point, cells});
  }
}

std::vector<double> Probes::read(View &view) const {
  view.means();
  const std::size_t width = first_tracer + view.tracers.size();
  std::vector<double> values(width * probes.size());
  for (std::size_t p = 0; p < probes.size(); ++p)
    for (const Index cell : probes[p].cells) {
      const Water water = view.at(cell, probes[p].point);
      const Vec2 velocity = view.problem.equations.velocity(water);
      double *value = &values[p * width];
      for (const double number : {water.elevation, water.depth, velocity.x, velocity.y}) *value++ += number / counts[p];
      for (const CellField &tracer : view.tracers) *value++ += tracer.values[cell] / counts[p];
    }
  mpi::reduce(values, mpi::Operation::sum);
  return values;
}

std::vector<double> Probes::read_weather(View &view) const {
  view.means();
  std::vector<Vec2> corners;
  std::vector<Water> water;
  std::vector<std::pair<std::size_t, double>> shares;
  for (std::size_t p = 0; p < probes.size(); ++p)
    for (const Index cell : probes[p].cells) {
      const CellMap map(view.grid, cell);
      const auto [s, t] = map.unit_point(probes[p].point);
      const double far = map.is_triangle() ? 0 : s * t;
      const std::array weights{1 - s - t + far, s - far, t - far, far};
      for (unsigned k = 0; k < (map.is_triangle() ? 3U : 4U); ++k) {
        corners.push_back(map.point({k % 2 == 1 ? 1. : 0., k > 1 ? 1. : 0.}));
        water.push_back(view.solver.value(cell, corners.back()));
        shares.emplace_back(p, weights[k] / counts[p]);
      }
    }
  const auto air = weather_at(view, corners, water);
  std::vector<double> values(3 * probes.size());
  for (std::size_t c = 0; c < corners.size(); ++c)
    for (std::size_t q = 0; q < 3; ++q) values[3 * shares[c].first + q] += shares[c].second * air[q][c];
  mpi::reduce(values, mpi::Operation::sum);
  return values;
}

std::array<std::vector<double>, 3> weather_at(const View &view, const std::vector<Vec2> &points,
                                              std::span<const Water> water) {
  std::vector<double> depths(points.size());
  for (std::size_t i = 0; i < depths.size(); ++i) depths[i] = view.problem.equations.flow_depth(water[i]);
  std::array<std::vector<double>, 3> columns;
  for (const Air &air : felt_air(view.problem, points, depths, view.time)) {
    columns[0].push_back(air.wind.x);
    columns[1].push_back(air.wind.y);
    columns[2].push_back(air.pressure);
  }
  return columns;
}

} // namespace shoal
