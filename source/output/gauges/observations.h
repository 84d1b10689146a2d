#pragma once

#include <shoal/output/settings.h>
#include <shoal/physics/time_means.h>

namespace shoal {

/// Measured values of one column of gauges.csv, as (time, value).
struct Observation {
  /// Such as a gauge's name with "_elevation".
  std::string column;
  /// x is the time [s], and y the value.
  std::vector<Vec2> values;
  /// What brings the values to the datum of the bed; nothing if that is to give them the run's mean.
  std::optional<double> offset = 0;
  /// The times that are scored.
  Interval span = {};
};

/// A column that each gauge has in gauges.csv, after its name and an underscore.
struct GaugeColumn {
  std::string name;
  /// Empty for a tracer.
  std::string unit;
};

/// Returns those of the water, the tracers and the variables. The weather's follow those of all gauges.
std::vector<GaugeColumn> gauge_columns(const OutputSettings &output);

/// Reads 'Observations', and the subsection Skill.
std::vector<Observation> read_observations(const OutputSettings &output);

} // namespace shoal
