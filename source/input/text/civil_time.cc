// The forms in which people and programs write dates, times of day and zones. strptime() reads them, and ICU has the
// regions' rules.

#include "input/text/calendar.h"
#include <shoal/base/text.h>
#include <shoal/base/types.h>

#include <unicode/ucal.h>

#include <algorithm>
#include <array>
#include <ctime>
#include <map>

namespace shoal {
namespace {

struct DayForm {
  const char *format;
  DayOrder order = DayOrder::unknown;
};

constexpr std::array<DayForm, 25> day_forms{{{"%Y-%m-%d"},
                                             {"%Y/%m/%d"},
                                             {"%Y.%m.%d"},
                                             {"%Y%m%d"},
                                             {"%d/%m/%Y", DayOrder::day_first},
                                             {"%d-%m-%Y", DayOrder::day_first},
                                             {"%m/%d/%Y", DayOrder::month_first},
                                             {"%m-%d-%Y", DayOrder::month_first},
                                             {"%m.%d.%Y", DayOrder::month_first},
                                             {"%d.%m.%Y"},
                                             {"%d %b %Y"},
                                             {"%d.%b.%Y"},
                                             {"%b. %d %Y"},
                                             {"%b/%d/%Y"},
                                             {"%Y %b %d"},
                                             {"%Y/%b/%d"},
                                             {"%d %b, %Y"},
                                             {"%d. %b %Y"},
                                             {"%d-%b-%Y"},
                                             {"%d/%b/%Y"},
                                             {"%b %d, %Y"},
                                             {"%b. %d, %Y"},
                                             {"%b %d %Y"},
                                             {"%b-%d-%Y"},
                                             {"%Y-%b-%d"}}};

constexpr std::array clock_forms{"%H:%M:%S", "%H:%M", "24:00:00", "24:00", "2400", "24", "%H", "%H%M", "%H%M%S"};

bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// The rest of the text after a day, or null.
const char *read_day(const std::string &text, DayOrder order, CivilTime &time) {
  for (const auto &[format, own_order] : day_forms) {
    std::tm parts{};
    const char *rest =
        own_order == DayOrder::unknown || own_order == order ? strptime(text.c_str(), format, &parts) : nullptr;
    if (rest == nullptr) continue;
    time = {parts.tm_year + 1900, parts.tm_mon + 1, parts.tm_mday};
    // Only CF's origins, such as 1-1-1, have years of fewer digits. A clock's digits may follow a day's at once.
    const bool is_compact = std::string_view(format) == "%Y%m%d";
    const bool is_whole = is_compact ? rest == &text[8] && std::all_of(text.c_str(), rest, is_digit) : !is_digit(*rest);
    if (is_whole && (time.year >= 1000 || format == day_forms[0].format)) return rest;
  }
  return nullptr;
}

/// The time, if the rest of its text is nothing or a zone.
std::optional<CivilTime> with_zone(CivilTime time, std::string_view rest) {
  if (trimmed(rest).empty()) return time;
  const std::optional<TimeZone> zone = is_digit(rest[0]) ? std::nullopt : TimeZone::named(rest);
  if (!zone) return std::nullopt;
  time.zone = zone->offset_at(utc_seconds(time).value_or(0));
  return time;
}

} // namespace

std::optional<double> zone_offset(std::string_view text) {
  static const std::map<std::string, double, std::less<>> hours{
      {"z", 0},      {"utc", 0},     {"ut", 0},    {"gmt", 0},   {"ast", -4},  {"adt", -3}, {"est", -5},
      {"edt", -4},   {"cst", -6},    {"cdt", -5},  {"mst", -7},  {"mdt", -6},  {"pst", -8}, {"pdt", -7},
      {"akst", -9},  {"akdt", -8},   {"hst", -10}, {"hdt", -9},  {"bst", 1},   {"cet", 1},  {"cest", 2},
      {"mez", 1},    {"mesz", 2},    {"eet", 2},   {"eest", 3},  {"awst", 8},  {"jst", 9},  {"kst", 9},
      {"acst", 9.5}, {"acdt", 10.5}, {"aest", 10}, {"aedt", 11}, {"nzst", 12}, {"nzdt", 13}};
  std::string lower = replaced(lower_case(trimmed(text)), "\u2212", "-");
  // Other regions share their initials, as China does with the Central zone.
  if (const std::vector<std::string> parts = split(lower, ' ');
      parts.size() == 3 && is_among(parts[0], "atlantic eastern central mountain pacific") &&
      is_among(parts[1], "standard daylight") && parts[2] == "time")
    lower = {parts[0][0], parts[1][0], 't'};
  if (lower == "greenwich mean time" || lower == "coordinated universal time") lower = "utc";
  if (const auto named = hours.find(lower); named != hours.end()) return 3600 * named->second;
  // strptime() would read +60 as 6:0, and -230 as 23:0.
  const std::size_t digits = lower.size() - (lower.find_last_not_of("0123456789") + 1);
  if (digits == 3 || digits == 4) lower.insert(lower.size() - 2, ":");
  // UDUNITS-2 takes an offset without a sign, which is how wgrib2 writes 0:00.
  for (const char *start : {"+", "-", "utc +", "utc -", "gmt +", "gmt -", "ut +", "ut -", ""})
    for (const std::string form : {"%H:%M", "%H", "0000 utc", "00:00 utc"}) {
      std::tm parts{};
      const char *rest = strptime(lower.c_str(), (start + form).c_str(), &parts);
      const double size = 3600. * parts.tm_hour + 60. * parts.tm_min;
      if (rest != nullptr && *rest == 0 && parts.tm_hour <= 14 &&
          (*start != 0 || (form == "%H:%M" && digits == 2) || size == 0) &&
          (form != "%H" || digits == 1 || parts.tm_hour == to_number(lower.substr(lower.size() - digits))))
        return std::string_view(start).ends_with('-') ? -size : size;
    }
  return std::nullopt;
}

std::optional<TimeZone> TimeZone::named(std::string_view text) {
  if (const auto offset = zone_offset(text)) return TimeZone(*offset);
  if (text.find('/') == std::string_view::npos) return std::nullopt;
  static std::map<std::string, TimeZone> regions;
  const std::string wanted = folded(text);
  if (const auto found = regions.find(wanted); found != regions.end()) return found->second;
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUEnumerationPointer names(ucal_openTimeZones(&status));
  while (const char *name = uenum_next(names.getAlias(), nullptr, &status)) {
    if (folded(name) != wanted) continue;
    const std::u16string id(name, name + std::string_view(name).size());
    TimeZone &zone = regions[wanted];
    zone.calendar.reset(ucal_open(id.c_str(), -1, "", UCAL_GREGORIAN, &status), ucal_close);
    return zone;
  }
  return std::nullopt;
}

double TimeZone::offset_at(double local, bool is_second_time) const {
  if (!calendar) return offset;
  UErrorCode status = U_ZERO_ERROR;
  int standard = 0;
  int summer = 0;
  ucal_setMillis(calendar.get(), 1000 * local, &status);
  ucal_getTimeZoneOffsetFromLocal(calendar.get(), UCAL_TZ_LOCAL_FORMER,
                                  is_second_time ? UCAL_TZ_LOCAL_LATTER : UCAL_TZ_LOCAL_FORMER, &standard, &summer,
                                  &status);
  return (standard + summer) / 1000.;
}

std::optional<CivilTime> to_civil_time(std::string_view text, DayOrder order) {
  const std::string lower = replaced(replaced(lower_case(trimmed(text)), "september", "sep"), "sept", "sep");
  CivilTime time;
  const char *clock = read_day(lower, order, time);
  if (clock == nullptr) return std::nullopt;
  while (*clock != 0 && std::string_view(" \t_,").find(*clock) != std::string_view::npos) ++clock;
  if (*clock == 't' && is_digit(clock[1])) ++clock;
  if (!is_digit(*clock)) return with_zone(time, clock);
  for (const std::string_view form : clock_forms) {
    std::tm parts{};
    parts.tm_hour = 24;
    const char *rest = strptime(clock, form.data(), &parts);
    if (rest == nullptr) continue;
    const char *end = *rest == '.' ? std::find_if_not(rest + 1, lower.c_str() + lower.size(), is_digit) : rest;
    if (end != rest && !form.ends_with("%S") && form != "24:00:00") continue;
    time.seconds =
        3600. * parts.tm_hour + 60. * parts.tm_min + parts.tm_sec + to_number("0" + std::string(rest, end)).value_or(0);
    std::string_view after = end;
    if (const std::string_view half = trimmed(after).substr(0, 2); is_among(half, "am pm") && parts.tm_hour <= 12) {
      time.seconds = std::fmod(time.seconds, seconds_per_day / 2) + (half == "pm" ? seconds_per_day / 2 : 0);
      after = trimmed(after).substr(2);
    }
    if (const auto whole = with_zone(time, after)) return whole;
  }
  return std::nullopt;
}

} // namespace shoal
