#include <shoal/explicit/cell_geometry.h>
#include <shoal/explicit/incoming_speeds.h>
#include <shoal/physics/boundary_points.h>

namespace shoal {

std::vector<double> incoming_speeds(const Grid &grid, const Problem &problem) {
  constexpr int samples = 64;
  std::vector<double> speeds(grid.n_cells(), 0);
  const auto &groups = problem.boundaries.groups;
  if (std::any_of(groups.begin(), groups.end(), [](const auto &group) { return group.type != "wall"; })) {
    BoundaryPoints boundary = BoundaryPoints::at_faces(grid, problem);
    for (Index p = 0; p < boundary.size(); ++p)
      boundary.inside[p] = problem.initial_water(grid.centres[boundary.points[p].owner], boundary.points[p].site.bed);
    for (int sample = 0; sample <= samples; ++sample) {
      boundary.prescribe(problem.end_time * sample / samples);
      for (Index p = 0; p < boundary.size(); ++p) {
        if (boundary.prescribed[p].kind == Prescription::Kind::wall) continue;
        const auto speed = [&](const Prescription &given) {
          return boundary_flux(problem.equations, boundary.inside[p], boundary.points[p].site.normal, given).speed;
        };
        if (const double forced = speed(boundary.prescribed[p]); forced > 1.3 * speed({}))
          speeds[boundary.points[p].owner] = std::max(speeds[boundary.points[p].owner], forced);
      }
    }
  }
  if (!problem.rainfall.is_zero()) {
    double rain = 0;
    for (int sample = 0; sample <= samples; ++sample)
      for (int k = 0; k < 25; ++k) {
        const Vec2 point =
            problem.lower + scaled(problem.upper - problem.lower, {(k % 5 + 0.5) / 5, (std::floor(k / 5.) + 0.5) / 5});
        // A raster need not cover the corners of the bounding box.
        try {
          rain = std::fmax(rain, problem.rainfall(point, problem.end_time * sample / samples));
        } catch (const InputError &) {
          rain = std::fmax(rain, problem.rainfall(problem.inner_point, problem.end_time * sample / samples));
        }
      }
    // A wave on the depth R dt crosses the cell in dt if its speed is (g R size)^(1/3).
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
      speeds[cell] = std::max(speeds[cell], 2 * std::cbrt(problem.equations.gravity * rain * cell_size(grid, cell)));
  }
  grid.cell_exchange.update(speeds);
  return speeds;
}

} // namespace shoal
