#include "output/gauges/skill.h"
#include <shoal/base/text.h>

#include <fmt/core.h>

namespace shoal {
namespace {

/// Observations that are more than so many of their usual intervals apart have a gap between them.
constexpr double longest_step = 3;
/// High waters that differ by less than this part of the record's range are rivals for its peak.
constexpr double rival_part = 0.05;

double value_at(const std::vector<double> &times, const std::vector<double> &values, double time) {
  const auto row = std::ranges::lower_bound(times, time) - times.begin();
  return times[row] == time ? values[row] : interpolate(times, values, time);
}

double median_step(const std::vector<Vec2> &series) {
  std::vector<double> steps;
  for (std::size_t k = 1; k < series.size(); ++k) steps.push_back(series[k].x - series[k - 1].x);
  if (steps.empty()) return 0;
  std::ranges::nth_element(steps, steps.begin() + (std::ssize(steps) - 1) / 2);
  return steps[(steps.size() - 1) / 2];
}

/// The wet part of the record at the observations and between them, but not in their gaps, where a peak would have gone
/// unseen.
std::vector<Vec2> while_observed(const std::vector<double> &times, const std::vector<double> &computed,
                                 const std::vector<Vec2> &observed) {
  const double gap = longest_step * median_step(observed);
  std::vector<Vec2> record;
  for (std::size_t k = 0; k < observed.size(); ++k) {
    const double time = observed[k].x;
    record.push_back({time, value_at(times, computed, time)});
    if (k + 1 == observed.size() || observed[k + 1].x - time > gap) continue;
    for (auto row = std::ranges::upper_bound(times, time); row != times.end() && *row < observed[k + 1].x; ++row)
      record.push_back({*row, computed[row - times.begin()]});
  }
  std::erase_if(record, [](Vec2 point) { return std::isnan(point.y); });
  return record;
}

/// Returns the time of the record's peak. A tide has several of nearly one height, and the nearest of them to `time`
/// counts.
double time_of_peak_near(const std::vector<Vec2> &record, double time) {
  const auto [lowest, highest] = std::ranges::minmax(record, {}, &Vec2::y);
  if (lowest.y == highest.y) return not_a_number;
  const double range = highest.y - lowest.y;
  const auto is_high = [middle = lowest.y + range / 2](Vec2 point) { return point.y >= middle; };
  double nearest = infinity;
  for (auto rise = std::ranges::find_if(record, is_high); rise != record.end();) {
    const auto fall = std::find_if_not(rise, record.end(), is_high);
    const Vec2 peak = *std::ranges::max_element(rise, fall, {}, &Vec2::y);
    if (peak.y >= highest.y - rival_part * range && std::abs(peak.x - time) < std::abs(nearest - time))
      nearest = peak.x;
    rise = std::find_if(fall, record.end(), is_high);
  }
  return nearest;
}

} // namespace

Summary::Skill skill_of(const std::vector<double> &times, const std::vector<double> &computed,
                        const Observation &observation) {
  std::vector<Vec2> observed;
  std::vector<double> errors;
  for (const auto [time, value] : observation.values) {
    if (times.empty() || time < std::max(times.front(), observation.span.from) ||
        time > std::min(times.back(), observation.span.to))
      continue;
    observed.push_back({time, value});
    if (const double own = value_at(times, computed, time); !std::isnan(own)) errors.push_back(own - value);
  }
  Summary::Skill skill{"", "", "", static_cast<double>(errors.size()), observation.offset.value_or(0)};
  if (observed.empty()) skill.remark = "no observation within the run";
  else if (errors.size() < observed.size())
    skill.remark = fmt::format("dry at {} of {} observations", observed.size() - errors.size(), observed.size());
  if (errors.empty()) return skill;

  double mean = 0;
  for (const double error : errors) mean += error / skill.count;
  skill.offset = observation.offset.value_or(mean);
  skill.bias = mean - skill.offset;
  double squares = 0;
  for (const double error : errors) squares += square(error - skill.offset);
  skill.rms = std::sqrt(squares / skill.count);

  const std::vector<Vec2> record = while_observed(times, computed, observed);
  const Vec2 peak = *std::ranges::max_element(observed, {}, &Vec2::y);
  skill.peak_error = std::ranges::max(record, {}, &Vec2::y).y - (peak.y + skill.offset);
  skill.peak_time_error = time_of_peak_near(record, peak.x) - peak.x;
  return skill;
}

std::string skill_csv(const std::vector<Summary::Skill> &skill) {
  std::string text = "gauge,quantity,count,offset,bias,rms,peak_error,peak_time_error\n";
  for (const Summary::Skill &own : skill)
    text += csv_escaped(own.gauge) + "," + csv_escaped(own.quantity) + "," +
            csv_row(std::array{own.count, own.offset, own.bias, own.rms, own.peak_error, own.peak_time_error});
  return text;
}

} // namespace shoal
