/// Dates and durations as text. What cannot be read gives nothing.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace shoal {

/// Seconds since 1970-01-01 00:00 UTC, from "2024-03-01", "2024-03-01 06:30" or "2024-03-01T06:30:00+01:00".
std::optional<double> to_date(std::string_view text);
/// "2024-03-01 06:30:00".
std::string format_date(double date);

/// The seconds in a unit such as "h" or "days". No unit means seconds.
std::optional<double> seconds_in(std::string_view unit);
/// Seconds, from "600", "12.42 h" or "3 days".
std::optional<double> to_duration(std::string_view text);

} // namespace shoal
