// The times of a table's rows: numbers, or dates in one column or several, in the zone that the table gives.

#include "input/table/table.h"
#include "input/text/calendar.h"
#include "input/text/dates.h"
#include "input/text/units.h"
#include <shoal/base/text.h>
#include <shoal/base/types.h>

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace shoal {
namespace {

/// Spreadsheets count from 1899-12-30.
constexpr double days_from_1900_to_1970 = 25569;

bool has(const std::string &text, const char *part) { return lower_case(text).find(part) != std::string::npos; }
bool is_date(const std::string &text) {
  return !to_number(text) && (to_civil_time(text, DayOrder::day_first) || to_civil_time(text, DayOrder::month_first));
}

/// True for LST, local, and any name that tells nothing of how the dates are written.
bool names_some_zone(const std::string &text) {
  const auto has_any = [&](std::initializer_list<const char *> parts) {
    return std::ranges::any_of(parts, [&](const char *part) { return has(text, part); });
  };
  return has_any({"lst", "ldt", "local", "standard", "daylight", "summer", "european", "eastern", "central", "mountain",
                  "pacific"}) ||
         ((std::isupper(static_cast<unsigned char>(text[0])) != 0 || has(text, "/")) &&
          !has_any({"yy", "jj", "hh", "mm", "iso", "excel"}));
}

} // namespace

/// Reads the dates of a table.
class Table::Clock {
public:
  explicit Clock(const Table &table, std::optional<double> start_date = {}) : table(table), start_date(start_date) {
    while (date_column < table.n_columns() && table.name(date_column) != "t") ++date_column;
    if (date_column == table.n_columns()) date_column = 0;
    for (std::size_t c = 0; c < table.n_columns(); ++c) {
      const std::string name = replaced(table.name(c), " ", "_");
      if (is_among(name, "tz tz_cd zone timezone time_zone utc_offset utcoffset")) zone_column = c;
      const bool has_colon = has(table.text(0, c), ":");
      const bool may_be_clock =
          is_among(name, "t hour hh hr") || (has_colon && (has(name, "time") || has(name, "clock")));
      if (c == date_column || table.n_date_parts > 0 || clock_column || !may_be_clock) continue;
      if (has(table.text(0, date_column), ":") && !is_date(table.text(0, date_column)) && is_date(table.text(0, c)))
        clock_column = std::exchange(date_column, c);
      else if (is_day(table.text(0, date_column)) && !is_date(table.text(0, c)) &&
               (has_colon || name != "t" ||
                (has(table.title(c), "time") && (table.unit(c).empty() || !seconds_in(table.unit(c))))))
        clock_column = c;
    }
  }

  bool has_dates() const {
    const std::string &first = table.text(0, date_column);
    return table.n_date_parts > 0 || is_day(first) || is_date(first) || is_compact(first) || is_serial(first);
  }

  /// In UTC. Any `named` zone overrides the table's.
  std::vector<double> dates(const std::string &named) const {
    const DayOrder order = day_order();
    const TimeZone zone = named.empty() ? stated_zone() : TimeZone::named(named).value_or(TimeZone());
    std::vector<double> result(table.n_rows());
    for (std::size_t row = 0; row < result.size(); ++row) {
      const std::string written = text(row);
      const auto time = to_civil_time(written, order);
      const auto date = time && time->year >= 100 ? utc_seconds(*time) : std::nullopt;
      if (!date)
        throw InputError(table.location(row),
                         "'" + written +
                             (!time && order == DayOrder::unknown && is_date(written)
                                  ? "' is ambiguous: the day or the month may come first. Write dates as "
                                    "2024-03-01 06:30:00, or head the column 'date (dd/mm/yyyy)'."
                                  : "' is not an ISO date. Write dates as 2024-03-01 06:30:00."));
      const TimeZone own = time->zone ? TimeZone() : zone_column && named.empty() ? row_zone(row) : zone;
      result[row] = *date - own.offset_at(*date);
      // When clocks go back, an hour comes twice.
      if (row > 0 && result[row] <= result[row - 1]) result[row] = *date - own.offset_at(*date, true);
    }
    return result;
  }

  /// The zone in the titles of the columns of time.
  TimeZone stated_zone() const {
    for (const std::size_t c : {clock_column.value_or(date_column), date_column}) {
      const std::string &unit = table.unit(c);
      if (const auto zone = TimeZone::named(unit)) return *zone;
      for (const std::string_view word : words(unit))
        if (const auto zone = TimeZone::named(word)) return *zone;
      if (names_some_zone(unit) && !zone_column &&
          !to_civil_time(text(0), DayOrder::day_first).value_or(CivilTime()).zone)
        throw InputError(table.header_location, "the time zone '" + unit +
                                                    "' is not known. Name it after the file's name, as in 'with zone = "
                                                    "America/New_York' or 'with zone = UTC-5'.");
    }
    return {};
  }

  std::string text(std::size_t row) const {
    std::string result = table.text(row, date_column);
    if (is_serial(table.text(0, date_column))) {
      // A spreadsheet keeps too few digits for fractions of a second.
      const double days = std::clamp(table.number(row, date_column), 0., 3e6) - days_from_1900_to_1970;
      result = format_date(std::round(days * seconds_per_day)).substr(0, clock_column ? 10 : 19);
    }
    // What stands before the year, month, day, hour, minute and second.
    constexpr std::string_view marks = " -- ::";
    for (std::size_t k = 1; k < table.n_date_parts; ++k) result += marks[k] + table.text(row, date_column + k);
    if (!clock_column) return result;
    const std::string &clock = table.text(row, *clock_column);
    // 630 is 06:30, and a blank must not pass for midnight.
    return result + " " + (clock.empty() ? "?" : clock.size() == 3 && !has(clock, ":") ? "0" : "") + clock;
  }

  std::size_t date_column = 0;

private:
  /// As in 20240301 or 202403010630.
  bool is_compact(const std::string &text) const {
    const std::string &title = table.title(date_column);
    return text.size() >= 8 &&
           (has(title, "date") || has(title, "yymm") || (text.size() >= 12 && table.unit(date_column).empty())) &&
           text.find_first_not_of("0123456789") == std::string::npos && to_civil_time(text);
  }
  /// A spreadsheet's count of days, for a date from 1927 to 2173. Under a title that says no date, the rows must be at
  /// most a day apart, and reach to within a day of the start.
  bool is_serial(const std::string &text) const {
    const auto days = [](const std::string &cell) { return to_number(replaced(cell, ",", ".")).value_or(0); };
    const std::string &unit = table.unit(date_column);
    if (days(text) <= 10000 || days(text) >= 100000 || !(unit.empty() || zone_offset(unit))) return false;
    if (has(table.title(date_column), "date")) return true;
    const double start = start_date.value_or(-infinity) / seconds_per_day + days_from_1900_to_1970;
    const double last = days(table.text(table.n_rows() - 1, date_column));
    return days(text) < start + 1 && last > start - 1 && last - days(text) < static_cast<double>(table.n_rows());
  }
  /// A date without a time of day.
  bool is_day(const std::string &text) const {
    if (is_serial(text)) return text.find_first_of("123456789", text.find_first_of(".,")) == std::string::npos;
    return !has(text, ":") && !has(text, "t0") && (is_date(text) || (text.size() == 8 && is_compact(text)));
  }

  /// As the header says, or as the one order in which every row is a date.
  DayOrder day_order() const {
    const std::string &title = table.title(date_column) + table.unit(date_column);
    if (has(title, "dd/mm") || has(title, "dd-mm")) return DayOrder::day_first;
    if (has(title, "mm/dd/y") || has(title, "mm-dd-y")) return DayOrder::month_first;
    for (std::size_t row = 0; row < table.n_rows() && !to_civil_time(text(0)); ++row)
      if (const bool day_first = to_civil_time(text(row), DayOrder::day_first).has_value();
          day_first != to_civil_time(text(row), DayOrder::month_first).has_value())
        return day_first ? DayOrder::day_first : DayOrder::month_first;
    return DayOrder::unknown;
  }

  TimeZone row_zone(std::size_t row) const {
    const std::string &name = table.text(row, zone_column.value_or(0));
    if (const auto hours = to_number(name); hours && std::abs(*hours) <= 14 && name.size() < 5)
      return TimeZone(3600 * *hours);
    if (const auto zone = TimeZone::named(name)) return *zone;
    throw InputError(table.location(row),
                     "the time zone '" + name + "' is not known. Write it as an offset, such as -05:00.");
  }

  const Table &table;
  std::optional<double> start_date;
  std::optional<std::size_t> clock_column, zone_column;
};

std::vector<double> Table::times(std::optional<double> start_date, const std::string &zone) const {
  const Clock clock(*this, start_date);
  const std::size_t column = clock.date_column;
  std::vector<double> values;
  if (clock.has_dates()) {
    if (!start_date) throw InputError(location(0), "this table has dates. Set 'Start date' in the parameter file.");
    values = clock.dates(zone);
    for (double &value : values) value -= *start_date;
  } else {
    for (std::size_t row = 0; row < n_rows(); ++row)
      if (text(row, column).find_first_of("/:") != std::string::npos && !is_gap(row, column))
        throw InputError(location(row),
                         "'" + text(row, column) + "' is not an ISO date. Write dates as 2024-03-01 06:30:00.");
    values = numbers(column);
    if (!has(unit(column), " since ") && !seconds_in(unit(column)) && !unit_ratio(unit(column), "s"))
      throw InputError(header_location, "'" + title(column) + "' has an unknown unit of time. Use s, min, h or days.");
    const TimeScale scale(unit(column), "", start_date, 0, header_location);
    const bool is_local = has(unit(column), " since ") && !zone.empty();
    const double offset =
        is_local ? TimeZone::named(zone).value_or(TimeZone()).offset_at(start_date.value_or(0) + scale.origin) : 0;
    for (double &value : values) value = scale(value) - offset;
  }
  for (std::size_t row = 1; row < values.size(); ++row)
    if (values[row] < values[row - 1])
      throw InputError(location(row), fmt::format("{} = {} is out of order: the row before has {}. Sort the rows.",
                                                  title(column), clock.text(row), clock.text(row - 1)));
  return values;
}

// Services of recent observations list the newest first.
void Table::put_earliest_first() {
  const Clock clock(*this);
  const auto date = [&](std::size_t row) {
    const auto time = to_civil_time(clock.text(row));
    return (time ? utc_seconds(*time) : std::nullopt).value_or(not_a_number);
  };
  if (!clock.has_dates()) return;
  for (std::size_t row = 1; row < n_rows(); ++row)
    if (!(date(row) < date(row - 1))) return;
  std::reverse(lines.begin(), lines.end());
  std::reverse(cells.begin(), cells.end());
  for (Column &column : columns) column.place = n_columns() - 1 - column.place;
}

} // namespace shoal
