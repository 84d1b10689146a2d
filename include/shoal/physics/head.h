#pragma once

#include <shoal/physics/boundary_condition.h>
#include <shoal/physics/tides.h>
#include <shoal/physics/weather/weather.h>

namespace shoal {

/// Problem::head at fixed points.
class SampledHead {
public:
  /// `weather` is that of the same points, if the caller has it.
  SampledHead(const Problem &problem, std::vector<Vec2> points, std::shared_ptr<SampledWeather> weather = {});

  double at(Index i, double time);
  /// The part that the air's pressure gives.
  double of_pressure(Index i, double time);
  void find(double time, Range range, Column &heads);

private:
  void set_time(double time);
  double of_field(Index i) const;
  double of_tide(Index i) const;

  const Problem &problem;
  std::vector<Vec2> points;
  /// Null if it gives no pressure.
  std::shared_ptr<SampledWeather> weather;
  std::vector<double> steady_pressures;
  std::vector<TidalPotential::Terms> places;
  /// By point and constituent.
  std::vector<Vec2> loads;

  double now = not_a_number;
  /// With the ramps.
  double head_per_pressure = 0;
  TidalPotential::Terms time_terms{};
  std::vector<Vec2> load_turns;
};

/// The option of a boundary that gives a level: the sea outside stands higher under low pressure.
class InverseBarometer {
public:
  explicit InverseBarometer(const Section &section);
  /// The rule, with that rise added to its levels.
  BoundaryCondition::Rule added_to(BoundaryCondition::Rule rule, const std::vector<BoundarySite> &sites,
                                   const Problem &problem) const;

private:
  Section section;
  bool is_on;
};

} // namespace shoal
