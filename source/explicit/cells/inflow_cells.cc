#include "explicit/cells/inflow_cells.h"
#include "mesh/generators/slivers.h"
#include <shoal/explicit/cell_geometry.h>

#include <fmt/format.h>

namespace shoal {
namespace {

/// The part of side x side points in a cell at which the region is not 0.
double covered_part(const Field &region, const Grid &grid, Index cell, int side) {
  const auto is_in = [&](Vec2 point) { return std::abs(region.value_or_gap(point)) > 0; };
  if (side == 1) return is_in(grid.centres[cell]) ? 1 : 0;
  const CellMap map(grid, cell);
  double count = 0;
  for (int i = 0; i < side; ++i)
    for (int j = 0; j < side; ++j) {
      const Vec2 unit = Vec2{i + 0.5, j + 0.5} / side;
      count += is_in(map.point(map.is_triangle() && unit.x + unit.y > 1 ? Vec2{1, 1} - unit : unit)) ? 1 : 0;
    }
  return count / square(side);
}

} // namespace

std::vector<Index> required_cells_at(Vec2 point, const Locator &locator, const Section &section,
                                     const std::string &name) {
  std::vector<Index> cells = locator.cells_round(point);
  if (!mpi::any(!cells.empty()))
    section.fail(name, fmt::format("has ({:.9g}, {:.9g}), which is outside the mesh or in one of its holes. Move it, "
                                   "and give it in the mesh's coordinates.",
                                   point.x, point.y));
  return cells;
}

std::vector<double> covered_parts(const Inflow &inflow, const Mesh &mesh, const Grid &grid) {
  std::vector<double> parts(grid.n_cells());
  if (inflow.point) {
    const Vec2 point = mesh.slivers ? mesh.slivers->across_edges(*inflow.point) : *inflow.point;
    for (const Index cell : required_cells_at(point, Locator(grid), inflow.section, "Point")) parts[cell] = 1;
    return parts;
  }
  // A region that holds no cell's centre is looked for ever more closely.
  constexpr double most_samples = 2e8;
  for (int side = 1; side <= 256 && (side == 1 || square(side) * grid.total_cells < most_samples); side *= 4) {
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
      parts[cell] = covered_part(*inflow.region, grid, cell, side);
    if (mpi::any(std::ranges::any_of(parts, [](double part) { return part > 0; }))) return parts;
  }
  inflow.section.fail("Region",
                      "holds nowhere on the mesh. Check its place and its coordinate system, or give a 'Point'.");
}

} // namespace shoal
