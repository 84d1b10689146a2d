#include "input/grids/lattice.h"
#include "mesh/grid/locator.h"
#include "output/gauges/off_mesh.h"
#include "output/observers/observers.h"
#include <shoal/base/mpi.h>
#include <shoal/explicit/cell_geometry.h>

#include <fmt/core.h>

namespace shoal {
namespace {

/// Sums the readings over the ranks. A gauge that is in no cell has none.
std::vector<double> summed(std::vector<double> values, const std::vector<double> &counts) {
  mpi::reduce(values, mpi::Operation::sum);
  for (std::size_t k = 0; k < values.size(); ++k)
    if (counts[k * counts.size() / values.size()] == 0) values[k] = not_a_number;
  return values;
}

} // namespace

Probes::Probes(const Grid &grid, const std::vector<Gauge> &gauges) {
  if (gauges.empty()) return;
  const Locator locator(grid);
  const Extent box = extent_of(grid);
  const double middle = (box.lower.x + box.upper.x) / 2;
  for (const Gauge &gauge : gauges) {
    const Vec2 point{grid.metric.geographic ? longitude_near(gauge.point.x, middle) : gauge.point.x, gauge.point.y};
    const std::vector<Index> cells = gauge.is_far_off ? std::vector<Index>() : cells_of_gauge(locator, point);
    counts.push_back(mpi::sum(static_cast<double>(cells.size())));
    if (counts.back() == 0 && !gauge.is_far_off)
      throw InputError(
          gauge.where,
          fmt::format("the {} ({:.9g}, {:.9g}) is not on the mesh. Move it, and use the mesh file's coordinates.",
                      gauge.name.empty() ? "point" : "gauge '" + gauge.name + "' at", gauge.point.x, gauge.point.y));
    probes.push_back({point, cells});
  }
}

const Quantities &Probes::of_water() {
  static const Quantities quantities = quantities_named("elevation depth u v");
  return quantities;
}

std::vector<double> Probes::read(View &view, const Quantities &variables) const {
  Samples in_cells(view);
  std::vector<Vec2> points;
  std::vector<Water> water;
  for (const Probe &probe : probes)
    for (const Index cell : probe.cells) {
      points.push_back(probe.point);
      water.push_back(view.at(cell, probe.point));
    }
  Samples at_points(view.problem, view.time, points, water);
  const std::size_t width = first_tracer + view.tracers.size() + variables.size();
  std::vector<double> values(width * probes.size());
  std::size_t column = 0;
  const auto add = [&](std::span<const double> numbers, bool is_by_cell) {
    for (std::size_t p = 0, k = 0; p < probes.size(); ++p)
      for (const Index cell : probes[p].cells)
        values[p * width + column] += numbers[is_by_cell ? cell : k++] / counts[p];
    ++column;
  };
  for (const OutputQuantity *quantity : of_water()) add(at_points(*quantity), false);
  for (const CellField &tracer : view.tracers) add(tracer.values, true);
  for (const OutputQuantity *quantity : variables) {
    const bool is_by_cell = !quantity->of_water && !quantity->of_air;
    add((is_by_cell ? in_cells : at_points)(*quantity), is_by_cell);
  }
  return summed(std::move(values), counts);
}

std::vector<double> Probes::read_weather(View &view, const Quantities &quantities) const {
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
  Samples at_corners(view.problem, view.time, corners, water);
  std::vector<double> values(quantities.size() * probes.size());
  for (std::size_t q = 0; q < quantities.size(); ++q) {
    const std::vector<double> numbers = at_corners(*quantities[q]);
    for (std::size_t c = 0; c < corners.size(); ++c)
      values[quantities.size() * shares[c].first + q] += shares[c].second * numbers[c];
  }
  return summed(std::move(values), counts);
}

} // namespace shoal
