#pragma once

#include <shoal/physics/problem.h>

namespace shoal {

/// Warns if most of the land's rain would run off in sheets near the dry depth, in which a nodal scheme has no
/// momentum. `beds` are those of the nodes. Collective.
void warn_of_thin_sheets(const Grid &grid, const Problem &problem, const std::vector<double> &beds);

} // namespace shoal
