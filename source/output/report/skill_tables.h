#pragma once

#include <shoal/output/summary.h>

namespace shoal {

/// The comparisons with observations and with published tidal constants, and the gauges that are off the mesh. Each is
/// left out if it has no row.
std::vector<Report::Table> skill_tables(const Summary &summary);

} // namespace shoal
