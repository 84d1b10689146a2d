#pragma once

#include <shoal/input/parameter_file.h>

namespace shoal {

/// Writes the starting mesh of a case, with its bed and the names of its boundaries, as the target's extension says.
/// The case needs no end time and no boundary conditions.
void export_mesh(const Path &case_file, std::vector<std::string> overrides, const Path &target);

} // namespace shoal
