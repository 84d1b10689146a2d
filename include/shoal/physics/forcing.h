/// @file
/// How a solver gets the case's friction, rotation, wind and rain.
#pragma once

#include <shoal/base/arrays.h>
#include <shoal/physics/time_means.h>

#include <memory>

namespace shoal {

struct Problem;

/// The problem's coefficients and forces at a solver's points. A column has an entry for each point, with no
/// padding, or is empty if the case has no such term. No call is collective.
class Forcing {
public:
  Forcing() = default;
  /// Samples every term at these points, in the mesh's coordinates. The problem must outlive this.
  Forcing(const Problem &problem, std::vector<Vec2> points, double time);

  /// Brings `friction`, `coriolis`, `force_x` and `force_y` to this time, at the points in the range. A table gives its
  /// exact mean over the step, which may have no length. Like the calls below, it evaluates only what varies in time.
  void update_forces(double time, Interval step, Range range);
  /// Brings `rain` to this time, or to its mean over the step if it is a table.
  void update_rain(double time, Interval step, Range range);
  /// Brings `head` to this time.
  void update_head(double time, Range range);

  /// The depth, as Equations::flow_depth gives it, and the velocity.
  struct Flow {
    /// In metres.
    double depth;
    /// In m/s.
    Vec2 velocity;
  };
  /// After update_forces(): adds what answers to the water, given flow(i) at each point. That is the sphere's turning
  /// of a current, shelter from the wind, and extra drag.
  template <typename FlowAt> void follow(Range range, const FlowAt &flow) {
    if (!planetary.empty())
      for (Index i = range.begin; i < range.end; ++i) coriolis[i] = planetary[i] + curvature[i] * flow(i).velocity.x;
    if (followers.empty()) return;
    for (auto i = std::lower_bound(followers.begin(), followers.end(), range.begin);
         i != followers.end() && *i < range.end; ++i)
      adjust(i - followers.begin(), flow(*i));
  }
  /// Takes that out of `friction` and `coriolis` again, for a solver whose next step depends on them.
  void forget_flow();
  /// The range of every point.
  Range all() const { return {0, count}; }

  /// As FrictionLaw::prepared gives it.
  Column friction;
  /// f [1/s]: the discharge U gains -f k x U in unit time.
  Column coriolis;
  /// Added to the rate of the discharge [m^2/s^2]: the wind's ramped stress over the density, a manufactured source,
  /// and after follow() the linear extra drag.
  Column force_x, force_y;
  /// Rain less evaporation [m/s], with any manufactured source.
  Column rain;
  /// The part of the rain that the ground takes as it falls, and that update_rain() leaves out. A solver may fill it.
  Column soaking;
  /// Where `rain` is negative, the water that goes takes its momentum along. A manufactured source has its own.
  bool loses_momentum = false;
  /// As Problem::head gives it.
  Column head;
  /// As Metric::curvature gives it.
  Column curvature;

private:
  /// Makes the columns that the case needs, and fills in what does not change.
  void sample_columns(const std::vector<Vec2> &places, double time);
  bool wind_varies() const;
  void find_forces(double time, Interval step, Range range);
  void add_varying_wind(double time, double part, Range range);
  void find_rain(double time, Interval step, Range range);
  void adjust(std::size_t k, Flow flow);

  const Problem *problem = nullptr;
  Index count = 0;
  /// Only if a term is evaluated at them as the run goes on.
  std::vector<Vec2> points;
  /// Before the ramp.
  std::vector<Vec2> steady_wind;
  /// Before `soaking`.
  Column steady_rain;
  /// Of the records of the wind's tables.
  std::vector<double> wind_times;
  /// f alone, where the sphere adds to it.
  Column planetary;
  /// Those that vary in time, and room for the wind's components.
  std::shared_ptr<class PacedField> paced_rain, paced_wind_x, paced_wind_y;
  Column wind_x, wind_y;
  std::shared_ptr<class SampledWeather> weather;
  std::shared_ptr<class SampledHead> heads;
  std::shared_ptr<class FlowTerms> flow_terms;
  /// The points that `flow_terms` has.
  std::span<const Index> followers;
};

} // namespace shoal
