#pragma once

#include <shoal/base/arrays.h>
#include <shoal/physics/time_means.h>

namespace shoal {

struct Problem;

/// The problem's coefficients and forces at a solver's points. A column is empty if the case has no such term.
class Forcing {
public:
  Forcing() = default;
  Forcing(const Problem &problem, std::vector<Vec2> points, double time);

  /// These evaluate only what varies in time.
  void update_forces(double time, Range range);
  void update_rain(double time, Range range);
  /// The same, but a table gives its exact mean over the step.
  void update_forces(double time, Interval step, Range range);
  void update_rain(double time, Interval step, Range range);
  void update_head(double time, Range range);
  Range all() const { return {0, count}; }

  /// As FrictionLaw::prepared gives it.
  Column friction;
  Column coriolis;
  /// The wind's stress over the density, and a manufactured source.
  Column force_x, force_y;
  /// With a manufactured source.
  Column rain;
  /// Where `rain` is negative, the water that goes takes its momentum along. A manufactured source has its own.
  bool loses_momentum = false;
  /// As Problem::head gives it.
  Column head;

private:
  bool wind_varies() const;

  const Problem *problem = nullptr;
  Index count = 0;
  std::vector<Vec2> points;
  /// Before the ramp.
  std::vector<Vec2> steady_wind;
  /// Of the records of the wind's tables.
  std::vector<double> wind_times;
  std::vector<double> steady_pressure;
  std::vector<std::array<double, 5>> potential_terms;
};

} // namespace shoal
