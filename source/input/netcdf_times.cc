#include <shoal/base/log.h>
#include <shoal/base/text.h>
#include <shoal/input/calendar.h>
#include <shoal/input/netcdf_times.h>

#include <algorithm>

namespace shoal {
namespace {

/// CF gives the zone within the units, but some files have an attribute for it.
double zone_beside_units(const NetcdfReader &file, const std::string &axis) {
  std::string zone;
  for (const char *title : {"time_zone", "timezone"}) zone = zone.empty() ? file.text_attribute(axis, title) : zone;
  const std::string units = lower_case(file.text_attribute(axis, "units"));
  const std::size_t since = units.find(" since ");
  if (zone.empty() || since == std::string::npos) return 0;
  if (const auto origin = to_civil_time(trimmed(std::string_view(units).substr(since + 7))); origin && origin->zone)
    return 0;
  if (const auto offset = zone_offset(zone)) return *offset;
  log::warn(file.location().prefix() + "the time zone '" + zone +
            "' is not known, and is taken as UTC. Add its offset to the units.");
  return 0;
}

void require_order(const NetcdfReader &file, const std::vector<double> &times) {
  if (times.empty()) file.fail("there are no time records. Export the file again.");
  for (std::size_t k = 0; k < times.size(); ++k)
    if (std::isnan(times[k]) || (k > 0 && times[k] < times[k - 1]) || (k > 1 && times[k] == times[k - 2]))
      file.fail("time record " + std::to_string(k + 1) + " is missing or out of order. Sort the records.");
}

} // namespace

std::string dates_along(const NetcdfReader &file, const std::string &dimension) {
  std::string written;
  for (const std::string &name : file.variables()) {
    const auto own = file.dimensions(name);
    if (own.empty() || own[0].name != dimension) continue;
    if (own.size() == 1 && lower_case(file.text_attribute(name, "units")).find(" since ") != std::string::npos &&
        file.text_attribute(name, "standard_name") != "forecast_reference_time")
      return name;
    if (!file.is_numeric(name) && lower_case(name).starts_with("time")) written = name;
  }
  return written;
}

std::vector<double> times_in(const NetcdfReader &file, const std::string &variable, const FieldContext &context) {
  const TimeScale scale(file.text_attribute(variable, "units"), file.text_attribute(variable, "calendar"),
                        context.start_date, context.end_time, file.location());
  const double zone = zone_beside_units(file, variable);
  std::vector<double> times = file.read(variable);
  for (double &time : times) {
    // Fractions of days since a far origin miss the second that was meant by some microseconds.
    time = scale(time) - zone;
    if (std::abs(time - std::round(time)) < 1e-14 * std::abs(scale.origin)) time = std::round(time);
  }
  require_order(file, times);
  return times;
}

std::vector<double> written_dates(const NetcdfReader &file, const std::string &variable) {
  std::vector<double> dates;
  for (const std::string &text : file.read_texts(variable)) {
    const auto time = to_civil_time(trimmed(replaced(text, "_", " ")));
    const auto date = time ? utc_seconds(*time) : std::nullopt;
    if (!date) file.fail("'" + variable + "' holds '" + text + "', which is no date. Write it as 2024-03-01 06:00.");
    dates.push_back(*date);
  }
  return dates;
}

std::vector<double> times_along(const NetcdfReader &file, const std::string &dimension, const FieldContext &context) {
  std::string variable = dates_along(file, dimension);
  if (const auto all = file.variables(); variable.empty() && std::count(all.begin(), all.end(), dimension) > 0)
    variable = dimension;
  if (variable.empty())
    file.fail("the dimension '" + dimension +
              "' has no variable of times. Add one, with units like 'hours since 2024-03-01'.");
  if (file.is_numeric(variable)) return times_in(file, variable, context);
  if (!context.start_date) file.fail("this file has dates, but the case has no 'Start date'. Add one.");
  std::vector<double> times = written_dates(file, variable);
  for (double &time : times) time -= *context.start_date;
  require_order(file, times);
  return times;
}

} // namespace shoal
