#include "input/netcdf/netcdf_times.h"
#include "input/field/file_notes.h"
#include "input/text/calendar.h"
#include <shoal/base/text.h>

namespace shoal {
namespace {

using Statistic = RecordTimes::Statistic;

/// CF gives the zone within the units, but some files have an attribute for it, and the case may name one.
double zone_beside_units(const NetcdfReader &file, const std::string &axis, const FieldContext &context) {
  std::string name = notes_of(context).zone;
  for (const char *title : {"time_zone", "timezone"}) name = name.empty() ? file.text_attribute(axis, title) : name;
  const std::string units = lower_case(file.text_attribute(axis, "units"));
  const std::size_t since = units.find(" since ");
  if (name.empty() || since == std::string::npos) return 0;
  const auto origin = to_civil_time(trimmed(std::string_view(units).substr(since + 7)));
  if (origin && origin->zone) return 0;
  const std::optional<TimeZone> zone = TimeZone::named(name);
  if (!zone)
    file.fail(
        "the time zone '" + name +
        "' is not known. Add it after the file's name, as in 'with zone = America/New_York' or 'with zone = UTC-5'.");
  return zone->offset_at(origin ? utc_seconds(*origin).value_or(0) : 0);
}

/// `numbers` count as those of the variable `axis` do.
std::vector<double> on_clock(std::vector<double> numbers, const NetcdfReader &file, const std::string &axis,
                             const FieldContext &context) {
  const TimeScale scale(file.text_attribute(axis, "units"), file.text_attribute(axis, "calendar"), context.start_date,
                        context.end_time, file.location());
  const double zone = zone_beside_units(file, axis, context);
  for (double &time : numbers) {
    // Fractions of days since a far origin miss the second that was meant by some microseconds.
    time = scale(time) - zone;
    if (std::abs(time - std::round(time)) < 1e-14 * std::abs(scale.origin)) time = std::round(time);
  }
  return numbers;
}

/// CF's section 7.3, or the attribute that files from ECMWF's GRIB have.
Statistic stated_statistic(const NetcdfReader &file, const std::string &variable, const std::string &time) {
  const std::string methods = lower_case(file.text_attribute(variable, "cell_methods"));
  std::string method = file.text_attribute(variable, "GRIB_stepType");
  const std::vector<std::string_view> parts = words(methods);
  bool is_of_time = false;
  for (const std::string_view part : parts)
    if (part.ends_with(':')) is_of_time = is_of_time || part == "time:" || part == lower_case(time) + ":";
    else if (std::exchange(is_of_time, false)) method = part;
  return is_among(method, "mean avg")    ? Statistic::mean
         : is_among(method, "sum accum") ? Statistic::total
                                         : Statistic::instant;
}

struct Growth {
  /// The steps from one record to the next, if the values never fall in them and rise somewhere; or else 0. Steps
  /// that end at 01:00 UTC are passed over, since ERA5-Land starts again there.
  std::size_t rising_steps = 0;
  /// A day's rain is still there after midnight, as in a forecast.
  bool outlasts_midnight = false;
};

Growth growth_of(const GriddedData &data, const RecordTimes &times, const FieldContext &context) {
  const auto values = [&](std::size_t k) {
    return data.lattice ? data.read(k, Window::whole(*data.lattice(k))) : std::vector{data.series[k]};
  };
  // Two days of hours are enough to tell, once rain has come [m].
  constexpr std::size_t enough_steps = 48;
  constexpr double packing_noise = 1e-5;
  Growth growth;
  bool has_risen = false;
  std::vector<double> now = values(0);
  for (std::size_t k = 1; k < times.periods.size() && !(has_risen && growth.rising_steps >= enough_steps); ++k) {
    const std::vector<double> before = std::exchange(now, values(k));
    bool rises = false;
    bool falls = false;
    bool had_rain = false;
    for (std::size_t i = 0; i < before.size(); ++i) {
      rises = rises || now[i] > before[i] + packing_noise;
      falls = falls || now[i] < before[i] - packing_noise;
      had_rain = had_rain || before[i] > packing_noise;
    }
    if (std::fmod(context.start_date.value_or(0) + times.periods[k - 1].to, seconds_per_day) == 0) {
      growth.outlasts_midnight = growth.outlasts_midnight || (had_rain && !falls);
      continue;
    }
    if (falls) return {};
    ++growth.rising_steps;
    has_risen = has_risen || rises;
  }
  return has_risen ? growth : Growth();
}

[[noreturn]] void fail_at_unknown_period(const GriddedData &data) {
  throw InputError(data.where(),
                   data.stated.unit.subject +
                       " does not state the time over which each record gathered. After the file's name, add 'with per "
                       "interval' if that is since the record before, 'with stamped = start' or 'middle' if its time "
                       "lies there, or 'with accumulated' for a running total. Of ERA5, get every hour.");
}

/// ECMWF's netCDF files state no periods. ERA5's are the hour before each time, and the totals of ERA5-Land, whose
/// grid is of 0.1 degrees, run from midnight.
void take_periods_of_era5(RecordTimes &times, const GriddedData &data, const FieldContext &context) {
  constexpr double hour = 3600;
  constexpr std::size_t telling_steps = 5;
  const bool is_total = times.statistic == Statistic::total;
  const auto [rising, outlasts_midnight] = is_total ? growth_of(data, times, context) : Growth();
  const bool is_of_land =
      rising > 0 && !outlasts_midnight && data.lattice && std::abs(data.lattice(0)->pixel_size.x - 0.1) < 1e-3;
  if (!is_of_land && notes_of(context).is_accumulated) return;
  bool is_hourly = times.periods.size() == 1;
  for (std::size_t k = 1; k < times.periods.size(); ++k)
    is_hourly = is_hourly || std::abs(times.periods[k].to - times.periods[k - 1].to - hour) < 1;
  if (!is_of_land && (!is_hourly || rising >= telling_steps)) fail_at_unknown_period(data);
  const double date = context.start_date.value_or(0);
  for (auto &[from, to, issued] : times.periods)
    from = is_of_land ? seconds_per_day * std::floor((date + to - 1) / seconds_per_day) - date : to - hour;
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
  std::vector<double> times = on_clock(file.read(variable), file, variable, context);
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

RecordTimes record_times(const NetcdfReader &file, const std::string &variable, const NetcdfAxes::Axis &time,
                         const GriddedData &data, const FieldContext &context) {
  const std::string dimension = file.dimensions(variable)[time.dimension].name;
  const std::string &axis = time.coordinate;
  const bool has_dates =
      !axis.empty() && lower_case(file.text_attribute(axis, "units")).find(" since ") != std::string::npos;
  const bool goes_by_axis = has_dates || (!axis.empty() && dates_along(file, dimension).empty());
  RecordTimes times =
      RecordTimes::at_instants(goes_by_axis ? times_in(file, axis, context) : times_along(file, dimension, context));
  const std::string name = lower_case(variable);
  const bool is_rain = context.meaning == FieldContext::Meaning::rain;
  const bool is_tp = is_among(name, "tp cp lsp") && is_rain && unit_ratio(data.stated.unit.text, "m") == 1;
  const Statistic stated = is_tp ? Statistic::total : stated_statistic(file, variable, dimension);
  const std::string bounds = goes_by_axis ? file.text_attribute(axis, "bounds") : "";
  const bool is_point = file.text_attribute(variable, "cell_methods").find("time: point") != std::string::npos;
  if (std::ranges::count(file.variables(), bounds) > 0 && (stated != Statistic::instant || (is_rain && !is_point))) {
    const std::vector<double> ends = on_clock(file.read(bounds), file, axis, context);
    if (ends.size() != 2 * times.periods.size() ||
        std::ranges::any_of(ends, [](double end) { return std::isnan(end); }))
      file.fail("'" + bounds + "' needs two times for each record. Correct it.");
    for (std::size_t k = 0; k < times.periods.size(); ++k) {
      const auto [from, to] = std::minmax(ends[2 * k], ends[2 * k + 1]);
      // Some periods end with their last second, as at 00:59:59.
      times.periods[k] = {from, to + (std::fmod(to - from + 1, 300) == 0 ? 1 : 0)};
    }
    times.statistic = stated == Statistic::mean ? stated : Statistic::total;
    return times;
  }
  const std::string step = file.text_attribute(variable, "GRIB_stepType");
  if (step == "avgad" && is_rain && notes_of(context).unit.empty())
    file.fail("'" + variable + "' holds monthly means of daily totals. Add 'with unit = " + data.stated.unit.text +
              "/day, stamped = start' after the file's name.");
  if (notes_of(context).stamp) return times;
  const std::string centre = file.text_attribute(variable, "GRIB_centre") + file.text_attribute("", "GRIB_centre");
  const bool may_be_era5 =
      (centre.empty() || centre.starts_with("ecmf")) &&
      (is_tp || (stated != Statistic::instant && !step.empty()) || is_among(name, "mtpr avg_tprate"));
  if (is_rain && is_among(name, "rainnc rainc")) {
    times.statistic = Statistic::total;
    for (RecordTimes::Period &period : times.periods) period.from = -infinity;
  } else if (may_be_era5) {
    times.statistic = stated == Statistic::total ? stated : Statistic::mean;
    take_periods_of_era5(times, data, context);
  } else if (is_rain && stated != Statistic::instant && !notes_of(context).is_accumulated) {
    fail_at_unknown_period(data);
  }
  return times;
}

} // namespace shoal
