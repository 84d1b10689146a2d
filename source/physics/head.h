#pragma once

#include "physics/paced_field.h"
#include "physics/weather/weather.h"
#include <shoal/physics/boundary_condition.h>
#include <shoal/physics/tides.h>

namespace shoal {

/// Problem::head at fixed points.
class SampledHead {
public:
  /// `weather` is that of the same points, if the caller has it.
  SampledHead(const Problem &problem, const std::vector<Vec2> &points, std::shared_ptr<SampledWeather> weather = {});

  double at(Index i, double time);
  /// The part that the air's pressure gives.
  double of_pressure(Index i, double time);
  /// Sets `heads` in the range to what at() gives, in one sweep.
  void find(double time, Range range, Column &heads);

private:
  void set_time(double time);

  const Problem &problem;
  /// Null if it gives no pressure.
  std::shared_ptr<SampledWeather> weather;
  std::optional<PacedField> pressure;
  /// The equilibrium and load tides are sums of these terms of place, each times one of time.
  std::vector<Column> place_terms;
  ColumnKernels kernels;

  double now = not_a_number;
  /// With the ramps.
  double head_per_pressure = 0;
  std::vector<double> time_terms;
  std::vector<Vec2> load_turns;
  /// Room for of_pressure(), since a PacedField adds to a column.
  Column one_pressure;
};

/// The option of a boundary that gives a level: the sea outside stands higher under low pressure.
class InverseBarometer {
public:
  /// It is on by default for a level that is predicted, since a measured one holds the rise already.
  InverseBarometer(const Section &section, bool is_predicted);
  /// The rule, with that rise added to its levels.
  BoundaryCondition::Rule added_to(BoundaryCondition::Rule rule, const std::vector<BoundarySite> &sites,
                                   const Problem &problem) const;

private:
  Section section;
  bool is_predicted, is_on;
};

} // namespace shoal
