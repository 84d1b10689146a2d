#pragma once

#include <shoal/input/parameters.h>

namespace shoal {

/// Reads the section `Bed/Earthquake`, and returns the change of the bed with the faults' uplift added to it.
std::optional<Field> with_earthquake(const std::optional<Field> &change, const Section &section);

} // namespace shoal
