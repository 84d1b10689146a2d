/// Studies of convergence.
#pragma once

#include "simulation/error_bars/error_bar.h"
#include "studies/errors.h"

namespace shoal {

/// The runs of `shoal converge`, and what they show.
struct Study {
  /// One run.
  struct Level {
    /// Its place in the study.
    int level = 0;
    /// Its mesh is adapted, not uniform.
    bool is_adaptive = false;
    /// The cells of all ranks, their size [m], the step [s], the wall time [s] and the work.
    double cells = 0, h = 0, time_step = 0, seconds = 0, cell_steps = 0;
    /// Empty for the first level of a study that compares each level with the one before.
    Errors errors;
    /// By error: against the level before. NaN if there is none, or if the error is round-off.
    std::vector<double> rates;
    /// The error of its elevation is too small to give a rate. has_round_off_in() tells of the others.
    bool is_round_off = false;
    /// The elevation at each gauge at the end.
    std::vector<double> gauges;
    /// The unknowns of the level; on a mesh that adapts, the most that it has had.
    double dofs = 0;
    /// In an adaptive study: the estimated error, and that over the true one.
    double estimate = not_a_number, effectivity = not_a_number;
    /// L2 errors below these are round-off [m^2, m^3/s].
    double elevation_round_off = 0, discharge_round_off = 0;
    /// The case's quantities. In a study for a goal they have their bars.
    MeshResult result{};
    /// By quantity: the signed estimates of its error from the mesh and from the steps, if the adjoint has been solved.
    std::vector<std::array<double, 2>> goal_errors;

    /// @{
    /// By the name of a column of convergence.csv.
    double error(const std::string &name) const;
    double rate(const std::string &name) const;
    /// @}
    /// True if that error is too small to give a rate. All norms of a quantity go by its L2 norm.
    bool has_round_off_in(const std::string &name) const;
  };
  /// The level at a gauge at the end, with its error bar.
  struct GaugeEstimate {
    /// The gauge's.
    std::string name;
    /// The finest elevation [m], the order that the levels show, and the bar [m].
    double value, order, error;
  };

  /// For its tables and its report.
  std::string title;
  /// What the errors are measured against.
  std::string yardstick;
  /// The step is refined, and the mesh stays.
  bool in_time = false;
  /// From the coarsest on.
  std::vector<Level> levels;
  /// Empty with fewer than three levels.
  std::vector<GaugeEstimate> gauges;
  /// Those of the finest mesh, with their bars.
  std::vector<Summary::Quantity> quantities;
  /// False if a rate falls short of what the case expects, or a quantity misses its tolerance.
  bool met_expectation = true;
  /// That outcome, in words.
  std::string verdict;
  /// Only if the `levels` are cycles: what is estimated, as the name of an error, or "goal".
  std::string estimated = {};
  /// With that, the uniform meshes to compare with, if the case asks for them.
  std::vector<Level> uniform = {};
  /// With that, a picture of each cycle's mesh.
  std::vector<std::string> meshes = {};
  /// For the head of its report: the case's file, its 'Output/Title', and the span of each run.
  std::string case_name = {}, heading = {}, span = {};

  /// The date of t = 0.
  std::optional<double> start_date = {};
  /// It has runs yet to make.
  bool is_unfinished = false;

  bool is_for_goal() const { return estimated == "goal"; }
  /// True with 'Refine = adaptive' or 'goal'.
  bool has_cycles() const { return !estimated.empty(); }

  /// Prints it if it is finished, and writes convergence.csv, .tex and .svg, and the report.
  void write(const Path &directory) const;
};

/// Runs the case at each level. Collective.
Study run_study(const ParameterFile &file, bool writes);

} // namespace shoal
