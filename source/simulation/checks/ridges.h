#pragma once

#include <shoal/discretization/scheme.h>

namespace shoal {

/// Warns where the bed's raster has a ridge that lies between the points at which the solver samples it. Collective.
void warn_of_missed_ridges(const Grid &grid, const Problem &problem, Solver &solver);

} // namespace shoal
