#include "physics/boundaries/inverse_barometer.h"
#include <shoal/base/mpi.h>
#include <shoal/physics/forcing.h>
#include <shoal/physics/problem.h>

namespace shoal {

InverseBarometer::InverseBarometer(const Section &section, bool is_predicted)
    : section(section), is_predicted(is_predicted),
      is_on(section.flag("Inverse barometer", is_predicted,
                         "For a type that gives a level: it rises as the air's pressure falls below the reference. By "
                         "default it is true for tide and absorbing.")) {}

BoundaryCondition::Rule InverseBarometer::added_to(BoundaryCondition::Rule rule, const std::vector<BoundarySite> &sites,
                                                   const Problem &problem) const {
  if (!is_on || (is_predicted && !problem.has_pressure())) return rule;
  if (!problem.has_pressure())
    section.fail("Inverse barometer", "needs the air's pressure, but the case has none. Give it, or remove this.");
  const std::vector<Vec2> points = points_of(sites);
  // No weather lifts the sea by more [m].
  constexpr double greatest_rise = 3;
  const auto is_far_from_reference = [&](Vec2 point) {
    return std::abs((*problem.pressure)(point, problem.start_time) - problem.atmosphere.reference_pressure) >
           greatest_rise * problem.atmosphere.water_density * problem.equations.gravity;
  };
  if (problem.pressure && mpi::any(std::ranges::any_of(points, is_far_from_reference)))
    problem.top.subsection("Physics").fail(
        "Atmospheric pressure", "is more than 3 m of water from 'Reference pressure' on an open boundary, which would "
                                "rise or fall by that. Give both in Pa, or set its 'Inverse barometer = false'.");
  return [rule = std::move(rule),
          air = Forcing(problem, points, problem.start_time, Forcing::of_head, problem.sources.named("pressure"))](
             double time, std::span<const Water> inside, std::span<Prescription> result) mutable {
    rule(time, inside, result);
    air.update_head(time, air.all());
    for (Index i = 0; i < result.size(); ++i) result[i].elevation -= Forcing::entry(air.head, i);
  };
}

} // namespace shoal
