#include <shoal/explicit/exact_stress.h>

namespace shoal {

bool ExactStress::is_needless(const Problem &problem) {
  return !problem.exact || problem.viscosity.is_zero() || problem.metric.geographic;
}

ExactStress::ExactStress(const Grid &grid, const Problem &problem, bool at_nodes)
    : ExactStress(is_needless(problem) ? std::vector<BoundaryPoints::Point>()
                  : at_nodes           ? BoundaryPoints::at_nodes(grid, problem, true).points
                                       : BoundaryPoints::at_faces(grid, problem).points,
                  problem) {}

ExactStress::ExactStress(std::vector<BoundaryPoints::Point> all, const Problem &problem)
    : problem(problem), points(std::move(all)) {
  std::erase_if(points, [&](const auto &point) {
    return !problem.manufactured && problem.boundaries.of(point.boundary).usual_kind != Prescription::Kind::exact;
  });
}

Vec2 ExactStress::force(const BoundarySite &site, double time) const {
  // The exact slope is a difference over this part of the domain.
  constexpr double nudged_part = 1e-6;
  const double nudge = nudged_part * problem.extent();
  const auto water = [&](double steps) {
    const Vec2 point = site.point - steps * nudge * site.normal;
    return problem.exact_water(point, problem.bed ? (*problem.bed)(point) : site.bed, time);
  };
  const Water here = water(0);
  if (problem.viscosity_acts_on_discharge)
    return site.length * problem.viscosity(site.point) / nudge * (here.discharge - water(1).discharge);
  const Vec2 derivative = (problem.equations.velocity(here) - problem.equations.velocity(water(1))) / nudge;
  return site.length * problem.viscosity(site.point) * problem.equations.flow_depth(here) * derivative;
}

} // namespace shoal
