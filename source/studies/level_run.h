#pragma once

#include "simulation/folder/output_folder.h"
#include "simulation/run.h"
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
  std::function<void(Run &, Study::Level &)> at_end = {};

  /// The case is prepared. Collective.
  Study::Level operator()(const Case &the_case, const Yardstick &yardstick) const;
};

/// The case's name, its scheme, and the form of it.
std::string title_of(const Case &the_case);

/// Writes a study's results as it goes, so that an interrupt loses only the run under way. Calls are collective.
class StudyRecord {
public:
  /// It fails if the case's folder cannot be used. Unless it `writes`, it does nothing.
  StudyRecord(const Case &base, bool writes);

  /// Writes the last run's mesh and solution, with these maps.
  void keep_solution(Model &model, const std::vector<CellField> &maps = {});
  /// Writes the tables and the report of the runs so far.
  void keep_so_far(Study study);
  void keep(const Study &study);
  void keep_failure(const Study &study, const std::string &cause);

private:
  /// Clears the earlier results away, at its first call.
  void open();

  const Case &base;
  std::optional<OutputFolder> folder;
  bool is_open = false;
};

/// Runs the cycles of 'Refine = adaptive' or 'goal', and the uniform meshes beside them. Collective.
void run_cycles(const ParameterFile &file, const Case &base, Study &study, StudyRecord &record);
/// Returns the quantities of the last level, with the bars that all levels and these other runs give.
std::vector<Summary::Quantity> last_with_bars(std::span<const Study::Level> levels, std::vector<MeshResult> all = {});
/// The report of a study in which a run has broken down, with the levels before it. On one rank.
void write_failure(const Study &study, const std::string &cause, const Path &directory);

/// Fills in the rates, and holds them against those that the case expects.
void judge(Study &study, const Case &base);

} // namespace shoal
