#include "simulation/structures/openings.h"
#include "explicit/cells/inflow_cells.h"
#include "geometry/line_index.h"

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

} // namespace

Opening opening_of(const Inflow &inflow, const Mesh &mesh, const Places &places) {
  return over_cells(covered_parts(inflow, mesh, places.grid), places);
}

Opening opening_of(const Culvert &culvert, std::size_t end, const Structures &structures, const Places &places,
                   const Locator &locator) {
  const Grid &grid = places.grid;
  const Vec2 point = culvert.ends[end];
  const auto distance = [&](Vec2 from, Vec2 to) { return norm(grid.metric.displacement(from, to)); };
  double reach = culvert.barrels * culvert.width;
  for (const Index cell : required_cells_at(point, locator, culvert.section, "Ends")) {
    reach = std::max(reach, 1.5 * std::sqrt(grid.areas[cell]));
    for (const Index node : grid.cell_nodes[cell]) reach = std::max(reach, distance(point, grid.points[node]));
  }
  // The allowances keep round-off from choosing among places that are equally far.
  reach = 1.001 * mpi::max(reach);
  std::vector<std::vector<Vec2>> lines;
  for (const Levee &levee : structures.levees)
    lines.insert(lines.end(), levee.cut.lines.begin(), levee.cut.lines.end());
  const LineIndex levees(lines, {});
  // A line of sight across a periodic side has a part on either side of the mesh.
  const auto is_in_sight = [&](Index cell) {
    const Vec2 centre = grid.centres[cell];
    return !levees.crossing(point, grid.metric.nearest_image(centre, point)) &&
           !levees.crossing(grid.metric.nearest_image(point, centre), centre);
  };

  // A place that is as near to the other end, but for this margin, belongs to neither.
  constexpr double nearer_part = 0.999;
  Opening opening;
  for (Index place = 0; place < places.n_owned; ++place) {
    const double away = distance(point, places.points[place]);
    if (away > reach || away > nearer_part * distance(culvert.ends[1 - end], places.points[place])) continue;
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
