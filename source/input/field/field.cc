#include "base/tolerances.h"
#include "input/text/dates.h"
#include <shoal/input/field.h>

#include <fmt/core.h>

namespace shoal {
Field::Field(Source source, Location where, std::string name)
    : source(std::make_shared<Source>(std::move(source))), where(std::move(where)), name(std::move(name)) {}

double Field::checked(Vec2 point, double time) const {
  const double value = (*this)(point, time);
  if (std::isfinite(value) && value >= least) return value;
  const std::string place = (varies_in_space() ? fmt::format(" at ({:.8g}, {:.8g})", point.x, point.y) : "") +
                            (varies_in_time() && time != 0 ? fmt::format(" when t = {:g} s", time) : "");
  throw InputError(
      where, fmt::format("'{}' is {}{}. {}", name, value, place,
                         value < least ? "It must not be negative."
                                       : "Look for a division by zero, or a root or logarithm of a negative number."));
}

Field Field::not_negative() const {
  Field field = *this;
  field.least = 0;
  if (!source) field.checked({});
  return field;
}

double interpolate(const std::vector<double> &xs, const std::vector<double> &ys, double x) {
  if (!(x > xs.front())) return ys.front();
  if (x >= xs.back()) return ys.back();
  const auto i = std::upper_bound(xs.begin(), xs.end(), x) - xs.begin();
  // The next value may be a gap.
  if (x == xs[i - 1]) return ys[i - 1];
  return ys[i - 1] + (x - xs[i - 1]) / (xs[i] - xs[i - 1]) * (ys[i] - ys[i - 1]);
}

void require_time_cover(double first, double last, const FieldContext &context, const Location &where) {
  const double margin = time_round_off * context.end_time;
  if (first <= context.start_time + margin && last >= context.end_time - margin) return;
  const std::string dates = context.start_date ? fmt::format(" By 'Start date', they run from {} to {}.",
                                                             format_date(*context.start_date + first),
                                                             format_date(*context.start_date + last))
                                               : "";
  throw InputError(
      where,
      fmt::format(
          "these data cover t = {:g} to {:g} s, but the run needs {:g} to {:g} s. Extend them, or shorten the run.{}",
          first, last, context.start_time, context.end_time, dates));
}

std::size_t column_start(const std::string &text) {
  if (!text.ends_with(']')) return text.size();
  int depth = 0;
  for (std::size_t at = text.size(); at-- > 0;)
    if (depth += text[at] == ']' ? 1 : text[at] == '[' ? -1 : 0; depth == 0) return at;
  return text.size();
}

Field::Source series_source(std::vector<double> times, std::vector<double> values, bool is_angle) {
  for (std::size_t k = 1; is_angle && k < values.size(); ++k)
    values[k] = values[k - 1] + std::remainder(values[k] - values[k - 1], 360);
  // A jump at the very start has no before.
  while (times.size() > 1 && times[0] == times[1]) {
    times.erase(times.begin());
    values.erase(values.begin());
  }
  return {.value = [times, values](Vec2 /*point*/, double time) { return interpolate(times, values, time); },
          .varies_in_space = false,
          .varies_in_time = true,
          .times = times,
          .is_linear_in_time = true};
}

Field::Source records_source(const std::vector<double> &times, std::function<double(std::size_t, Vec2)> record,
                             bool is_angle) {
  return {.value =
              [times, record = std::move(record), is_angle](Vec2 point, double time) {
                const auto next =
                    static_cast<std::size_t>(std::upper_bound(times.begin(), times.end(), time) - times.begin());
                if (next == 0) return record(0, point);
                const double before = record(next - 1, point);
                // A record that has no weight is not read: it may lie past the end of the run, and have gaps.
                if (next == times.size() || time - times[next - 1] < time_round_off * (times[next] - times[next - 1]))
                  return before;
                const double rise = record(next, point) - before;
                return before + (time - times[next - 1]) / (times[next] - times[next - 1]) *
                                    (is_angle ? std::remainder(rise, 360) : rise);
              },
          .varies_in_space = true,
          .varies_in_time = true,
          .times = times,
          .is_linear_in_time = !is_angle};
}

} // namespace shoal
