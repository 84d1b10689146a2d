#pragma once

#include <shoal/output/settings.h>

namespace shoal {

/// Measured values of one column of gauges.csv, as (time, value).
struct Observation {
  /// Such as a gauge's name with "_elevation".
  std::string column;
  /// x is the time [s], and y the value.
  std::vector<Vec2> values;
};

/// A column that each gauge has in gauges.csv, after its name and an underscore.
struct GaugeColumn {
  std::string name;
  /// Empty for a tracer.
  std::string unit;
};

/// Returns those of the water, the tracers and the variables. The weather's follow those of all gauges.
std::vector<GaugeColumn> gauge_columns(const OutputSettings &output);

/// Reads 'Observations'.
std::vector<Observation> read_observations(const OutputSettings &output);

} // namespace shoal
