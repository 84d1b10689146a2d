/// @file
/// Data in time at fixed points.
#pragma once

#include <shoal/base/arrays.h>
#include <shoal/input/field.h>
#include <shoal/physics/time_means.h>

namespace shoal {

/// A field, or any series of records, at fixed points. It reads the data no more often than they change: once if they
/// are steady, and once for each record of a table. The times at which it is asked need not rise.
class Sampler {
public:
  /// The values at all points at one time, with a column for each component.
  using Record = std::vector<Column>;
  /// Fills in the record of this number. It may be given the columns of one that is no longer needed.
  using Reader = std::function<void(std::size_t number, Record &record)>;

  /// Samples a field. Its values at `time` go through Field::checked(), and those at other times do not.
  Sampler(const Field &field, std::vector<Vec2> points, double time = 0);
  /// Samples records that stand at these rising times, and are linear between them.
  Sampler(std::vector<double> times, Reader reader);

  /// Returns the field at all points. The column is good until the next call.
  const Column &at(double time);
  /// Adds `factor` times a component to target[i], for each point i in the range.
  void add(double time, double factor, Range range, double *target, std::size_t component = 0);
  /// Does the same with the exact mean of a table over the step. A formula is taken at `time`.
  void add_mean(double time, Interval step, double factor, Range range, double *target);

  /// The records on either side of a time.
  struct Blend {
    /// They are the same record if the second has no weight.
    const Record &before, &after;
    /// The weight of the second, from 0 to 1.
    double weight;
    /// Returns one component at point i.
    double operator()(std::size_t component, Index i) const {
      return before[component][i] + weight * (after[component][i] - before[component][i]);
    }
  };
  /// For a sampler of records. The blend is good until the sampler is asked for another time.
  Blend blend(double time);

private:
  const Record &record(std::size_t number);

  Field field;
  std::vector<double> times;
  /// Exactly one of these two is set, unless the field is the same everywhere.
  Reader reader;
  Field::Sweep sweep;
  /// Cells with local steps are at different times, so a few records are kept.
  std::map<std::size_t, Record> records;
  Index n_points = 0;
  Column values;
  void (*add_multiple)(double factor, const double *values, Range range, double *target);
};

} // namespace shoal
