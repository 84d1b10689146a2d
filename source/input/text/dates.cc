#include "input/text/dates.h"
#include "input/text/calendar.h"
#include <shoal/base/text.h>

#include <fmt/core.h>

#include <chrono>
#include <cmath>

namespace shoal {

std::optional<double> to_date(std::string_view text) {
  const auto time = to_civil_time(text);
  // Eight digits alone are a number, and 01-03-24 may be of any year.
  return time && (time->year >= 100 || trimmed(text).find('-') == 4) && !to_number(text) ? utc_seconds(*time)
                                                                                         : std::nullopt;
}

std::string format_date(double date) {
  const auto days = static_cast<int>(std::floor(date / 86400));
  const std::chrono::year_month_day day{std::chrono::sys_days(std::chrono::days(days))};
  const auto second = static_cast<int>(date - 86400. * days);
  return fmt::format("{:04}-{:02}-{:02} {:02}:{:02}:{:02}", int(day.year()), unsigned(day.month()), unsigned(day.day()),
                     second / 3600, second / 60 % 60, second % 60);
}

std::optional<double> seconds_in(std::string_view unit) {
  const std::string name = lower_case(trimmed(unit));
  for (const auto &[names, seconds] : {std::pair{",,s,sec,secs,second,seconds,", 1.},
                                       {",min,mins,minute,minutes,", 60.},
                                       {",h,hr,hrs,hour,hours,", 3600.},
                                       {",d,day,days,", 86400.}})
    if (std::string_view(names).find(',' + name + ',') != std::string_view::npos) return seconds;
  return std::nullopt;
}

std::optional<double> to_duration(std::string_view text) {
  const std::size_t unit_start = text.find_last_of("0123456789.") + 1;
  const auto number = to_number(text.substr(0, unit_start));
  const auto unit = seconds_in(text.substr(unit_start));
  return number && unit ? std::optional(*number * *unit) : std::nullopt;
}

} // namespace shoal
