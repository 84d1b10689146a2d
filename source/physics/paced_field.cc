#include "physics/paced_field.h"
#include "base/dispatch.h"
#include "base/tolerances.h"

#include <algorithm>

namespace shoal {
namespace {

/// At a jump, it lies just on the record's own side.
double time_of_record(std::span<const double> times, std::size_t k) {
  constexpr double inset = 4 * time_round_off;
  const double before = times[k > 0 ? k - 1 : k];
  const double after = times[k + 1 < times.size() ? k + 1 : k];
  if (k + 1 < times.size() && after == times[k])
    return times[k] - inset * (k > 0 ? times[k] - before : times.back() - times[0]);
  if (k > 0 && before == times[k])
    return times[k] + inset * (k + 1 < times.size() ? after - times[k] : times.back() - times[0]);
  return times[k];
}

} // namespace

PacedField::PacedField(const Field &field, const std::vector<Vec2> &points)
    : field(field), kernels(simd::kernels<ColumnKernels>()) {
  if (field.varies_in_space() && field.varies_in_time() && !field.is_linear_in_time()) sweep = field.sweep_over(points);
  if (field.varies_in_space() && !sweep) this->points = points;
}

const Column &PacedField::record(std::size_t k) {
  if (const auto found = records.find(k); found != records.end()) return found->second;
  // Steps of different lengths may span a few.
  constexpr std::size_t reach = 3;
  std::erase_if(records, [&](const auto &entry) { return entry.first + reach < k || entry.first > k + reach; });
  Column values(points.size());
  const double time = field.varies_in_time() ? time_of_record(field.times(), k) : 0;
  for (std::size_t i = 0; i < points.size(); ++i) values[i] = field(points[i], time);
  return records[k] = std::move(values);
}

void PacedField::add(double time, double factor, Range range, Column &target) {
  if (!field.varies_in_space()) {
    const double value = factor * field({}, time);
    for (Index i = range.begin; i < range.end; ++i) target[i] += value;
    return;
  }
  if (sweep) return sweep(time, factor, range.begin, range.end, target.data());
  if (field.varies_in_time() && !field.is_linear_in_time()) {
    for (Index i = range.begin; i < range.end; ++i) target[i] += factor * field(points[i], time);
    return;
  }
  const std::span<const double> times = field.times();
  const auto next = static_cast<std::size_t>(std::ranges::upper_bound(times, time) - times.begin());
  const std::size_t k = std::max<std::size_t>(next, 1) - 1;
  const double weight = next == 0 || next == times.size() ? 0 : (time - times[k]) / (times[next] - times[k]);
  // A record that has no weight is not read: it may lie past the end of the run, and have gaps.
  const bool has_next = weight >= time_round_off;
  kernels.add_multiple(factor * (has_next ? 1 - weight : 1), record(k).data(), range, target.data());
  if (has_next) kernels.add_multiple(factor * weight, record(next).data(), range, target.data());
}

} // namespace shoal
