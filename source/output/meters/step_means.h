#pragma once

#include <shoal/discretization/saved_state.h>

namespace shoal {

/// Some discharges, known as their means over each step, and carried on from those to the end of the last.
class StepMeans {
public:
  /// `span` is the step's length.
  void add(double span, const std::vector<double> &means);
  /// It needs a step. A discharge goes on at its last rate of change, as far as the rate before bears that out, so it
  /// is of second order where it is smooth and does not overshoot where it jumps.
  std::vector<double> at_end() const;

  void save_to(SavedState &state) const { state.set("recent means", rows); }
  void load(const SavedState &state) {
    rows.assign(state.list("recent means").begin(), state.list("recent means").end());
  }

private:
  static constexpr std::size_t n_rows = 3;

  /// The last steps, the newest first: each one's span, and then its means. A step that has not been taken has a span
  /// of 0.
  std::vector<double> rows;
};

} // namespace shoal
