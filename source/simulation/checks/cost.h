#pragma once

#include "simulation/model.h"

namespace shoal {

struct CostRange {
  double least, most;
};

/// The cell-steps that the rest of the run should take. Collective.
CostRange expected_cell_steps(Model &model);

/// The seconds that a cell-step of the run should take, from a few steps by which it advances the model. Nothing if
/// they break down. Collective.
std::optional<CostRange> seconds_per_cell_step(Model &model);

} // namespace shoal
