/// @file
/// How a solver gets the case's friction, rotation and source terms.
#pragma once

#include <shoal/physics/friction.h>
#include <shoal/physics/source_term.h>
#include <shoal/physics/water.h>

namespace shoal {

/// The bed's friction, rotation and the sum of the source terms at a solver's points. A column has an entry for each
/// point, with no padding, or is empty if the case has no such term. No call is collective.
class Forcing {
public:
  /// The parts that can be sampled and updated apart from each other. They are bits.
  enum Part : unsigned { of_momentum = 1, of_volume = 2, of_head = 4, of_both = of_momentum | of_volume, of_all = 7 };
  /// As source terms see it.
  using Flow = SourceTerm::Flow;

  Forcing() = default;
  /// Samples the parts at these points, in the mesh's coordinates, but for what follows the flow. The problem must
  /// outlive this.
  Forcing(const Problem &problem, const std::vector<Vec2> &points, double time, Part parts = of_all);
  /// Does the same with only some of the source terms.
  Forcing(const Problem &problem, const std::vector<Vec2> &points, double time, Part parts,
          const std::vector<SourceTerms::Entry> &terms);

  /// Brings the parts to `time` at the points in the range, where flow(i) gives the Flow or the Water at point i. A
  /// table gives its exact mean over the step, which may have no length. Only what can change is evaluated.
  template <typename FlowAt>
  void update(double time, Interval step, Range range, const FlowAt &flow, Part parts = of_both) {
    const auto flow_at = [this, &flow](Index i) { return this->as_flow(flow(i)); };
    evaluate({time, step, range, flow_at, infiltrated}, parts);
    // The sphere turns a current as rotation does.
    if ((parts & of_momentum) != 0 && !planetary.empty())
      for (Index i = range.begin; i < range.end; ++i) coriolis[i] = planetary[i] + curvature[i] * flow_at(i).velocity.x;
  }
  /// Brings the parts to `time` without the terms that follow the flow.
  void update_without_flow(double time, Range range, Part parts) {
    evaluate({time, {time, time}, range, {}, infiltrated}, parts);
  }
  /// Brings `head` to this time. It belongs to the level, so a solver calls this when the level has stepped.
  void update_head(double time, Range range) {
    if (!head.empty()) update_without_flow(time, range, of_head);
  }

  /// The range of every point.
  Range all() const { return {0, count}; }
  /// Returns k [1/s] at a point, where friction and drag together are -k U. It needs a depth above 0.
  double drag_rate(Index i, double depth, double speed) const { return drag_rate(i, depth, speed, friction); }
  /// Does the same with other coefficients in place of `friction`.
  double drag_rate(Index i, double depth, double speed, const Column &coefficients) const {
    return (coefficients.empty() ? 0 : law.rate(coefficients[i], depth, speed)) + entry(linear_drag, i) +
           (quadratic_drag.empty() ? 0 : quadratic_drag[i] * speed / depth);
  }
  /// Returns the force at a point.
  Vec2 force(Index i) const { return {entry(force_x, i), entry(force_y, i)}; }
  /// Returns an entry of a column, or 0 if that is empty.
  static double entry(const Column &column, Index i) { return column.empty() ? 0 : column[i]; }
  /// @{
  /// `friction` and `coriolis` without what the flow has added, for a step limit that depends only on the state.
  const Column &bed_friction() const { return plain_friction.empty() ? friction : plain_friction; }
  const Column &planetary_rotation() const { return planetary.empty() ? coriolis : planetary; }
  /// @}

  /// The law of `friction`.
  FrictionLaw law;
  /// @{
  /// As in SourceTerm::Columns. `rain` is the sum of the volumes.
  Column friction, linear_drag, quadratic_drag, force_x, force_y, rain, head;
  /// @}
  /// f [1/s]: the discharge U gains -f k x U in unit time.
  Column coriolis;
  /// As Metric::curvature gives it.
  Column curvature;
  /// As in SourceTerm::Now. A solver may fill it.
  Column infiltrated;

  /// Friction or a drag acts, and some of that goes as the square of the speed.
  bool has_drag = false, has_quadratic_drag = false;
  /// A drag changes in the course of the run, so a scheme that takes it explicitly must update it for its step limit.
  bool has_changing_drag = false;
  /// A volume follows the flow.
  bool has_responding_volume = false;
  /// Where `rain` is negative, the water that goes takes its momentum along. A manufactured source has its own.
  bool loses_momentum = false;

private:
  struct Term {
    SourceTerm::Traits traits;
    SourceTerm::Sweep sweep;
  };

  static Flow as_flow(const Flow &flow) { return flow; }
  Flow as_flow(const Water &water) const { return {equations.flow_depth(water), equations.velocity(water)}; }
  void sample_coefficients(const Problem &problem, const std::vector<Vec2> &points, double time);
  void add_term(const SourceTerms::Entry &entry, const SourceTerm::Sites &sites, Part parts);
  SourceTerm::Columns columns_for(const SourceTerm::Traits &traits, unsigned parts);
  void evaluate(const SourceTerm::Now &now, unsigned parts);
  void update_coefficients(double time, Range range);

  Equations equations;
  Index count = 0;
  std::vector<Term> terms;
  /// The parts in which some term is not steady.
  unsigned changing = 0;
  /// Each is set only if its field varies in time.
  std::optional<Sampler> friction_in_time, rotation_in_time;
  /// Each is empty unless the flow adds to it.
  Column plain_friction, planetary;
  /// Takes what a term adds to a part that is not being updated.
  Column unwanted;
};

} // namespace shoal
