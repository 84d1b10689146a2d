#pragma once

#include "schemes/gwce/galerkin/rates.h"

namespace shoal::gwce {

/// The initial condition, interpolated; or as published, projected. Collective.
Flow initial_flow(const Rates &rates);

} // namespace shoal::gwce
