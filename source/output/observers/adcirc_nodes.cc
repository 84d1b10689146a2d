#include "output/observers/adcirc_nodes.h"

#include <fmt/format.h>

#include <numeric>

namespace shoal {

std::string adcirc_header(double records, std::size_t rows, double interval, std::size_t columns) {
  return fmt::format("Written by shoal\n{:10.0f} {:10} {:.7E} {:5} {:5} FileFmtVersion: 1050624\n", records, rows,
                     interval, 1, columns);
}

AdcircNodes::AdcircNodes(const Mesh &mesh, const Grid &grid)
    : are_of_file((mesh.part || !mesh.coarse.labels.empty()) && mesh.refinements == 0) {
  std::vector<Key> keys = UnrolledNodes(grid).gathered_keys();
  if (!mpi::is_root()) return;
  std::sort(keys.begin(), keys.end());
  if (are_of_file && !mesh.part) {
    labels.assign(mesh.coarse.labels.begin(), mesh.coarse.labels.end());
  } else {
    labels.resize(are_of_file ? mesh.part->total_points : keys.size());
    std::iota(labels.begin(), labels.end(), 1);
  }
  keys.resize(labels.size());
  for (Index i = 0; i < keys.size() && are_of_file; ++i) keys[i] = scramble(i);
  rows = KeyMap(keys);
}

void AdcircNodes::write_mesh(View &view, const Path &path) const {
  if (are_of_file) return;
  const Grid &grid = view.grid;
  std::string text = fmt::format("Written by shoal\n{:.0f} {}\n", grid.total_cells, labels.size());
  const UnrolledNodes nodes(grid);
  const std::vector<Vec2> points = in_order<Vec2>(nodes, [&](Index i) { return nodes.point(i); });
  const std::vector<Water> water = gathered(grid, view.nodes());
  for (std::size_t i = 0; i < points.size(); ++i)
    text += fmt::format("{} {} {} {}\n", i + 1, points[i].x, points[i].y, -water[i].bed());
  std::size_t number = 0;
  for (const auto &cell : gathered_cells(grid)) {
    text += fmt::format("{} {}", ++number, cell[0]);
    for (Index k = 1; k <= cell[0]; ++k) text += fmt::format(" {}", cell[k] + 1);
    text += "\n";
  }
  if (mpi::is_root()) write_file(path, text + "0\n0\n0\n0\n");
}

std::vector<std::array<Index, 5>> AdcircNodes::gathered_cells(const Grid &grid) const {
  const UnrolledNodes nodes(grid);
  std::vector<std::array<Key, 5>> cells(grid.n_owned_cells);
  for (Index cell = 0; cell < cells.size(); ++cell)
    for (const Index node : grid.cell_nodes[cell]) cells[cell][++cells[cell][0]] = nodes.key(nodes.of(cell, node));
  std::vector<std::array<Index, 5>> all;
  for (const auto &cell : mpi::gather(cells)) {
    all.push_back({static_cast<Index>(cell[0])});
    for (Key k = 1; k <= cell[0]; ++k) all.back()[k] = rows.find(cell[k]);
  }
  return all;
}

AdcircNetcdf::Triangles AdcircNodes::triangles(View &view) const {
  const UnrolledNodes nodes(view.grid);
  AdcircNetcdf::Triangles mesh{in_order<Vec2>(nodes, [&](Index i) { return nodes.point(i); }), {}, {}};
  for (const Water &water : gathered(view.grid, view.nodes())) mesh.depths.push_back(-water.bed());
  for (const auto &cell : gathered_cells(view.grid))
    for (Index k = 2; k < cell[0]; ++k)
      mesh.elements.push_back(
          {static_cast<int>(cell[1] + 1), static_cast<int>(cell[k] + 1), static_cast<int>(cell[k + 1] + 1)});
  std::ranges::sort(mesh.elements);
  return mesh;
}

} // namespace shoal
