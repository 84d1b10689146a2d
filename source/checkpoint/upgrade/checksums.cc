// Formats 1 and 2 know the mesh and the bed by checksums of rounded numbers.

#include "checkpoint/upgrade.h"
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>

#include <fmt/format.h>

#include <bit>

namespace shoal::earlier_formats {

std::string mesh_checksum(const Mesh &mesh) {
  Key sum = scramble(mesh.settings.metric.geographic ? 1 : 0);
  const auto add = [&](double value) { sum = scramble(sum + std::bit_cast<std::uint32_t>(static_cast<float>(value))); };
  const auto add_cells = [&] {
    for (const auto &cell : mesh.coarse.cells)
      for (Index k = 0; k < n_corners(cell); ++k) {
        const Vec2 point = mesh.mapped(mesh.coarse.points[cell[k]]) - mesh.lower;
        for (const double value : {point.x, point.y, mesh.vertex(cell[k]).bed}) add(value);
      }
  };
  if (!mesh.part) add_cells();
  // Each part carries on the sum of the one before.
  for (int rank = 0; mesh.part && rank < mpi::size(); ++rank) {
    if (rank == mpi::rank()) add_cells();
    sum = mpi::with_least(rank == mpi::rank() ? 0 : 1, sum);
  }
  for (const CoarseMesh::Edge &edge : mesh.coarse.edges)
    if (is_levee(mesh.coarse.weirs, edge.tag.weir)) sum = scramble(sum + pair_key(edge.first, edge.second));
  if (const auto &levels = mesh.settings.local_refinements)
    for (const auto &cell : mesh.coarse.cells) add(levels->checked(mesh.mapped(mesh.coarse.centre(cell))));
  for (const double value : {mesh.lower.x, mesh.lower.y, mesh.settings.perturbation * (1 + mesh.settings.seed)})
    add(value);
  return fmt::format("{} cells refined {} times, checksum {:016x}", mesh.n_cells(), mesh.refinements, sum);
}

void require_same_bed(const Checkpoint &checkpoint, const Grid &grid, const Problem &problem) {
  if (!checkpoint.records("bed"))
    return log::warn("a checkpoint of format 1 records no bed, date or gauges, so make sure that they are unchanged.");
  const std::optional<Field> &bed = problem.bed;
  // A sum of 24-bit hashes is exact, and so the same on any number of ranks. A mesh file's bed is in the mesh's
  // checksum.
  double sum = 0;
  const auto add = [&](Key key, Vec2 point) {
    try {
      // To a micrometre, since a formula's last bits differ between processors.
      if (const double height = std::round(1e6 * (*bed)(point)); std::isfinite(height))
        sum += static_cast<double>(scramble(key + std::bit_cast<Key>(height + 0.)) >> 40U);
    } catch (const InputError &) {
      // A scheme needs the bed at its nodes or in its cells, and the data may have a gap at the others.
    }
  };
  for (Index node = 0; bed && node < grid.n_owned_nodes; ++node) add(grid.node_keys[node], grid.points[node]);
  for (Index cell = 0; bed && cell < grid.n_owned_cells; ++cell) add(grid.cell_keys[cell], grid.centres[cell]);
  checkpoint.require(
      {{"bed", bed ? fmt::format("checksum {:x}", static_cast<Key>(mpi::sum(sum))) : "the mesh file's"}});
}

} // namespace shoal::earlier_formats
