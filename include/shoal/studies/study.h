#pragma once

#include <shoal/studies/errors.h>

namespace shoal {

/// The runs of `shoal converge`, and what they show.
struct Study {
  struct Level {
    int level = 0;
    bool is_adaptive = false;
    double cells = 0, h = 0, time_step = 0, seconds = 0, cell_steps = 0;
    /// Empty for the first level of a study that compares each level with the one before.
    Errors errors;
    /// By error: against the level before. NaN if there is none, or if the error is round-off.
    std::vector<double> rates;
    bool is_round_off = false;
    /// The elevation at each gauge at the end.
    std::vector<double> gauges;
    /// The unknowns of the level; on a mesh that adapts, the most that it has had.
    double dofs = 0;
    /// In an adaptive study: the estimated error, and that over the true one.
    double estimate = not_a_number, effectivity = not_a_number;

    double error(const std::string &name) const;
    double rate(const std::string &name) const;
  };
  /// Richardson's extrapolation from the last three levels.
  struct GaugeEstimate {
    std::string name;
    double value, order, error;
  };

  std::string title;
  /// What the errors are measured against.
  std::string yardstick;
  bool in_time = false;
  std::vector<Level> levels;
  std::vector<GaugeEstimate> gauges;
  bool met_expectation = true;
  std::string verdict;
  /// Only with 'Refine = adaptive', whose `levels` are its cycles: what is estimated, as the name of an error, the
  /// uniform meshes to compare with, and a picture of each cycle's mesh.
  std::string estimated = {};
  std::vector<Level> uniform = {};
  std::vector<std::string> meshes = {};

  bool has_cycles() const { return !estimated.empty(); }

  /// Prints it, and writes convergence.csv, .tex and .svg, and the report.
  void write(const Path &directory) const;
};

/// Collective.
Study run_study(const ParameterFile &file, bool writes);

} // namespace shoal
