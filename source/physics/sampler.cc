#include "base/dispatch.h"
#include "base/tolerances.h"
#include "physics/sampler_kernels.h"
#include <shoal/physics/sampler.h>

namespace shoal {
namespace {

/// Returns the time at which a record is read. At a jump, it lies just on the record's own side.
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

Sampler::Sampler(std::vector<double> times, Reader reader)
    : times(std::move(times)), reader(std::move(reader)), add_multiple(simd::kernels<SamplerKernels>().add_multiple) {}

Sampler::Sampler(const Field &field, std::vector<Vec2> points, double time)
    : Sampler({field.times().begin(), field.times().end()}, {}) {
  this->field = field;
  n_points = static_cast<Index>(points.size());
  if (!field.varies_in_space()) {
    field.checked({}, time);
    return;
  }
  Column first(n_points);
  for (Index i = 0; i < n_points; ++i) first[i] = field.checked(points[i], time);
  if (!field.varies_in_time()) {
    times.clear();
    records[0].push_back(std::move(first));
    reader = [](std::size_t /*number*/, Record & /*record*/) {};
  } else if (field.is_linear_in_time()) {
    reader = [field, points = std::move(points)](std::size_t number, Record &record) {
      const double when = time_of_record(field.times(), number);
      record.resize(1, Column(points.size()));
      for (std::size_t i = 0; i < points.size(); ++i) record[0][i] = field(points[i], when);
    };
  } else if (sweep = field.sweep_over(points); !sweep) {
    sweep = [field, points = std::move(points)](double when, double factor, Index begin, Index end, double *target) {
      for (Index i = begin; i < end; ++i) target[i] += factor * field(points[i], when);
    };
  }
}

const Sampler::Record &Sampler::record(std::size_t number) {
  if (const auto found = records.find(number); found != records.end()) return found->second;
  constexpr std::size_t most_records = 5;
  Record made;
  if (records.size() == most_records) {
    // The farthest record gives its memory to the new one.
    const std::size_t first = records.begin()->first;
    const std::size_t last = records.rbegin()->first;
    made = std::move(records.extract(2 * number >= first + last ? first : last).mapped());
  }
  reader(number, made);
  return records[number] = std::move(made);
}

Sampler::Blend Sampler::blend(double time) {
  const auto next = static_cast<std::size_t>(std::ranges::upper_bound(times, time) - times.begin());
  const std::size_t k = std::max<std::size_t>(next, 1) - 1;
  const double weight = next == 0 || next == times.size() ? 0 : (time - times[k]) / (times[next] - times[k]);
  const Record &before = record(k);
  // A record that has no weight is not read: it may lie past the end of the run, and have gaps.
  if (weight < time_round_off) return {before, before, 0};
  return {before, record(next), weight};
}

void Sampler::add(double time, double factor, Range range, double *target, std::size_t component) {
  if (sweep) return sweep(time, factor, range.begin, range.end, target);
  if (!reader) {
    const double value = factor * field({}, time);
    for (Index i = range.begin; i < range.end; ++i) target[i] += value;
    return;
  }
  const Blend now = blend(time);
  add_multiple(factor * (1 - now.weight), now.before[component].data(), range, target);
  if (now.weight > 0) add_multiple(factor * now.weight, now.after[component].data(), range, target);
}

void Sampler::add_mean(double time, Interval step, double factor, Range range, double *target) {
  for_pieces(times, times.empty() ? Interval{time, time} : step,
             [&](double middle, double part) { add(middle, part * factor, range, target); });
}

const Column &Sampler::at(double time) {
  if (!field.varies_in_time() && reader) return record(0)[0];
  if (!field.varies_in_time() && values.size() == n_points) return values;
  values.assign(n_points, 0);
  add(time, 1, {0, n_points}, values.data());
  return values;
}

} // namespace shoal
