#include "output/gauges/missed_motion.h"
#include "base/tolerances.h"

namespace shoal {

void MissedMotion::add_record(double time, std::vector<double> values) {
  sums.resize(values.size());
  for (std::size_t k = 0; k < values.size(); ++k) {
    sums[k].highest_record = std::max(sums[k].highest_record, values[k]);
    sums[k].lowest_record = std::min(sums[k].lowest_record, values[k]);
  }
  if (look) {
    ++looks;
    const double part = (look->time - record->time) / (time - record->time);
    for (std::size_t k = 0; k < values.size(); ++k) {
      const double seen = look->values[k];
      // Welford's update, in which a far datum costs no digits.
      const double rise = seen - sums[k].mean;
      sums[k].mean += rise / looks;
      sums[k].spread += rise * (seen - sums[k].mean);
      sums[k].miss += square(seen - std::lerp(record->values[k], values[k], part));
      sums[k].highest_look = std::max(sums[k].highest_look, seen);
    }
  }
  record = {time, std::move(values)};
  look.reset();
  steps_since_record = 0;
}

bool MissedMotion::wants_look(double time) {
  // A look costs less than a step. After the first ones, they are taken only where steps are many.
  constexpr int first_looks = 100;
  const int least_steps = looks < first_looks ? 16 : 100;
  if (++steps_since_record < least_steps || !record || look) return false;
  // The part of the interval wanders, so that no period can hide from both the records and the looks.
  const double part = 0.25 + 0.5 * std::fmod(looks * irrational_stride.x, 1);
  return time >= record->time + part * records.interval;
}

void MissedMotion::save_to(SavedState &state) const {
  std::vector<double> list;
  for (const auto &[mean, spread, miss, highest_look, highest_record, lowest_record] : sums)
    list.insert(list.end(), {mean, spread, miss, highest_look, highest_record, lowest_record});
  state.set("looks", looks);
  state.set("sums of looks", list);
}

void MissedMotion::load(const SavedState &state) {
  looks = static_cast<int>(state.number("looks"));
  sums.clear();
  for (auto saved = state.list("sums of looks"); !saved.empty(); saved = saved.subspan(6))
    sums.push_back({saved[0], saved[1], saved[2], saved[3], saved[4], saved[5]});
}

std::vector<std::size_t> MissedMotion::missed(double least_miss) const {
  // The line misses this part of a sine that has five or six records a period.
  constexpr double missed_part = 0.15;
  // With fewer, one bore between two records would do.
  constexpr int least_looks = 8;
  std::vector<std::size_t> found;
  for (std::size_t k = 0; k < sums.size(); ++k) {
    const auto &[mean, spread, miss, highest_look, highest_record, lowest_record] = sums[k];
    const bool misses_motion =
        looks >= least_looks && miss > std::max(square(missed_part) * spread, looks * square(least_miss));
    const bool misses_peak =
        highest_look - highest_record > std::max(missed_part * (highest_record - lowest_record), least_miss);
    if (misses_motion || misses_peak) found.push_back(k);
  }
  return found;
}

} // namespace shoal
