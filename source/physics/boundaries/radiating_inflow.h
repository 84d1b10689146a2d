#pragma once

#include <shoal/physics/boundary_condition.h>
#include <shoal/physics/ramp.h>

namespace shoal {

/// The option of a given discharge q that lets waves out: the inflow becomes q - sqrt(g H) (level - settled level).
class RadiatingInflow {
public:
  explicit RadiatingInflow(const Section &section);
  bool is_on() const { return after < infinity; }
  /// `memory` gets x, y and the settled level of each site, unless the case gives that level.
  BoundaryCondition::Rule added_to(BoundaryCondition::Rule rule, const std::vector<BoundarySite> &sites,
                                   const Problem &problem, Ramp ramp, std::vector<double> &memory) const;

private:
  double after;
  std::optional<Field> level;
  Field swing;
};

} // namespace shoal
