/// Stops a run that has become steady.
#pragma once

#include "simulation/model.h"
#include "transport/settings.h"

namespace shoal {

/// Measures how far the water and the tracers move in stretches of time, estimates from that how far they have yet to
/// go, and writes the estimate to history.csv.
class Steadiness final : public Observer {
public:
  /// Nothing is written if `directory` is empty.
  Steadiness(double tolerance, const TransportSettings &transport, const Path &directory);

  Needs needs() const override { return {.turn = Turn::judges}; }
  void load(const Grid &grid, const SavedState *saved) override;
  SavedState save() override;
  void observe(View &view) override;
  bool ends_run() const override { return is_reached(); }
  void add_to_summary(Summary &summary) const override { summary.is_steady = is_reached(); }
  void add_to_report(Report &report) const override;

  /// True once the last estimate is below the tolerance.
  bool is_reached() const { return residual < tolerance; }

private:
  /// The greatest distance from the state at the start of a stretch of time, over the stretch's length [1/s].
  struct Stretch {
    double from = 0, rate = not_a_number;
  };

  /// By cell: the depth, the discharge and the tracers' masses.
  static Block state_of(View &view);
  void begin_stretch(View &view);
  /// How far the state is from that at the start of the stretch, as a part of its size. It also finds the time in which
  /// a wave crosses the domain. Collective.
  double distance(View &view, double &crossing_time);
  double distance_left(const View &view, Stretch now) const;

  double tolerance;
  const TransportSettings &transport;
  std::optional<Journal> journal;
  double steps = -1;
  double residual = infinity;
  /// When it began to measure, or when the data will have changed for the last time.
  double since = not_a_number;
  /// The greatest root mean square of the discharge so far.
  double current = 0;
  /// The last stretch that is complete.
  Stretch last;
  /// The one under way: when it began, its state then, and the greatest distance from that so far.
  double start_time = 0;
  Block start;
  double farthest = 0;
};

} // namespace shoal
