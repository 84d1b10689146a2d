#pragma once

#include <shoal/physics/problem.h>

/// For nodal schemes that do not wet and dry. `scheme` is how a message names it. Both are collective.
namespace shoal {

/// Refuses a case with a dry node. `beds` are those of the nodes.
void require_wet_start(const Grid &grid, const Problem &problem, const std::vector<double> &beds,
                       const std::string &scheme);

/// Stops a run whose least depth is not positive.
void require_water(const Problem &problem, double least_depth, const std::string &scheme);

} // namespace shoal
