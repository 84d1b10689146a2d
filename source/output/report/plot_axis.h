#pragma once

#include <shoal/base/types.h>

#include <optional>
#include <string>
#include <vector>

namespace shoal {

struct TimeUnit {
  const char *name;
  double seconds;
};
/// The unit in which to tell the times of a run that ends at `end` [s]. report_scales.js makes the same choice.
TimeUnit time_unit(double end);

/// The range of one of a plot's axes, and round ticks within it.
struct PlotAxis {
  struct Tick {
    double value;
    /// A date takes a second line where the day or the year changes.
    std::vector<std::string> lines;
  };
  double low = infinity, high = -infinity;

  void include(double value);
  /// Widens each end by a part of the range. A range that is empty or only round-off gets a width.
  void pad(double part);
  double fraction(double value) const { return (value - low) / (high - low); }

  /// Each of these gives at most `most` intervals.
  std::vector<Tick> linear_ticks(double most) const;
  /// The range is one of decimal logarithms.
  std::vector<Tick> logarithmic_ticks(double most) const;
  /// The range is in seconds, and the labels are in `unit`.
  std::vector<Tick> time_ticks(double most, TimeUnit unit) const;
  /// The range is in seconds after `start_date`, and must be some seconds long. The labels are in UTC.
  std::vector<Tick> date_ticks(double most, double start_date) const;
};

} // namespace shoal
