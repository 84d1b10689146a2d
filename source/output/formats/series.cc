#include "output/formats/series.h"
#include "input/text/dates.h"
#include "output/report/lettering.h"
#include "output/report/plot_axis.h"
#include <shoal/base/text.h>

#include <fmt/format.h>

namespace shoal {

void Series::observe(View &view) {
  if (!std::exchange(has_scales, true)) note_scales(view);
  has_ended_early = view.is_last && view.time < view.problem.end_time;
  const bool is_due = schedule().hits(view.time) || view.time <= 0;
  if (!is_due && !has_ended_early) return between_records(view);
  std::vector<double> row = values(view);
  const double time = is_due ? schedule().count(view.time) * schedule().interval : view.time;
  row.insert(row.begin(), *to_number(fmt::format("{:.14g}", time)));
  journal.write(csv_row(row));
  record.clear();
}

const std::vector<std::vector<double>> &Series::recorded() const {
  if (record.empty()) record = journal.columns(columns.size());
  return record;
}

Plot Series::empty_plot(const std::string &title, const std::string &quantity) const {
  return {title, "", quantity, {}, false, true, settings.section.context().start_date};
}

Plot::Curve Series::curve(const std::string &name, const std::vector<double> &numbers) const {
  // Where they are so few, dots show that the line between them is no result.
  constexpr std::size_t few_records = 8;
  Plot::Curve result{name, {}, true, numbers.size() <= few_records};
  for (std::size_t i = 0; i < numbers.size(); ++i) result.points.push_back({recorded()[0][i], numbers[i]});
  return result;
}

void Series::add_curves(std::vector<Plot> &plots, const std::string &title, const std::string &quantity,
                        std::size_t count, const std::function<Plot::Curve(std::size_t)> &curve_of) const {
  constexpr std::size_t most_per_plot = 8;
  const std::size_t parts = (count + most_per_plot - 1) / most_per_plot;
  for (std::size_t part = 0; part < parts; ++part) {
    plots.push_back(empty_plot(parts > 1 ? fmt::format("{} ({} of {})", title, part + 1, parts) : title, quantity));
    for (std::size_t k = part * count / parts; k < (part + 1) * count / parts; ++k)
      plots.back().curves.push_back(curve_of(k));
  }
}

std::string Series::interval_in_words() const {
  const TimeUnit unit = time_unit(schedule().interval);
  return rounded(schedule().interval / unit.seconds) + " " + unit.name;
}

std::string Series::time_header() const {
  return fmt::format("at [{}]", tells_dates() ? "UTC" : time_unit(recorded()[0].back()).name);
}

std::string Series::time_of(std::size_t row) const {
  constexpr double minute = 60;
  const std::vector<double> &times = recorded()[0];
  const double interval = schedule().interval;
  if (const std::optional<double> start_date = settings.section.context().start_date; start_date && tells_dates()) {
    const double date = *start_date + times[row];
    const bool needs_seconds = interval < 10 * minute && std::fmod(interval, minute) != 0;
    return needs_seconds ? format_date(std::round(date)) : short_date(minute * std::round(date / minute));
  }
  const double unit = time_unit(times.back()).seconds;
  const double decimals = std::clamp(std::ceil(-std::log10(interval / unit)), times.back() < 10 * unit ? 3. : 2., 9.);
  return fmt::format("{:.{}f}", times[row] / unit, static_cast<int>(decimals));
}

} // namespace shoal
