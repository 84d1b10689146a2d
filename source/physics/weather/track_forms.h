#pragma once

#include "physics/weather/track_row.h"
#include <shoal/physics/weather/track.h>

// From the lines of one storm or forecast to its fixes.
namespace shoal {

/// ATCF has a line for each time and isotach.
Track atcf_fixes(const std::vector<TrackRow> &rows, bool with_minutes);
Track hurdat_fixes(const std::vector<TrackRow> &rows);
Track ibtracs_fixes(const TrackRow &header, const std::vector<TrackRow> &rows);

/// True for a line of ATCF that ADCIRC's ASWIP has added to.
bool has_been_fitted(const TrackRow &row);
/// Of a line of ATCF, without its forecast hours.
double atcf_date(const TrackRow &row);
Vec2 atcf_eye(const TrackRow &row);

} // namespace shoal
