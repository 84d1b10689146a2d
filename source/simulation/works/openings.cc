#include <shoal/explicit/cell_geometry.h>
#include <shoal/mesh/line_index.h>
#include <shoal/mesh/slivers.h>
#include <shoal/simulation/works/openings.h>

#include <fmt/format.h>

namespace shoal {
namespace {

/// `parts` says how much of each owned cell is covered.
Opening over_cells(std::vector<double> parts, const Places &places) {
  const Grid &grid = places.grid;
  grid.cell_exchange.update(parts);
  std::map<Index, double> areas;
  for (Index cell = 0; cell < grid.n_cells(); ++cell)
    if (parts[cell] > 0)
      places.for_cell(cell, [&](Index place, double share) {
        if (place < places.n_owned) areas[place] += parts[cell] * share * grid.areas[cell];
      });
  Opening opening;
  for (const auto &[place, area] : areas) {
    opening.spots.push_back({place, area});
    opening.area += area;
  }
  opening.area = mpi::sum(opening.area);
  return opening;
}

std::vector<Index> cells_at(Vec2 point, const Locator &locator, const Section &section, const std::string &name) {
  std::vector<Index> cells = locator.cells_at(point);
  if (!mpi::any(!cells.empty()))
    section.fail(name, fmt::format("has ({:.9g}, {:.9g}), which is outside the mesh or in one of its holes. Move it, "
                                   "and give it in the mesh's coordinates.",
                                   point.x, point.y));
  return cells;
}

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

/// A region that holds no cell's centre is looked for ever more closely.
Opening over_region(const Inflow &inflow, const Places &places) {
  constexpr double most_samples = 2e8;
  const Grid &grid = places.grid;
  std::vector<double> parts(grid.n_cells());
  for (int side = 1; side <= 256 && (side == 1 || square(side) * grid.total_cells < most_samples); side *= 4) {
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
      parts[cell] = covered_part(*inflow.region, grid, cell, side);
    if (Opening opening = over_cells(parts, places); opening.area > 0) return opening;
  }
  inflow.section.fail("Region",
                      "holds nowhere on the mesh. Check its place and its coordinate system, or give a 'Point'.");
}

} // namespace

Opening opening_of(const Inflow &inflow, const Mesh &mesh, const Places &places, const Locator &locator) {
  if (inflow.region) return over_region(inflow, places);
  std::vector<double> parts(places.grid.n_cells());
  const Vec2 point = mesh.slivers ? mesh.slivers->across_edges(*inflow.point) : *inflow.point;
  for (const Index cell : cells_at(point, locator, inflow.section, "Point")) parts[cell] = 1;
  return over_cells(parts, places);
}

Opening opening_of(const Culvert &culvert, std::size_t end, const Works &works, const Places &places,
                   const Locator &locator) {
  const Grid &grid = places.grid;
  const Vec2 point = culvert.ends[end];
  const auto distance = [&](Vec2 from, Vec2 to) { return norm(grid.metric.displacement(from, to)); };
  double reach = culvert.barrels * culvert.width;
  for (const Index cell : cells_at(point, locator, culvert.section, "Ends")) {
    reach = std::max(reach, 1.5 * std::sqrt(grid.areas[cell]));
    for (const Index node : grid.cell_nodes[cell]) reach = std::max(reach, distance(point, grid.points[node]));
  }
  // The allowances keep round-off from choosing among places that are equally far.
  reach = 1.001 * mpi::max(reach);
  std::vector<std::vector<Vec2>> lines;
  for (const Levee &levee : works.levees) lines.insert(lines.end(), levee.cut.lines.begin(), levee.cut.lines.end());
  const LineIndex levees(lines, {});
  const auto is_in_sight = [&](Index cell) { return !levees.crossing(point, grid.centres[cell]); };

  Opening opening;
  for (Index place = 0; place < places.n_owned; ++place) {
    const double away = distance(point, places.points[place]);
    if (away > reach || away > 0.999 * distance(culvert.ends[1 - end], places.points[place])) continue;
    if (places.are_nodes ? std::none_of(places.cells_at[place].begin(), places.cells_at[place].end(), is_in_sight)
                         : !is_in_sight(place))
      continue;
    opening.spots.push_back({place, places.areas[place]});
    opening.area += places.areas[place];
  }
  opening.area = mpi::sum(opening.area);
  if (opening.area == 0)
    culvert.section.fail("Ends", "are too near each other for the cells there. Move them apart, or use smaller cells.");
  return opening;
}

} // namespace shoal
