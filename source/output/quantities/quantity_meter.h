#pragma once

#include "output/meters/cross_section_meters.h"
#include "output/meters/flow_meter.h"
#include "output/observers/observers.h"
#include "output/quantities/tally.h"
#include <shoal/output/summary.h>

namespace shoal {

/// Follows a case's quantities through every step of a run.
class QuantityMeter final : public Observer {
public:
  /// The arguments must outlive it. A quantity whose place does not exist is an InputError. With `keeps_curves`, it
  /// keeps some of the levels at the quantities' gauges.
  QuantityMeter(const std::vector<QuantityOfInterest> &quantities, const OutputSettings &output, const Problem &problem,
                bool keeps_curves);

  void load(const Grid &grid, const SavedState *saved) override;
  SavedState save() override;
  void observe(View &view) override;
  void add_to_summary(Summary &summary) const override;

  /// By quantity.
  std::vector<Tally> tallies;
  /// By quantity: the least error that its bar may claim, since it counts whole cells. It is found at the end.
  std::vector<double> resolutions;
  /// By the gauge's name: its level against the time.
  std::map<std::string, std::vector<Vec2>> curves;

private:
  /// What is known of a quantity besides its tally.
  struct Source {
    /// Its place among the discharges, of the cross-sections and then of the other flows.
    Index flow = no_index;
    /// Its first column in `land`.
    unsigned column = 0;
    bool has_been_wet = false;
    /// The run has resumed from a checkpoint that lacks the quantity's past.
    bool is_incomplete = false;
  };

  Index find_flow(const QuantityOfInterest &quantity) const;
  void recall(const SavedState &saved);
  void read_gauges(View &view);
  void read_flows(View &view);
  double flooded_area(View &view, std::size_t k);
  double shore_resolution(const Grid &grid, std::size_t k) const;

  const std::vector<QuantityOfInterest> &quantities;
  const OutputSettings &output;
  const FlowMeter flows;
  const bool keeps_curves;
  std::vector<Source> sources;
  Probes probes;
  CrossSectionMeters sections;
  /// For each flooded area: the parts of each cell that were dry at the start of the run, and that have been flooded.
  Block land;
  bool is_loaded = false, has_looked = false;
  double next_curve_time = -infinity;
};

} // namespace shoal
