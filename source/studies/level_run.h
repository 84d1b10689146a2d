#pragma once

#include "studies/study.h"

namespace shoal {

/// What a study's runs are compared with: the exact solution where there is one, else another run. Collective.
class Yardstick {
public:
  explicit Yardstick(const Case &base) : takes_exact(base.study.refine != "time") {}

  bool has_exact(const Case &the_case) const { return takes_exact && the_case.problem.exact; }
  /// Makes this the other run.
  void remember(Model &model);
  /// Of the water and the tracers. Those that have nothing to be compared with yet are left out.
  Errors errors(Model &model) const;

private:
  void add_tracer_errors(Model &model, Errors &errors) const;

  bool takes_exact;
  std::vector<Sampled> water;
  /// By tracer, at the same samples.
  std::vector<std::vector<double>> tracers;
};

/// One run of a study.
struct LevelRun {
  int level;
  bool is_adaptive;
  /// Either may be empty. The second is called once the errors are known.
  std::function<void(Model &)> at_start = {};
  std::function<void(Model &, Study::Level &)> at_end = {};

  /// The case is prepared. Collective.
  Study::Level operator()(const Case &the_case, const Yardstick &yardstick) const;
};

/// The case's name, its scheme, and the form of it.
std::string title_of(const Case &the_case);

/// Runs the cycles of 'Refine = adaptive', and the uniform meshes beside them. Collective.
void run_cycles(const ParameterFile &file, const Case &base, Study &study);

/// The report of a study in which a run has broken down, with the levels before it. On one rank.
void write_failure(const Study &study, const std::string &cause, const Path &directory);

/// Fills in the rates, and holds them against those that the case expects.
void judge(Study &study, const Case &base);

} // namespace shoal
