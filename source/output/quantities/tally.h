#pragma once

#include "output/quantities/quantity_of_interest.h"

namespace shoal {

/// Reduces a signal, which is linear between its readings, to a quantity's value.
class Tally {
public:
  /// `saved` is empty, or what save() has given. The quantity must outlive the tally.
  Tally(const QuantityOfInterest &quantity, std::span<const double> saved);
  std::vector<double> save() const;

  /// Takes the signal at a later time.
  void add_reading(double time, double signal);
  /// Takes the signal's mean over a step, for one that is known only so.
  void add_mean(Interval step, double mean) {
    add_piece(step, mean, mean);
    last_time = step.to;
    last = mean;
  }
  /// Lets the signal keep its last value until this time.
  void hold_until(double time) { add_piece({last_time, time}, last, last); }

  /// Returns NaN if the signal has not decided it.
  double value() const;
  /// True if the peak is an overshoot of the run's first steps, above the start and all that follows. A jump in the
  /// initial water causes the same one on any mesh, so no bar could see it.
  bool peaks_in_first_steps() const;
  /// Returns the coefficients of the harmonic fit, or nothing if the record does not decide them.
  std::vector<double> fit() const;

  /// The time of the peak or the arrival.
  double event_time = not_a_number;
  /// How fast the signal rose as it arrived.
  double rate_at_arrival = not_a_number;
  /// The first reading within the window.
  double first = not_a_number;
  /// The part of the window that has been seen.
  Interval seen{not_a_number, not_a_number};

private:
  void add_piece(Interval step, double at_start, double at_end);
  void add_to_fit(double time, double signal, double weight);
  template <typename Self> static auto numbers(Self &tally) {
    return std::array{&tally.event_time, &tally.rate_at_arrival, &tally.first,     &tally.seen.from,
                      &tally.seen.to,    &tally.last_time,       &tally.last,      &tally.peak,
                      &tally.integral,   &tally.steps,           &tally.later_peak};
  }

  const QuantityOfInterest *quantity;
  double last_time = not_a_number, last = not_a_number, peak = not_a_number, integral = 0;
  /// The steps so far, and the peak of those after the first few.
  double steps = 0, later_peak = not_a_number;
  /// The normal equations of the harmonic fit: their matrix, and then their right side.
  std::vector<double> sums;
};

} // namespace shoal
