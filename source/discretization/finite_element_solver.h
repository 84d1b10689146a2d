#pragma once

#include <shoal/discretization/scheme.h>
#include <shoal/physics/time_means.h>

namespace shoal {

/// The size of a solution's error, in the norms L2, L1 and L-infinity and the seminorm H1.
struct ErrorNorms {
  /// In that order.
  double l2 = 0, l1 = 0, greatest = 0, h1 = 0;
};

/// An a posteriori estimate of the greatest error that the level has had in the H1 seminorm.
struct RunEstimate {
  /// From the mesh, and from the time steps, which go as step^time_order.
  double space = 0, time = 0;
  /// From the phase by which the mesh lets waves drift.
  double drift = 0;
  /// The greatest part that each owned cell has had in `space`.
  std::vector<double> cells;
  /// What it took.
  double seconds = 0;

  double total() const { return std::hypot(space, drift + time); }
};

/// A reading at one point, at one time or with a weight over some.
struct PointFunctional {
  Vec2 point;
  /// It has no length for a reading at one time.
  Interval times;
  /// The reading as the run has found it. A level is above the problem's datum.
  double value;
  /// It reads the speed, and not the level. That is only for one time.
  bool reads_speed = false;
  /// For a peak: the times among which it is the greatest.
  std::optional<Interval> is_peak_of = {};
  /// For a reading over some time [1/s].
  std::function<double(double time)> weight = {};
};

/// The signed estimate of a functional's true value minus the computed one.
struct GoalError {
  /// From the mesh, and from the time steps.
  double space = 0, time = 0;
  /// By owned cell: its part in `space`, and the derivatives of the functional by its friction coefficient and its bed.
  std::vector<double> cells, by_friction, by_bed;
};

/// The finite element functions in a saved state: a cell's details start with `count` numbers for each of its unknowns.
struct SavedFunctions {
  Index count = 0;
  /// Those that keep their integrals when the mesh changes.
  std::vector<Index> conserved;
};

/// What has happened at an unknown of a cell over some time: the integral of the discharge, the fall of the level, and
/// the depth of rain.
struct Movement {
  Vec2 discharge;
  double fall = 0, rain = 0;
};

/// A solver whose grid is the flat view of a deal.II mesh. Calls that are not const are collective.
class FiniteElementSolver : public Solver {
public:
  using Solver::Solver;
  /// Null for any other solver.
  static FiniteElementSolver *of(Solver &solver) { return dynamic_cast<FiniteElementSolver *>(&solver); }

  virtual int degree() const = 0;
  virtual double level_unknowns() const = 0;
  virtual SavedFunctions saved_functions() const = 0;

  /// The steps that follow take part in estimate().
  virtual void start_estimate() = 0;
  virtual RunEstimate estimate() = 0;
  /// Stores the present state and those of all steps that follow, for goal_error().
  virtual void start_recording() = 0;
  /// Solves the functional's adjoint over the stored run, and weights the run's residuals with it.
  virtual GoalError goal_error(const PointFunctional &functional) = 0;
  /// Returns the angle by which the stored run's level turns in a step, as a wave's would.
  virtual double turn_per_step() const = 0;
  virtual int time_order() const = 0;
  /// The present error of each owned cell, in its level and in its discharge over the speed of waves [m].
  virtual std::vector<double> cell_errors(bool from_jumps_alone) = 0;
  /// The errors of the level and of the discharge against the exact solution, on a cartesian mesh. With `only_chief`,
  /// it finds no more than the L2 norms of both and the H1 seminorm of the level.
  virtual std::array<ErrorNorms, 2> errors(double time, bool only_chief) = 0;

  /// Adds the last step's, cell by cell and unknown by unknown. It needs Usage::face_volumes.
  virtual void add_movement(std::vector<Movement> &movement) const = 0;
};

} // namespace shoal
