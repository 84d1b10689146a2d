#pragma once

#include <shoal/simulation/case.h>

namespace shoal {

/// Sets the case up as a run would, and describes its mesh, boundaries, time step and expected cost. Collective.
std::string check_case(const Case &the_case);

} // namespace shoal
