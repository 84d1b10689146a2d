#pragma once

#include <shoal/base/errors.h>

#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace shoal {

/// A date and a time of day as they are written, in a calendar that is not yet known.
struct CivilTime {
  int year = 1, month = 1, day = 1;
  double seconds = 0;
  /// Seconds ahead of UTC, if the text gives a zone.
  std::optional<double> zone = {};
};

/// Which of day and month comes first where the year comes last.
enum class DayOrder { unknown, day_first, month_first };

/// From "2024-03-01T06:30Z", "1-1-1 0:0:0.0 -6:00", "20240301 06", "1 Mar 2024 6:30 PM EST" or "01.03.2024". It takes
/// "01/03/2024" only with an order.
std::optional<CivilTime> to_civil_time(std::string_view text, DayOrder order = DayOrder::unknown);
/// Seconds since 1970-01-01 00:00 UTC; nothing if the Gregorian calendar has no such day. `zone` serves if the time has
/// none of its own.
std::optional<double> utc_seconds(const CivilTime &time, double zone = 0);
/// Seconds ahead of UTC, from "Z", "-6:00", "+0530", "UTC+10" or "EST".
std::optional<double> zone_offset(std::string_view text);

/// A fixed offset, or a region's rules from the IANA database.
class TimeZone {
public:
  /// In seconds ahead of UTC.
  explicit TimeZone(double offset) : offset(offset) {}
  TimeZone() = default;
  /// From what zone_offset() takes, or from a name such as "America/New_York", in any letter case.
  static std::optional<TimeZone> named(std::string_view text);

  /// Seconds ahead of UTC when its clocks show `local`, in seconds since 1970. They show an hour twice when they go
  /// back.
  double offset_at(double local, bool is_second_time = false) const;

private:
  double offset = 0;
  std::shared_ptr<void *> calendar;
};

/// Turns the numbers of a time axis into seconds from the start of the run.
struct TimeScale {
  double unit = 1, origin = 0;

  /// From CF's attributes, such as "hours since 2024-03-01" and "noleap". Units without a date count from the start.
  TimeScale(const std::string &units, const std::string &calendar, std::optional<double> start_date, double end_time,
            const Location &where);
  double operator()(double number) const { return unit * number + origin; }
};

} // namespace shoal
