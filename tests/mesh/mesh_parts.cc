#include "on_ranks.h"

#include "checkpoint/fingerprints.h"
#include "mesh/grid/grid_builder.h"
#include "mesh/readers/mesh_parts.h"
#include <shoal/base/text.h>

#include <random>

namespace shoal::test {
namespace {

/// A graded basin round an island, with its cells shuffled and half of them clockwise. Many centres share a coordinate.
struct Basin {
  explicit Basin(unsigned seed) {
    std::mt19937 random(seed);
    for (int k = 0; k < n * n; ++k)
      nodes.push_back(fmt::format("{} {} {} {}", k + 1, std::pow(1.08, k % n) - 9, k / n - 20, 1 + random() % 9));
    for (int j = 0; j + 1 < n; ++j)
      for (int i = 0; i + 1 < n; ++i) {
        if (i > 10 && i < 15 && j > 20 && j < 30) continue;
        const int corner = j * n + i + 1;
        for (std::array cell : {std::array{corner, corner + 1, corner + n + 1}, {corner, corner + n + 1, corner + n}}) {
          std::shuffle(cell.begin(), cell.end(), random);
          cells.push_back(fmt::format("1 3 {} {} {}", cell[0], cell[1], cell[2]));
        }
      }
    std::shuffle(cells.begin(), cells.end(), random);
  }

  /// Writes it for this rank alone, and returns the settings that read it.
  Sets saved() const {
    const Path path = std::filesystem::absolute(fmt::format("basin{}.14", mpi::rank()));
    write_file(path, fmt::format("basin\n{} {}\n{}\n\n{}\n1\n3\n3\n1\n2\n3\n0\n0\n", cells.size(), nodes.size(),
                                 join(nodes, "\r\n"), join(cells, "\n")));
    return {"Mesh/File=" + path.string(), "Mesh/Coordinates=cartesian"};
  }

  static constexpr int n = 45;
  Sets nodes, cells;
};

std::string described(const Element &element) {
  std::string text = std::to_string(element.key);
  for (Index k = 0; k < element.n; ++k) {
    const auto &[key, point, bed] = element.corners[k];
    text += fmt::format(" {} {} {} {} {}", key, point.x, point.y, bed, element.tags[k].boundary);
  }
  return text;
}

void expect_same(const Grid &a, const Grid &b) {
  EXPECT_TRUE(a.cell_keys == b.cell_keys && a.node_keys == b.node_keys);
  EXPECT_TRUE(a.points == b.points && a.file_bed == b.file_bed);
}

TEST(MeshParts, AreTheStretchesOfTheWholeMesh) {
  if (reruns_on({2, 3, 5})) return;
  const Case the_case(ParameterFile(prm(), Basin(mpi::size()).saved()));
  Mesh whole(the_case.mesh_settings);
  Mesh own = Mesh::in_parts(the_case.mesh_settings);
  ASSERT_TRUE(own.part);
  EXPECT_EQ(own.n_cells(), whole.n_cells());
  EXPECT_LE(own.coarse.cells.size(), whole.n_cells() / mpi::size() + 1);
  EXPECT_LT(own.coarse.points.size(), whole.coarse.points.size() / mpi::size() + 2 * whole.coarse.edges.size());
  for (Index cell = 0; cell < own.coarse.cells.size(); ++cell)
    ASSERT_EQ(described(own.element(cell)), described(whole.element(own.held_cells().begin + cell)));
  EXPECT_TRUE(own.lower == whole.lower && own.upper == whole.upper);
  EXPECT_TRUE(std::ranges::equal(own.samples, whole.samples, {}, &Mesh::Sample::centre, &Mesh::Sample::centre));
  expect_same(uniform_grid(own), uniform_grid(whole));
  own.refinements = whole.refinements = 1;
  expect_same(uniform_grid(own), uniform_grid(whole));
}

TEST(MeshParts, ServeLocalStepsAndKeepTheChecksum) {
  if (reruns_on({3})) return;
  Case the_case(ParameterFile(prm(), Basin(1).saved() + Sets{"Mesh/Refinements=1"}));
  the_case.prepare();
  ASSERT_TRUE(the_case.mesh->part);
  const Checkpoint::Identity identity = the_case.identity();
  const Grid grid = grid_for_local_steps(*the_case.mesh);
  EXPECT_TRUE(mpi::any(grid.cell_keys != uniform_grid(*the_case.mesh).cell_keys));
  the_case.mesh.emplace(the_case.mesh_settings);
  for (const auto &[name, value] : the_case.identity()) EXPECT_PRED2(agree, value, identity.at(name));
  expect_same(grid, grid_for_local_steps(*the_case.mesh));
}

TEST(MeshParts, LeaveWhatNeedsMendingToTheWholeReader) {
  if (reruns_on({3})) return;
  const auto outcome = [](const Basin &basin, bool in_parts) -> std::string {
    const Case the_case(ParameterFile(prm(), basin.saved()));
    try {
      const Mesh mesh = in_parts ? Mesh::in_parts(the_case.mesh_settings) : Mesh(the_case.mesh_settings);
      return fmt::format("{} cells{}", mesh.n_cells(), mesh.part ? ", in parts" : "");
    } catch (const InputError &error) {
      return error.what();
    }
  };
  const std::vector<std::function<void(Basin &)>> faults{
      [](Basin &basin) { basin.cells.push_back(basin.cells[0]); },
      [](Basin &basin) { basin.cells.emplace_back("1 3 1 2 3"); },
      [](Basin &basin) { basin.cells.emplace_back("1 3 1 2 46"); },
      [](Basin &basin) { basin.cells.emplace_back("1 3 1 2 99999"); },
      [](Basin &basin) { basin.nodes.back() = "2025 1 oops 3"; },
      [](Basin &basin) { std::swap(basin.nodes[1000], basin.nodes[1001]); }};
  for (const auto &fault : faults) {
    Basin basin(2);
    fault(basin);
    EXPECT_EQ(outcome(basin, true), outcome(basin, false));
  }
}

TEST(MeshParts, EachRankGetsAnEvenPartOfEveryCellSize) {
  if (reruns_on({3})) return;
  const Case the_case(ParameterFile(prm(), {"Mesh/Cells=128,128", "Mesh/Map x=(exp(3.4*x)-1)/29"}));
  const Grid grid = grid_for_local_steps(Mesh(the_case.mesh_settings));
  // The work of the cells that are narrower than each width.
  for (const double width : {0.003, 0.01, 1.}) {
    double work = 0;
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
      work += 128 * grid.areas[cell] < width ? 1 / grid.areas[cell] : 0;
    EXPECT_LT(mpi::max(work), 1.2 * mpi::sum(work) / mpi::size()) << width;
  }
}

} // namespace
} // namespace shoal::test
