#pragma once

#include <shoal/physics/boundary_condition.h>

namespace shoal {

/// Returns the level and the velocity's two components that the parent of the first nested boundary has at a time, or
/// nothing if no boundary is nested.
std::optional<std::array<Field, 3>> parent_state(const Boundaries &boundaries, double time);

} // namespace shoal
