#include <shoal/base/text.h>
#include <shoal/input/dates.h>

#include <fmt/core.h>

#include <chrono>
#include <cmath>
#include <cstdio>

namespace shoal {

std::optional<double> to_date(std::string_view text) {
  const std::string whole = replaced(std::string(trimmed(text)), "/", "-");
  const char *at = whole.c_str();
  int year = 0;
  unsigned month = 0;
  unsigned day = 0;
  int used = 0;
  if (whole.find('-') != 4 || std::sscanf(at, "%4d-%2u-%2u%n", &year, &month, &day, &used) != 3) return std::nullopt;
  const std::chrono::year_month_day date{std::chrono::year(year), std::chrono::month(month), std::chrono::day(day)};
  if (!date.ok()) return std::nullopt;
  double seconds = 86400. * static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
  at += used;

  unsigned hour = 0;
  unsigned minute = 0;
  if (std::sscanf(at, "%*1[ Tt]%2u:%2u%n", &hour, &minute, &used) == 2) {
    at += used;
    double second = 0;
    if (std::sscanf(at, ":%lf%n", &second, &used) == 1) at += used;
    if (hour > 24 || minute > 59 || !(second >= 0 && second <= 60)) return std::nullopt;
    seconds += 3600. * hour + 60. * minute + second;
  }
  const std::string zone = replaced(lower_case(trimmed(at)), ":", "");
  if (zone.empty() || zone == "z" || zone == "utc" || zone == "gmt") return seconds;
  minute = 0;
  if (std::sscanf(zone.c_str(), "%*1[+-]%2u%2u", &hour, &minute) < 1 || zone.size() > 5) return std::nullopt;
  return seconds - (zone[0] == '-' ? -1 : 1) * (3600. * hour + 60. * minute);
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
