#include "schemes/gwce/galerkin/adjoint/stored_run.h"

#include <deal.II/base/polynomial.h>

namespace shoal::gwce {

void StoredRun::add(double time, const Flow &flow) {
  const std::size_t before = values.size();
  for (const VectorType *function : {&flow.level, &flow.discharge})
    for (const double value : *function) values.push_back(value);
  for (const auto &defect : flow.defect)
    for (Index c = 0; c < 2; ++c) values.push_back(defect[c][0]);
  record_size = values.size() - before;
  if (memories.empty() || memories.rbegin()->second != problem.boundaries.memories())
    memories[time] = problem.boundaries.memories();

  if (!times.empty()) {
    VectorType rise = flow.level;
    rise -= last_level;
    greatest_rise = std::max(greatest_rise, rise.l2_norm());
    if (times.size() > 1) greatest_bend = std::max(greatest_bend, (last_rise -= rise).l2_norm());
    last_rise = rise;
  }
  last_level = flow.level;
  times.push_back(time);
}

const std::vector<double> &StoredRun::record(std::size_t step) {
  const auto [entry, is_new] = held.try_emplace(step, record_size);
  if (is_new) values.read(step * record_size, entry->second);
  return entry->second;
}

void StoredRun::unpack(const std::vector<double> &numbers, Flow &flow) const {
  auto next = numbers.begin();
  for (VectorType *function : {&flow.level, &flow.discharge})
    for (double &value : *function) value = *next++;
  for (auto &defect : flow.defect)
    for (Index c = 0; c < 2; ++c) defect[c] = *next++;
  spaces.scalar.distribute(flow.level);
  spaces.vector.distribute(flow.discharge);
}

void StoredRun::read(double time, Flow &flow, Flow &rate) {
  // The stencil is centred, so at a step's own time it has one step more.
  const auto later = static_cast<std::size_t>(std::ranges::lower_bound(times, time) - times.begin());
  const std::size_t count = std::min(stencil + (later < times.size() && times[later] == time ? 1 : 0), times.size());
  const std::size_t first = std::min(later - std::min(later, stencil / 2), times.size() - count);
  std::erase_if(held, [&](const auto &entry) { return entry.first + 1 < first || entry.first > first + count; });

  const double span = times[first + count - 1] - times[first];
  std::vector<dealii::Point<1>> nodes;
  for (std::size_t k = 0; k < count; ++k) nodes.emplace_back((times[first + k] - time) / span);
  std::vector<double> sum(record_size);
  std::vector<double> slope(record_size);
  for (std::size_t k = 0; k < count; ++k) {
    std::array<double, 2> weights{};
    dealii::Polynomials::Polynomial<double>(nodes, static_cast<unsigned>(k)).value(0., 1, weights.data());
    const std::vector<double> &numbers = record(first + k);
    for (std::size_t i = 0; i < record_size; ++i) {
      sum[i] += weights[0] * numbers[i];
      slope[i] += weights[1] / span * numbers[i];
    }
  }
  unpack(sum, flow);
  unpack(slope, rate);
  problem.boundaries.recall(std::prev(memories.upper_bound(std::max(time, times[0])))->second);
}

} // namespace shoal::gwce
