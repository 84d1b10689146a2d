#include "output/report/plot_axis.h"
#include "input/text/dates.h"

#include <fmt/format.h>

#include <chrono>

namespace shoal {
namespace {

constexpr double minute = 60, hour = 3600, day = 86400, month = 30.44 * day;
/// The steps at which a clock shows round times.
constexpr std::array<double, 18> clock_steps{1,      2,          5,          10,          15,          30,
                                             minute, 2 * minute, 5 * minute, 10 * minute, 15 * minute, 30 * minute,
                                             hour,   2 * hour,   3 * hour,   6 * hour,    12 * hour,   day};
constexpr std::array month_names{"Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};

/// The least of 1, 2 and 5 times a power of ten that is not below `least`.
double round_step(double least) {
  const double decade = std::pow(10, std::floor(std::log10(least)));
  for (const double multiple : {1, 2, 5})
    if (multiple * decade >= least) return multiple * decade;
  return 10 * decade;
}

double clock_step(double least) {
  return least > day ? day * round_step(least / day) : *std::ranges::lower_bound(clock_steps, least);
}

std::vector<double> multiples(double step, double low, double high) {
  constexpr int most_ticks = 100;
  std::vector<double> values;
  const double first = std::ceil(low / step - 1e-9);
  for (int k = 0; k < most_ticks && first + k <= high / step + 1e-9; ++k) values.push_back((first + k) * step + 0.);
  return values;
}

/// All with the same decimals, and in full unless they are huge or tiny.
std::vector<PlotAxis::Tick> ticks_at(double step, double low, double high, double unit = 1) {
  const double largest = std::max(std::abs(low), std::abs(high)) / unit;
  const int decimals = std::max(0, -static_cast<int>(std::floor(std::log10(step / unit) + 1e-9)));
  std::vector<PlotAxis::Tick> ticks;
  for (const double value : multiples(step, low, high))
    ticks.push_back({value,
                     {largest >= 1e9 || largest < 1e-4 ? fmt::format("{:.12g}", value / unit)
                                                       : fmt::format("{:.{}f}", value / unit, decimals)}});
  return ticks;
}

std::chrono::year_month_day day_of(double date) {
  return std::chrono::sys_days(std::chrono::days(static_cast<int>(std::floor(date / day))));
}

/// The first days of months, at least `least` seconds apart.
std::vector<double> month_starts(double least, double from, double to) {
  const double months = least / month;
  const double stride = months <= 3 ? std::ceil(months) : months <= 6 ? 6 : 12 * round_step(std::max(months / 12, 1.));
  const auto index = [](double date) { return 12. * int(day_of(date).year()) + unsigned(day_of(date).month()) - 1; };
  std::vector<double> dates;
  for (const double count : multiples(stride, index(from), index(to))) {
    const int whole = static_cast<int>(count);
    const std::chrono::sys_days first = std::chrono::year(whole / 12) / (whole % 12 + 1) / 1;
    if (const double date = day * static_cast<double>(first.time_since_epoch().count()); date >= from)
      dates.push_back(date);
  }
  return dates;
}

} // namespace

TimeUnit time_unit(double end) {
  if (end <= 10 * minute) return {"s", 1};
  if (end <= 3 * hour) return {"min", minute};
  return end <= 4 * day ? TimeUnit{"h", hour} : TimeUnit{"days", day};
}

void PlotAxis::include(double value) {
  low = std::min(low, value);
  high = std::max(high, value);
}

void PlotAxis::pad(double part) {
  if (low > high) low = high = 0;
  const bool is_flat = high - low <= std::max(1e-9 * std::abs(high), 1e-100);
  const double margin = !is_flat ? part * (high - low) : std::abs(high) > 1e-100 ? 0.01 * std::abs(high) : 1;
  low -= margin;
  high += margin;
}

std::vector<PlotAxis::Tick> PlotAxis::linear_ticks(double most) const {
  return ticks_at(round_step((high - low) / most), low, high);
}

std::vector<PlotAxis::Tick> PlotAxis::logarithmic_ticks(double most) const {
  std::vector<Tick> ticks;
  if (high - low < 1) {
    ticks = PlotAxis{std::pow(10, low), std::pow(10, high)}.linear_ticks(0.75 * most);
    for (Tick &tick : ticks) tick.value = std::log10(tick.value);
    return ticks;
  }
  for (const double decade : multiples(std::ceil((high - low) / most), std::floor(low), high))
    for (const double multiple : {1., 2., 5.})
      if (const double value = decade + std::log10(multiple);
          value >= low && value <= high && (multiple == 1 || high - low < 2.5))
        ticks.push_back({value, {fmt::format("{:g}", std::pow(10, value))}});
  return ticks;
}

std::vector<PlotAxis::Tick> PlotAxis::time_ticks(double most, TimeUnit unit) const {
  const double least = (high - low) / most;
  const bool follows_clock = (unit.seconds == minute || unit.seconds == hour) && least > unit.seconds;
  return ticks_at(follows_clock ? clock_step(least) : unit.seconds * round_step(least / unit.seconds), low, high,
                  unit.seconds);
}

std::vector<PlotAxis::Tick> PlotAxis::date_ticks(double most, double start_date) const {
  const double least = (high - low) / most;
  const bool by_months = least > 20 * day;
  const double step = clock_step(least);
  std::vector<Tick> ticks;
  std::string last_period;
  for (const double date : by_months ? month_starts(least, start_date + low, start_date + high)
                                     : multiples(step, start_date + low, start_date + high)) {
    const std::chrono::year_month_day civil = day_of(date);
    const std::string month_name = month_names[unsigned(civil.month()) - 1];
    const std::string day_name = fmt::format("{} {}", unsigned(civil.day()), month_name);
    const std::string year = std::to_string(int(civil.year()));
    const std::string whole = format_date(date);
    const std::string clock = whole.substr(whole.size() - 8, step < minute ? 8 : 5);
    const std::string period = step < day ? day_name + " " + year : year;
    ticks.push_back({date - start_date, {by_months ? month_name : step < day ? clock : day_name}});
    if (period != last_period) ticks.back().lines.push_back(period);
    last_period = period;
  }
  return ticks;
}

} // namespace shoal
