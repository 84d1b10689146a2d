// The calendars and time units of the CF conventions, section 4.4.

#include "input/text/calendar.h"
#include "input/text/dates.h"
#include "input/text/units.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>
#include <shoal/base/types.h>

#include <chrono>
#include <map>
#include <numeric>

namespace shoal {
namespace {

enum class Calendar { mixed, gregorian, julian, no_leap, all_leap, even_months };

/// Days since 1970-01-01, or in a model's calendar since its year 0. Nothing if the calendar has no such day.
std::optional<double> day_number(const CivilTime &time, Calendar calendar) {
  if (calendar == Calendar::mixed)
    calendar =
        std::tuple(time.year, time.month, time.day) < std::tuple(1582, 10, 15) ? Calendar::julian : Calendar::gregorian;
  if (time.month < 1 || time.month > 12 || time.day < 1 || time.day > 31) return std::nullopt;
  if (calendar == Calendar::gregorian) {
    const auto day = std::chrono::year(time.year) / time.month / time.day;
    return day.ok() ? std::optional<double>(std::chrono::sys_days(day).time_since_epoch().count()) : std::nullopt;
  }
  const bool is_leap = calendar == Calendar::all_leap || (calendar == Calendar::julian && time.year % 4 == 0);
  std::array lengths{31, is_leap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  if (calendar == Calendar::even_months) lengths.fill(30);
  if (time.day > lengths[time.month - 1]) return std::nullopt;
  const double in_year = std::accumulate(lengths.begin(), lengths.begin() + time.month - 1, time.day - 1);
  if (calendar != Calendar::julian) return time.year * std::accumulate(lengths.begin(), lengths.end(), 0.) + in_year;
  constexpr double days_from_year_1_to_1970 = 719164;
  return std::floor(365.25 * (time.year - 1)) + in_year - days_from_year_1_to_1970;
}

std::optional<double> seconds_of(const CivilTime &time, Calendar calendar, double zone = 0) {
  const auto days = day_number(time, calendar);
  return days ? std::optional(seconds_per_day * *days + time.seconds - time.zone.value_or(zone)) : std::nullopt;
}

/// A real date, as the day of the same name in a model's calendar.
std::optional<double> in_calendar(double date, Calendar calendar) {
  if (calendar == Calendar::mixed || calendar == Calendar::gregorian || calendar == Calendar::julian) return date;
  const auto time = to_civil_time(format_date(date));
  const auto seconds = time ? seconds_of(*time, calendar) : std::nullopt;
  return seconds ? std::optional(*seconds + date - std::floor(date)) : std::nullopt;
}

Calendar calendar_named(const std::string &name, const Location &where) {
  static const std::map<std::string, Calendar> calendars{{"", Calendar::mixed},
                                                         {"standard", Calendar::mixed},
                                                         {"gregorian", Calendar::mixed},
                                                         {"utc", Calendar::gregorian},
                                                         {"proleptic gregorian", Calendar::gregorian},
                                                         {"julian", Calendar::julian},
                                                         {"noleap", Calendar::no_leap},
                                                         {"no leap", Calendar::no_leap},
                                                         {"365 day", Calendar::no_leap},
                                                         {"all leap", Calendar::all_leap},
                                                         {"366 day", Calendar::all_leap},
                                                         {"360 day", Calendar::even_months}};
  const auto found = calendars.find(folded(name));
  if (found == calendars.end())
    throw InputError(where, "the calendar '" + name + "' is not known. Convert the times to the standard calendar.");
  return found->second;
}

} // namespace

std::optional<double> utc_seconds(const CivilTime &time, double zone) {
  return seconds_of(time, Calendar::gregorian, zone);
}

TimeScale::TimeScale(const std::string &units, const std::string &calendar_name, std::optional<double> start_date,
                     double end_time, const Location &where) {
  // ADCIRC copies the comment of its base date too.
  const std::string text = lower_case(trimmed(units.substr(0, units.find('!'))));
  std::size_t since = std::string::npos;
  for (const char *word : {" since ", " after ", " from ", " ref ", " @ "}) since = std::min(since, text.find(word));
  const std::string step = text.substr(0, since);
  const Calendar calendar = calendar_named(calendar_name, where);
  const auto unreadable = [&](const std::string &cause) {
    return InputError(where, "cannot read the time units '" + units + "'" + cause +
                                 ". Write them like 'hours since 2024-03-01 00:00:00'.");
  };
  std::optional<double> seconds = seconds_in(step);
  if (is_among(step, "month months year years yr")) {
    if (calendar != Calendar::even_months) throw unreadable(", since months and years have no fixed length");
    seconds = (step[0] == 'm' ? 30 : 360) * seconds_per_day;
  }
  if (!seconds) seconds = unit_ratio(step, "s");
  if (!seconds) throw unreadable("");
  unit = *seconds;
  if (since == std::string::npos) return;

  std::string date(trimmed(text.substr(text.find(' ', since + 1))));
  if (date.size() == 4 || (date.size() <= 7 && date.find('-') == 4)) date += date.size() == 4 ? "-1-1" : "-1";
  const auto reference = to_civil_time(date);
  // From 1901 the Julian calendar has the same leap years. Files that name it then, as IMERG's do, mean ordinary dates.
  const bool is_modern = calendar == Calendar::julian && reference && reference->year > 1900;
  const auto zero = reference ? seconds_of(*reference, is_modern ? Calendar::gregorian : calendar) : std::nullopt;
  if (!zero) throw unreadable("");
  if (!start_date)
    throw InputError(where, "its times are dates (" + units + "). Set 'Start date' in the parameter file.");
  const auto start = in_calendar(*start_date, calendar);
  if (!start)
    throw InputError(where, "its calendar, " + calendar_name + ", has no " + format_date(*start_date).substr(0, 10) +
                                ". Choose another 'Start date'.");
  origin = *zero - *start;
  if (const auto end = in_calendar(*start_date + end_time, calendar); !end || std::abs(*end - *start - end_time) > 1)
    log::warn(where.prefix() + "its calendar, " + calendar_name +
              ", parts from the real one during the run. Its records keep their spacing from 'Start date' on.");
}

} // namespace shoal
