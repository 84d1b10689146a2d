#include "physics/boundaries/radiating_inflow.h"
#include <shoal/base/mpi.h>
#include <shoal/physics/problem.h>
#include <shoal/physics/sampler.h>

namespace shoal {
namespace {

/// Each site takes the nearest that is in memory, since the mesh may have changed. Collective.
Column settled_levels(const std::vector<BoundarySite> &sites, std::span<const Water> inside,
                      std::vector<double> &memory) {
  if (memory.empty()) {
    std::vector<double> own;
    for (std::size_t i = 0; i < sites.size(); ++i)
      own.insert(own.end(), {sites[i].point.x, sites[i].point.y, inside[i].elevation});
    memory = mpi::joined(mpi::all_gather(own));
  }
  Column levels(sites.size());
  for (std::size_t i = 0; i < sites.size(); ++i) {
    double nearest = infinity;
    for (std::size_t k = 0; k < memory.size(); k += 3)
      if (const double distance = norm(sites[i].point - Vec2{memory[k], memory[k + 1]}); distance < nearest) {
        nearest = distance;
        levels[i] = memory[k + 2];
      }
  }
  return levels;
}

} // namespace

RadiatingInflow::RadiatingInflow(const Section &section)
    : after(section.duration("Radiating after", "", "For discharge: from this time on, waves leave through it [s].")
                .value_or(infinity)),
      level(section.only_if(is_on(), "'Radiating after' is not set")
                .optional_field("Radiating level", "auto",
                                "The level at which the inflow is the given one; by default that at that time [m].")),
      swing(section.only_if(is_on(), "'Radiating after' is not set")
                .field("Radiating swing", "0", "Is added to that level, and ramped as the discharge is [m].")) {}

BoundaryCondition::Rule RadiatingInflow::added_to(BoundaryCondition::Rule rule, const std::vector<BoundarySite> &sites,
                                                  const Problem &problem, Ramp ramp,
                                                  std::vector<double> &memory) const {
  if (!is_on()) return rule;
  return [this, rule = std::move(rule), sites, ramp, &memory, is_nonlinear = problem.equations.is_nonlinear(),
          given = Sampler(level.value_or(Field()), points_of(sites)), swings = Sampler(swing, points_of(sites)),
          settled = std::optional<Column>()](double time, std::span<const Water> inside,
                                             std::span<Prescription> result) mutable {
    rule(time, inside, result);
    if (time < after) return;
    if (!level && !settled) settled = settled_levels(sites, inside, memory);
    const Column &levels = level ? given.at(time) : *settled;
    const Column &added = swings.at(time);
    const double part = ramp(time);
    for (std::size_t i = 0; i < sites.size(); ++i) {
      const double far_level = levels[i] + part * added[i];
      const double far_depth = far_level - sites[i].bed;
      // A dry bank has no waves to let out.
      if (std::min(far_depth, inside[i].depth) <= 0) continue;
      // A far field keeps its velocity as the level moves, and this must keep its discharge.
      const double scale = is_nonlinear ? std::min(far_depth / inside[i].depth, 2.) : 1;
      result[i] = {Prescription::Kind::radiating, far_level, scale * result[i].discharge};
    }
  };
}

} // namespace shoal
