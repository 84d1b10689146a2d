/// Checks on a case that take no run.
#pragma once

#include "simulation/case.h"

namespace shoal {

class Model;

/// The refusals that need a model's grid: of gauges, cross-sections, and gaps in later records of the data. Collective.
void require_runnable(Model &model);

/// Sets the case up as a run would, and describes its mesh, boundaries, time step and expected cost. Collective.
/// With `times_steps`, it also takes a few steps, to give the cost in seconds.
std::string check_case(const Case &the_case, bool times_steps);

} // namespace shoal
