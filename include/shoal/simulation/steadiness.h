/// @file
/// Stops a run that has become steady.
#pragma once

#include <shoal/simulation/model.h>

namespace shoal {

/// Measures now and then how much one step changes the water, and writes that to history.csv.
class Steadiness final : public Observer {
public:
  /// Nothing is written if `directory` is empty.
  Steadiness(double tolerance, const Path &directory);

  Needs needs() const override { return {.turn = Turn::judges}; }
  void load(const Grid &grid, const SavedState *saved) override;
  SavedState save() override;
  void observe(View &view) override;
  bool ends_run() const override { return is_reached(); }
  void finish(View &view) override;
  void add_to_summary(Summary &summary) const override { summary.is_steady = is_reached(); }
  void add_to_report(Report &report) const override;

  /// True once the last measure is below the tolerance.
  bool is_reached() const { return residual < tolerance; }

private:
  double tolerance;
  std::optional<Journal> journal;
  double steps = -1;
  double residual = infinity;
  double earlier_time = 0;
  std::vector<Water> earlier;
};

} // namespace shoal
