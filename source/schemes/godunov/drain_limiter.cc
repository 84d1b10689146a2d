#include "schemes/godunov/drain_limiter.h"
#include "base/dispatch.h"

namespace shoal::godunov {

DrainLimiter::DrainLimiter(const Grid &grid, Layout &tables, const std::vector<Index> &point_of,
                           std::vector<double> &boundary_volumes)
    : grid(grid), tables(tables), point_of(point_of), boundary_volumes(boundary_volumes),
      kernels(simd::kernels<Kernels>()), cuts(tables.depth.size()) {}

template <typename Use> void DrainLimiter::for_outflows(Index i, int top, const Use &use) {
  const Index cell = tables.cell_at[i];
  for (const Index face : grid.cell_faces(cell)) {
    if (face >= grid.n_near_faces) continue;
    const Index f = point_of[face] == no_index ? tables.face_position[face] : no_index;
    if (f != no_index && f >= tables.levels[top].faces.end) continue;
    double &volume = f == no_index ? boundary_volumes[point_of[face]] : tables.volume[f];
    if (const double sign = grid.outward(cell, face); sign * volume > 0)
      use(volume, sign, f == no_index ? no_index : tables.position[grid.neighbour(cell, face)]);
  }
}

void DrainLimiter::cut_outflows(Index i, int top, double cut) {
  for_outflows(i, top, [&](double &volume, double sign, Index other) {
    const double kept = cut * sign * volume;
    const Vec2 momentum = (tables.equations.advection ? kept : 0) * tables.states[i].velocity;
    volume -= sign * kept;
    tables.changes[i] = {tables.changes[i].volume + kept, tables.changes[i].momentum + momentum,
                         tables.changes[i].drained - kept};
    if (other != no_index)
      tables.changes[other] = {tables.changes[other].volume - kept, tables.changes[other].momentum - momentum,
                               tables.changes[other].drained};
  });
}

void DrainLimiter::limit(int top) {
  overdrawn.clear();
  for (int level = 0; level <= std::min(top + 1, static_cast<int>(tables.levels.size()) - 1); ++level)
    for (const Layout::Block &block : tables.levels[level].blocks)
      if (tables.has_changes(block)) kernels.find_overdrawn(tables, block.cells, overdrawn);
  if (!mpi::any(!overdrawn.empty())) return;
  for (const Index i : overdrawn) {
    double leaving = 0;
    for_outflows(i, top, [&](double volume, double sign, Index /*other*/) { leaving += sign * volume; });
    cuts[i] = leaving > 0 ? std::min(1., (tables.changes[i].drained - tables.area[i] * tables.depth[i]) / leaving) : 0;
  }
  tables.cell_exchange.update(cuts);
  for (Index cell = grid.n_owned_cells; cell < grid.n_cells(); ++cell)
    if (cuts[tables.position[cell]] > 0) overdrawn.push_back(tables.position[cell]);
  for (const Index i : overdrawn) cut_outflows(i, top, std::exchange(cuts[i], 0));
}

} // namespace shoal::godunov
