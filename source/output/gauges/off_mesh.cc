#include "output/gauges/off_mesh.h"
#include "output/quantities/quantity_of_interest.h"
#include "output/report/lettering.h"
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>

#include <fmt/core.h>

namespace shoal {
namespace {

/// A mesh's outline misses the coast by about a cell, and a station's published place misses its own by up to a minute
/// of arc. In a small domain either would be a long way.
constexpr double reach_in_cells = 2;
constexpr double least_reach = 1000;
constexpr double most_of_diagonal = 0.1;
/// In shallower water than this, the ebb lags far behind the tide or ends on the bed.
constexpr double depth_per_amplitude = 2;

/// The point of a cell that is nearest to a gauge.
struct Landing {
  /// From the gauge [m].
  double distance = infinity;
  Vec2 point;
  /// The cell's longest edge [m].
  double size = 0;

  /// No two cells tie, so that the ranks have no say.
  auto rank() const { return std::tuple(distance, point.x, point.y); }
};

Landing landing_in(const Grid &grid, Index cell, Vec2 gauge) {
  // It lies a little within the cell, so that no dry neighbour is read with it.
  constexpr double inset = 1e-6;
  const Vec2 scale = grid.metric.scale(gauge);
  const auto nodes = grid.cell_nodes[cell];
  const auto corner = [&](Index k) { return scaled(grid.vertex(cell, nodes[k % nodes.size()]) - gauge, scale); };
  Landing landing;
  for (Index k = 0; k < nodes.size(); ++k) {
    landing.size = std::max(landing.size, norm(corner(k + 1) - corner(k)));
    const Vec2 way = nearest_on_segment({}, corner(k), corner(k + 1));
    if (norm(way) >= landing.distance) continue;
    landing.distance = norm(way);
    landing.point = gauge + Vec2{way.x / scale.x, way.y / scale.y};
  }
  landing.point += inset * (grid.centres[cell] - landing.point);
  return landing;
}

/// Among the cells of all ranks that are within `limit` [m] and pass the test.
Landing nearest_landing(const Grid &grid, Vec2 gauge, double limit, const std::function<bool(Index)> &is_fit) {
  Landing best;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    if (const Landing own = landing_in(grid, cell, gauge);
        own.distance <= limit && own.rank() < best.rank() && is_fit(cell))
      best = own;
  return std::ranges::min(mpi::joined(mpi::all_gather(std::vector{best})), {}, &Landing::rank);
}

bool starts_deeper(double depth, const Problem &problem, const Grid &grid, Index cell) {
  const auto is_wet = [&](Vec2 point, double bed) {
    return problem.initial_water(point, bed).depth > std::max(depth, problem.dry_depth);
  };
  const auto nodes = grid.cell_nodes[cell];
  return is_wet(grid.centres[cell], problem.cell_bed(grid, cell)) &&
         std::all_of(nodes.begin(), nodes.end(),
                     [&](Index node) { return is_wet(grid.points[node], problem.node_bed(grid, node)); });
}

/// A quick test, which spares most runs a grid.
bool are_all_in_coarse_cells(const std::vector<Gauge> &gauges, const Mesh &mesh) {
  if (mesh.settings.map_x || mesh.settings.map_y) return false;
  const Grid cells = bare_grid(mesh.coarse);
  const Locator locator(cells);
  return std::ranges::all_of(gauges,
                             [&](const Gauge &gauge) { return mpi::any(!locator.cells_at(gauge.point).empty()); });
}

} // namespace

std::vector<Index> cells_of_gauge(const Locator &locator, Vec2 point) {
  std::vector<Index> cells = locator.cells_at(point);
  // A gauge on a curved or rounded boundary may lie just outside its cell.
  return mpi::any(!cells.empty()) ? cells : locator.cells_at(point, 0.05);
}

void move_gauges_to_water(OutputSettings &output, const std::vector<double> &amplitudes, const Mesh &mesh,
                          const Problem &problem, const std::function<Grid()> &make_grid) {
  const bool asks_for_water = std::ranges::any_of(amplitudes, [](double amplitude) { return amplitude > 0; });
  if (output.gauges.empty() || (!asks_for_water && are_all_in_coarse_cells(output.gauges, mesh))) return;
  const Grid grid = make_grid();
  const Locator locator(grid);
  const auto is_wet = [&](Index cell) { return starts_deeper(0, problem, grid, cell); };
  const double diagonal = norm(scaled(mesh.upper - mesh.lower, grid.metric.scale(0.5 * (mesh.lower + mesh.upper))));
  for (std::size_t g = 0; g < output.gauges.size(); ++g) {
    Gauge &gauge = output.gauges[g];
    const std::vector<Index> cells = cells_of_gauge(locator, gauge.point);
    const bool is_on_mesh = mpi::any(!cells.empty());
    const auto stays_wet = [&](Index cell) {
      return starts_deeper(depth_per_amplitude * amplitudes[g], problem, grid, cell);
    };
    if (is_on_mesh && !(amplitudes[g] > 0 && mpi::any(!std::ranges::all_of(cells, stays_wet)))) continue;
    Landing landing = nearest_landing(grid, gauge.point, infinity, [](Index /*cell*/) { return true; });
    if (is_on_mesh) landing = {0, gauge.point, landing.size};
    // The cells count as they are before 'Refinements', so that all levels of a study have one reach.
    const double reach = output.gauge_reach.value_or(
        std::min(std::max(reach_in_cells * std::ldexp(landing.size, mesh.refinements), least_reach),
                 most_of_diagonal * diagonal));
    gauge.is_far_off = !(landing.distance <= reach);
    if (!gauge.is_far_off) {
      Landing water =
          nearest_landing(grid, gauge.point, landing.distance + (amplitudes[g] > 0 ? 2 : 1) * reach, stays_wet);
      if (water.distance == infinity && amplitudes[g] > 0) {
        log::warn(fmt::format("{}the gauge '{}' has no water near it that is deeper than its tide, so its low waters "
                              "may be cut off. Check the bed there, or raise 'Output/Gauge reach'.",
                              gauge.where.prefix(), gauge.name));
        water = nearest_landing(grid, gauge.point, landing.distance + reach, is_wet);
      }
      if (water.distance < infinity) landing = water;
      gauge.point = landing.point;
    }
    gauge.distance = landing.distance;
  }
}

void check_far_gauges(const OutputSettings &output, const std::vector<std::string> &needed) {
  const bool compares =
      output.section.is_set("Observations") || output.section.subsection("Harmonics").is_set("Published");
  const bool are_all_off = std::ranges::all_of(output.gauges, &Gauge::is_far_off);
  for (const Gauge &gauge : output.gauges) {
    if (!gauge.is_far_off) continue;
    const std::string fact = fmt::format("the gauge '{}' at ({:.9g}, {:.9g}) is not on the mesh, but {} m from it",
                                         gauge.name, gauge.point.x, gauge.point.y, rounded(gauge.distance, 3));
    const char *advice = "Move it, use the mesh file's coordinates, or raise 'Output/Gauge reach'.";
    if (!compares || are_all_off || place_of_name(gauge.name, needed) != no_index)
      throw InputError(gauge.where, fmt::format("{}. {}", fact, advice));
    log::warn(fmt::format("{}{}, so it is neither recorded nor scored. {}", gauge.where.prefix(), fact, advice));
  }
}

} // namespace shoal
