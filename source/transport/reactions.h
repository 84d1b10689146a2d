/// Decay of tracers, and reactions between them.
#pragma once

#include "transport/settings.h"
#include <shoal/mesh/grid.h>

namespace shoal {

/// Steps decay and the reactions from `time` to `time + step` in the owned cells. `values` go by tracer and cell.
/// If no tracer has a reaction, decay is an exponential with the rate at the step's middle. Otherwise both are
/// integrated to a relative error of 1e-8, in the cells whose `volumes` are above 0.
void react(const std::vector<TracerSettings> &tracers, const Grid &grid, const std::vector<double> &volumes,
           double time, double step, std::vector<std::vector<double>> &values);

} // namespace shoal
