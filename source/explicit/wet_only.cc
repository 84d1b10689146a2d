#include "explicit/wet_only.h"

#include <fmt/format.h>

namespace shoal {
namespace {

std::string schemes_that_dry(const Problem &problem) {
  return problem.as_published ? "godunov and fds, or with 'Scheme/As published = false' fevm and gwce too"
                              : "godunov, fds, fevm, gwce";
}

} // namespace

void require_wet_start(const Grid &grid, const Problem &problem, const std::vector<double> &beds,
                       const std::string &scheme) {
  std::optional<Vec2> dry;
  for (Index node = 0; node < grid.n_nodes(); ++node)
    if (problem.equations.flow_depth(problem.initial_water_at_node(grid.points[node], beds[node])) <= 0)
      dry = grid.points[node];
  if (!mpi::any(dry.has_value())) return;
  const Vec2 place = mpi::with_least(dry ? 0 : 1, dry.value_or(Vec2{}));
  throw InputError(problem.top.subsection("Scheme").where("Name"),
                   fmt::format("{} does not wet and dry, and the bed at ({:.8g}, {:.8g}) is dry at the start. "
                               "Schemes that can: {}.",
                               scheme, place.x, place.y, schemes_that_dry(problem)));
}

void require_water(const Problem &problem, double least_depth, const std::string &scheme) {
  if (mpi::any(least_depth <= 0 && problem.equations.finite_amplitude))
    throw Breakdown(fmt::format("the water has run dry, and {} does not wet and dry. Schemes that can: {}", scheme,
                                schemes_that_dry(problem)));
}

} // namespace shoal
