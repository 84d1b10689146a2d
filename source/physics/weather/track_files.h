#pragma once

#include <shoal/physics/weather/track.h>

namespace shoal {

/// The fixes of one storm or forecast, as its file gives them, with 0 for what is missing. The arguments are
/// read_track()'s.
Track read_fixes(const Path &path, const Location &cited, bool with_minutes, const std::string &choice);

} // namespace shoal
