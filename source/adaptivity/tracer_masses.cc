#include "adaptivity/tracer_masses.h"

namespace shoal {
namespace {

/// Adds this mass to column c, as far as each cell stays within the values of its neighbours.
void add_mass(const Grid &grid, const std::vector<double> &volumes, double mass, unsigned c, Block &cells) {
  std::vector<double> room(grid.n_owned_cells);
  for (Index cell = 0; cell < room.size(); ++cell)
    for (const Index face : grid.cell_faces(cell))
      if (const Index other = grid.neighbour(cell, face); other != no_index && volumes[other] > 0)
        room[cell] = std::max(room[cell], (mass > 0 ? 1 : -1) * (cells[other][c] - cells[cell][c]));
  const double capacity = sum_over_cells(grid, [&](Index cell) { return volumes[cell] * room[cell]; });
  for (Index cell = 0; cell < room.size() && capacity > 0; ++cell)
    cells[cell][c] += std::clamp(mass / capacity, -1., 1.) * room[cell];
}

} // namespace

TracerMasses::TracerMasses(const Grid &grid, const std::vector<Water> &water, const SavedParts &parts)
    : total_volume(sum_over_cells(grid, [&](Index cell) { return grid.areas[cell] * water[cell].depth; })) {
  for (const auto &entry : parts) {
    const SavedState &part = entry.second;
    for (unsigned c = 0; c < part.cells.width && part.merging == SavedState::Merging::by_volume; ++c)
      masses[entry.first].push_back(
          sum_over_cells(grid, [&](Index cell) { return grid.areas[cell] * water[cell].depth * part.cells[cell][c]; }));
  }
}

// Water that the transfer has moved between cells has not taken its tracer along, and the difference is made up. Water
// that it has added or removed has the concentration that was there.
void TracerMasses::restore(const Grid &grid, const std::vector<double> &volumes, const std::vector<double> &old_volumes,
                           SavedParts &parts) const {
  const auto moved = [&](Index cell) { return std::abs(volumes[cell] - old_volumes[cell]); };
  const double added = sum_over_cells(grid, [&](Index cell) { return volumes[cell]; }) - total_volume;
  const double all_moved = sum_over_cells(grid, moved);
  for (const auto &[name, wanted] : masses) {
    Block &cells = parts.at(name).cells;
    for (unsigned c = 0; c < cells.width && all_moved > 0; ++c) {
      const double with_added =
          added * sum_over_cells(grid, [&](Index cell) { return moved(cell) * cells[cell][c]; }) / all_moved;
      const double present = sum_over_cells(grid, [&](Index cell) { return volumes[cell] * cells[cell][c]; });
      add_mass(grid, volumes, wanted[c] + with_added - present, c, cells);
    }
    grid.cell_exchange.update(cells.values.data(), cells.width);
  }
}

} // namespace shoal
