#include "simulation/structures/openings.h"
#include "explicit/cells/inflow_cells.h"
#include "mesh/generators/slivers.h"
#include "mesh/periodic_sides.h"

namespace shoal {
namespace {

std::vector<std::vector<Vec2>> lines_of(const Structures &structures) {
  std::vector<std::vector<Vec2>> lines;
  for (const Levee &levee : structures.levees)
    lines.insert(lines.end(), levee.cut.lines.begin(), levee.cut.lines.end());
  return lines;
}

Opening opening_of(const std::map<Reservoir, double> &areas) {
  Opening opening;
  for (const auto &[reservoir, area] : areas) {
    opening.shares.push_back({reservoir, area});
    opening.area += area;
  }
  opening.area = mpi::sum(opening.area);
  return opening;
}

} // namespace

OpeningFinder::OpeningFinder(const Problem &problem, const Places &places)
    : problem(problem), places(places), grid(places.grid), locator(grid), levees(lines_of(*problem.structures), {}) {}

void OpeningFinder::add_pool(Index cell, Vec2 point, double area, Areas &areas) const {
  const PoolNetwork &network = places.pooled->network();
  const OpenGround *ground = problem.starting_mesh->open_ground.get();
  if (const Index pool = network.pool_at(cell, grid.metric.nearest_image(point, grid.centres[cell]));
      pool != no_index && (ground == nullptr || ground->at(point) == OpenGround::Kind::open)) {
    const double landing = std::isinf(area) && problem.bed ? problem.bed->value_or_gap(point) : not_a_number;
    double &sum = areas[{cell, pool, std::isnan(landing) ? -infinity : landing}];
    sum = std::min(sum + area, network.pool(pool).catchment);
  }
}

Opening OpeningFinder::of_inflow(const Inflow &inflow) const {
  const Mesh &mesh = *problem.starting_mesh;
  std::vector<CoveredCell> covered = covered_cells(inflow, mesh, grid, locator, places.pooled != nullptr);
  Areas areas;
  if (places.pooled != nullptr) {
    for (const auto &[cell, part] : covered) {
      if (inflow.point) {
        const Vec2 point = mesh.slivers ? mesh.slivers->across_edges(*inflow.point) : *inflow.point;
        add_pool(cell, mesh.open_ground ? mesh.open_ground->nearest_in_domain(point) : point, infinity, areas);
        continue;
      }
      const std::vector<Vec2> points = points_in_region(*inflow.region, grid, cell);
      for (const Vec2 point : points) add_pool(cell, point, part * grid.areas[cell] / std::ssize(points), areas);
    }
  } else {
    // A node's share of a cell may be another rank's.
    if (places.are_nodes && mpi::size() > 1) {
      struct Named {
        Key key;
        double part;
      };
      std::vector<Named> named;
      for (const auto &[cell, part] : std::exchange(covered, {})) named.push_back({grid.cell_keys[cell], part});
      for (const auto &[key, part] : mpi::joined(mpi::all_gather(named)))
        if (const Index cell = places.find_cell(key); cell != no_index) covered.push_back({cell, part});
    }
    for (const CoveredCell &own : covered)
      places.for_cell(own.cell, [&](Index place, double share) {
        if (place < places.n_owned) areas[{place}] += own.part * share * grid.areas[own.cell];
      });
  }
  Opening opening = opening_of(areas);
  if (opening.area == 0)
    inflow.section.fail(inflow.point ? "Point" : "Region", "lies in an obstacle, or outside the domain. Move it.");
  return opening;
}

Opening OpeningFinder::of_end(const Section &section, const std::array<Vec2, 2> &ends, std::size_t end,
                              double width) const {
  Opening opening = opening_of(places.pooled != nullptr ? pools_along(section, ends, end, width)
                                                        : places_round(section, ends, end, width));
  if (opening.area > 0) return opening;
  section.fail("Ends", places.pooled != nullptr
                           ? "has an end in an obstacle, or outside the domain. Move it."
                           : "are too near each other for the cells there. Move them apart, or use smaller cells.");
}

OpeningFinder::Areas OpeningFinder::pools_along(const Section &section, const std::array<Vec2, 2> &ends,
                                                std::size_t end, double width) const {
  constexpr int points_each_way = 4;
  const Mesh &mesh = *problem.starting_mesh;
  const Vec2 along = grid.metric.displacement(ends[0], ends[1]);
  const Vec2 scale = grid.metric.scale(ends[end]);
  const Vec2 mouth =
      along == Vec2{} ? along : scaled(width / 2 / norm(along) * turn_left(along), {1 / scale.x, 1 / scale.y});
  Areas areas;
  required_cells_at(ends[end], locator, section, "Ends");
  for (int k = -points_each_way; k <= points_each_way; ++k) {
    Vec2 point = ends[end] + 1. * k / points_each_way * mouth;
    if (levees.crossing(ends[end], point)) continue;
    if (mesh.slivers) point = mesh.slivers->across_edges(point);
    if (mesh.open_ground && k == 0) point = mesh.open_ground->nearest_in_domain(point);
    for (const Index cell : locator.cells_at(point)) add_pool(cell, point, infinity, areas);
  }
  return areas;
}

OpeningFinder::Areas OpeningFinder::places_round(const Section &section, const std::array<Vec2, 2> &ends,
                                                 std::size_t end, double width) const {
  const Vec2 point = ends[end];
  const auto distance = [&](Vec2 from, Vec2 to) { return norm(grid.metric.displacement(from, to)); };
  double reach = width;
  for (const Index cell : required_cells_at(point, locator, section, "Ends")) {
    reach = std::max(reach, 1.5 * std::sqrt(grid.areas[cell]));
    for (const Index node : grid.cell_nodes[cell]) reach = std::max(reach, distance(point, grid.points[node]));
  }
  // The allowances keep round-off from choosing among places that are equally far.
  reach = 1.001 * mpi::max(reach);
  // A line of sight across a periodic side has a part on either side of the mesh.
  const auto is_in_sight = [&](Index cell) {
    const Vec2 centre = grid.centres[cell];
    return !levees.crossing(point, grid.metric.nearest_image(centre, point)) &&
           !levees.crossing(grid.metric.nearest_image(point, centre), centre);
  };
  // A place that is as near to the other end, but for this margin, belongs to neither.
  constexpr double nearer_part = 0.999;
  Areas areas;
  const auto add = [&](Index place, double /*share*/) {
    const double away = distance(point, places.points[place]);
    if (place >= places.n_owned || away > reach || away > nearer_part * distance(ends[1 - end], places.points[place]))
      return;
    if (places.are_nodes ? std::ranges::any_of(places.cells_at[place], is_in_sight) : is_in_sight(place))
      areas[{place}] = places.areas[place];
  };
  for (const Vec2 shift : image_shifts(grid.metric))
    for (const Index cell :
         locator.cells_near(box_round(point + shift, point + shift, 1.1 * reach / grid.metric.scale(point).x)))
      places.for_cell(cell, add);
  return areas;
}

} // namespace shoal
