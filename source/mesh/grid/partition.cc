#include "mesh/grid/partition.h"
#include "mesh/readers/mesh_parts.h"

namespace shoal {
namespace {

/// Cells that follow each other in the mesh, and so lie together.
struct Patch {
  Range cells;
  /// The sum of their rates.
  double work = 0;

  double rate() const { return work / (cells.end - cells.begin); }
};

/// In proportion to 1 / (the stable step). Water is taken to stand at 0 over a file's bed, and at least 1 m deep.
double rate_of(const Mesh &mesh, const CoarseMesh::Cell &cell) {
  const auto corner = [&](Index k) { return mesh.mapped(mesh.coarse.points[cell[k % n_corners(cell)]]); };
  const Vec2 scale = mesh.settings.metric.scale(corner(0));
  const double area = std::abs(cross(corner(2) - corner(0), corner(3) - corner(1))) * scale.x * scale.y;
  double longest = 0;
  for (Index k = 0; k < n_corners(cell); ++k)
    longest = std::max(longest, norm(scaled(corner(k + 1) - corner(k), scale)));
  return std::sqrt(std::max(mesh.coarse.bed.empty() ? 0 : -mesh.coarse.bed[cell[0]], 1.)) * longest / area;
}

/// Each rank measures some of them. Collective.
std::vector<Patch> patches_of(const Mesh &mesh) {
  constexpr std::size_t patches_per_rank = 128;
  const std::size_t n_cells = mesh.n_cells();
  // The cells are in the order of a bisection, which a power of two follows.
  const std::size_t count = std::bit_floor(std::min(n_cells, patches_per_rank * mpi::size()));
  const auto start = [&](std::size_t k) { return static_cast<Index>(k * n_cells / count); };
  std::vector<double> structures(count);
  const Range own = share_of(n_cells);
  for (std::size_t k = 0; k < count; ++k)
    for (Index cell = std::max(start(k), own.begin); cell < std::min(start(k + 1), own.end); ++cell)
      structures[k] += rate_of(mesh, mesh.coarse.cells[cell - mesh.held_cells().begin]);
  mpi::reduce(structures, mpi::Operation::sum);
  std::vector<Patch> patches;
  for (std::size_t k = 0; k < count; ++k) patches.push_back({{start(k), start(k + 1)}, structures[k]});
  return patches;
}

} // namespace

std::optional<std::vector<Range>> share_by_step_level(const Mesh &mesh) {
  constexpr std::size_t least_cells_per_rank = 2000;
  constexpr std::size_t least_starting_cells_per_rank = 16;
  // A mesh is hardly graded if local steps leave more than this part of the work of one step for all.
  constexpr double most_work_left = 0.6;
  if (mpi::size() == 1 || std::ldexp(mesh.n_cells(), 2 * mesh.refinements) < 1. * least_cells_per_rank * mpi::size() ||
      mesh.n_cells() < least_starting_cells_per_rank * mpi::size())
    return std::nullopt;
  const std::vector<Patch> patches = patches_of(mesh);
  const double fastest = std::ranges::max(patches, {}, &Patch::rate).rate();
  std::map<int, std::vector<Patch>> by_level;
  double total = 0;
  for (const Patch &patch : patches) {
    // The factor keeps a rate of just half the fastest from changing its level by round-off.
    by_level[std::ilogb(1.001 * fastest / patch.rate())].push_back(patch);
    total += patch.work;
  }
  if (total > most_work_left * fastest * static_cast<double>(mesh.n_cells())) return std::nullopt;

  // Each level is dealt out in order, so as to bring every rank's work so far to the mean.
  std::vector<double> loads(mpi::size());
  std::vector<Range> share;
  double dealt = 0;
  for (const auto &[level, own] : by_level) {
    for (const Patch &patch : own) dealt += patch.work;
    int rank = 0;
    for (const Patch &patch : own) {
      while (rank + 1 < mpi::size() && loads[rank] + patch.work / 2 > dealt / mpi::size()) ++rank;
      loads[rank] += patch.work;
      if (rank == mpi::rank()) share.push_back(patch.cells);
    }
  }
  std::ranges::sort(share, {}, &Range::begin);
  return share;
}

} // namespace shoal
