#pragma once

#include <shoal/input/field.h>

namespace shoal {

/// When a file's records hold.
struct RecordTimes {
  /// On the run's clock. Its ends are equal for an instant.
  struct Period {
    double from, to;
    /// Of its forecast. Where periods overlap, the latest forecast holds.
    double issued = 0;

    bool operator==(const Period &) const = default;
  };
  enum class Statistic { instant, mean, total };

  static RecordTimes at_instants(const std::vector<double> &times);
  /// The instants become periods that meet, in which they lie at the part `stamp`.
  void spread(double stamp);
  /// Applies the case's notes, and takes "totals" whose unit is a rate as means.
  void settle(const std::string &unit, const Location &file, const FieldContext &context);

  /// Within a forecast their ends do not fall. Those of running totals overlap.
  std::vector<Period> periods;
  Statistic statistic = Statistic::instant;
};

/// Records as a line in time, which joins instants, and is level over the period of a mean or a total.
struct Timeline {
  Timeline(const RecordTimes &records, const Location &file, const FieldContext &context);

  struct Term {
    std::size_t record;
    double weight;
  };
  /// A value is the sum of its terms: a record, perhaps less the running total before it. A gap has none.
  using Piece = std::vector<Term>;
  std::vector<Piece> pieces;
  /// The line's corners. A time that comes twice is a jump.
  std::vector<double> times;
  std::vector<std::size_t> piece_at;

  /// True if the run draws on that corner.
  bool is_needed(std::size_t corner, const FieldContext &context) const {
    return (corner + 1 == times.size() || times[corner + 1] > context.start_time) &&
           (corner == 0 || times[corner - 1] < context.end_time);
  }
};

/// Fails if records from `first` to `last` lie so far from the run that their dates must be wrong.
void require_near_run(double first, double last, const FieldContext &context, const Location &where);

/// Settles what holds beyond a source's times. A change of the bed stays, and before an `else` there is a gap. Any
/// other source must cover the run.
Field::Source bounded_in_time(Field::Source source, const FieldContext &context, const Location &where);

/// A series of one value for each record. A NaN that the run needs is a gap before an `else`, and otherwise is passed
/// to `fail_at_gap`.
Field::Source series_in_time(const Timeline &line, const std::vector<double> &values, const FieldContext &context,
                             const Location &where, const std::function<void(std::size_t record)> &fail_at_gap);

} // namespace shoal
