#pragma once

#include <shoal/output/observer.h>

namespace shoal {

/// Finds series whose records are too far apart, as when a tide is read once a period and looks like a slow wave.
/// It looks once between two records, and compares what it sees with the line that joins them.
class MissedMotion {
public:
  explicit MissedMotion(Schedule records) : records(records) {}

  void add_record(double time, std::vector<double> values);
  /// Call it after each step that makes no record. It is true so seldom that the looks cost next to nothing.
  bool wants_look(double time);
  void add_look(double time, std::vector<double> values) { look = {time, std::move(values)}; }

  /// Adds what the looks have shown so far.
  void save_to(SavedState &state) const;
  void load(const SavedState &state);

  /// The series for which the records miss much of the motion, or of the peak, and more than `least_miss`.
  std::vector<std::size_t> missed(double least_miss) const;

private:
  struct Reading {
    double time;
    std::vector<double> values;
  };
  /// Of one series, over the looks: their mean and squared distance from it, and their squared miss of the line.
  struct Sums {
    double mean = 0, spread = 0, miss = 0;
    double highest_look = -infinity, highest_record = -infinity, lowest_record = infinity;
  };

  Schedule records;
  std::optional<Reading> record, look;
  int steps_since_record = 0, looks = 0;
  std::vector<Sums> sums;
};

} // namespace shoal
