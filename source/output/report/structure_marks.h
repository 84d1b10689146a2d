#pragma once

#include <shoal/output/report.h>

namespace shoal {

struct Structures;

/// Inflows at points, culverts and levees, for the report's map.
std::vector<Report::Mark> structure_marks(const Structures &structures);

} // namespace shoal
