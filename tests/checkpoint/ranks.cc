#include "on_ranks.h"

#include "mesh/grid/grid_builder.h"

#include <sys/resource.h>

#include <csignal>

namespace shoal::test {
namespace {

namespace fs = std::filesystem;

/// Several pieces for each rank.
Grid large_grid() {
  const Case the_case(ParameterFile(prm(), {"Mesh/Cells=200,150", triangles}));
  return uniform_grid(Mesh(the_case.mesh_settings));
}

/// Values that tell their node or cell.
SavedParts marked_parts(const Grid &grid, double scalar) {
  SavedState state{Block(grid.n_nodes(), 2), Block(grid.n_cells(), 1), {}, {}};
  state.set("mark", scalar);
  state.version = 4;
  for (Index node = 0; node < grid.n_nodes(); ++node) std::copy_n(&grid.points[node].x, 2, state.nodes[node]);
  for (Index cell = 0; cell < grid.n_cells(); ++cell) state.cells[cell][0] = static_cast<double>(grid.cell_keys[cell]);
  return {{"flow", state}, {"bare", {}}};
}

void expect_marked(const Path &folder, const Grid &grid, double scalar) {
  const SavedParts parts = Checkpoint(folder).parts(grid);
  const SavedState expected = marked_parts(grid, scalar).at("flow");
  EXPECT_TRUE(parts.at("flow").nodes.values == expected.nodes.values);
  EXPECT_TRUE(parts.at("flow").cells.values == expected.cells.values);
  EXPECT_EQ(parts.at("flow").number("mark"), scalar);
  EXPECT_EQ(parts.at("flow").version, 4);
  EXPECT_TRUE(parts.contains("bare"));
}

void write(const Path &folder, const Grid &grid, double scalar) {
  if (mpi::is_root()) fs::create_directories(folder);
  mpi::barrier();
  Checkpoint::write(folder, {}, {}, grid, marked_parts(grid, scalar));
  mpi::barrier();
}

TEST(CheckpointsOnRanks, PassFromAnyNumberToAnyOther) {
  if (reruns_on({1, 3, 3, 2, 1})) return;
  // MPI-IO may take a colon for the name of a file system, and has had trouble with long paths.
  const Path folder = Path("12:30 " + std::string(200, 'a')) / std::string(200, 'b');
  const Grid grid = large_grid();
  const bool is_first = mpi::any(!Checkpoint::exists(folder));
  EXPECT_TRUE(!is_first || mpi::size() == 1);
  if (!is_first) expect_marked(folder, grid, 7);
  write(folder, grid, 7);
  EXPECT_EQ(std::distance(fs::directory_iterator(folder), {}), is_first ? 1 : 2);
}

TEST(CheckpointsOnRanks, DamageThatOneRankSeesSendsAllBack) {
  if (reruns_on({3})) return;
  const Grid grid = large_grid();
  write("run", grid, 1);
  write("run", grid, 2);
  const std::string whole = read_text("run/checkpoint.shoal");
  // In the head, in the table of pieces, and in each rank's share.
  for (const std::size_t at :
       {std::size_t{27}, std::size_t{190}, whole.size() / 9, whole.size() / 2, whole.size() - 1}) {
    std::string bytes = whole;
    bytes[at] ^= 1;
    mpi::barrier();
    if (mpi::is_root()) write_file("run/checkpoint.shoal", bytes);
    mpi::barrier();
    expect_marked("run", grid, 1);
  }
}

TEST(CheckpointsOnRanks, AWriteThatFailsOnOneRankKeepsTheLast) {
  if (reruns_on({2})) return;
  const Grid grid = large_grid();
  write("run", grid, 1);
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit tight{fs::file_size("run/checkpoint.shoal") - 100, before.rlim_max};
  std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &tight);
  EXPECT_THROW(write("run", grid, 2), RunError);
  setrlimit(RLIMIT_FSIZE, &before);
  mpi::barrier();
  EXPECT_FALSE(fs::exists("run/checkpoint.new"));
  expect_marked("run", grid, 1);
}

} // namespace
} // namespace shoal::test
