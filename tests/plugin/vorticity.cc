// One more quantity for the snapshots, the gauges and the report: the vorticity dv/dx - du/dy.
#include <shoal/output/quantity.h>
#include <shoal/physics/problem.h>

namespace {

using namespace shoal;

/// By Stokes's theorem, a cell's mean vorticity is the circulation round it over its area.
std::vector<double> vorticity(View &view) {
  const Grid &grid = view.grid;
  const std::span<const Water> nodes = view.nodes();
  std::vector<double> result(grid.n_owned_cells);
  for (Index cell = 0; cell < result.size(); ++cell) {
    const auto ring = grid.cell_nodes[cell];
    for (Index k = 0; k < ring.size(); ++k) {
      const Index from = ring[k];
      const Index to = ring[(k + 1) % ring.size()];
      const Vec2 sum = view.problem.equations.velocity(nodes[from]) + view.problem.equations.velocity(nodes[to]);
      result[cell] += dot(sum / 2, grid.metric.displacement(grid.points[from], grid.points[to])) / grid.areas[cell];
    }
  }
  return result;
}

const QuantityRegistration entry({.name = "vorticity",
                                  .title = "relative vorticity",
                                  .unit = "1/s",
                                  .standard_name = "ocean_relative_vorticity",
                                  .in_cells = vorticity});

} // namespace
