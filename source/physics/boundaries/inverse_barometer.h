#pragma once

#include <shoal/physics/boundary_condition.h>

namespace shoal {

/// The option of a boundary that gives a level: the sea outside stands higher under low pressure.
class InverseBarometer {
public:
  /// It is on by default for a level that is predicted, since a measured one holds the rise already.
  InverseBarometer(const Section &section, bool is_predicted);
  /// The rule, with that rise added to its levels.
  BoundaryCondition::Rule added_to(BoundaryCondition::Rule rule, const std::vector<BoundarySite> &sites,
                                   const Problem &problem) const;

private:
  Section section;
  bool is_predicted, is_on;
};

} // namespace shoal
