#pragma once

#include <shoal/physics/problem.h>

namespace shoal {

/// For each cell, the wave speed that inflow or rain may bring within a step, where the water at the start gives no
/// warning of it; else 0. It keeps the first steps on dry ground short. Collective.
std::vector<double> incoming_speeds(const Grid &grid, const Problem &problem);

} // namespace shoal
