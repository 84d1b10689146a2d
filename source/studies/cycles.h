// Solve, estimate, mark and refine.
#pragma once

#include "studies/level_run.h"

namespace shoal {

/// A sequence of ever finer runs, each with an estimate of its error. Calls are collective.
class Cycles {
public:
  /// What the cycles are made from. All of it must outlive them.
  struct Setup {
    const ParameterFile &file;
    const Case &base;
    /// False for the uniform meshes to compare with.
    bool is_adaptive;
    /// Null if their solutions are not kept.
    StudyRecord *record;
  };

  explicit Cycles(const Setup &setup)
      : file(setup.file), base(setup.base), is_adaptive(setup.is_adaptive), yardstick(base), record(setup.record) {}
  virtual ~Cycles() = default;

  /// The name of the error that is estimated, for 'Refine = adaptive'.
  virtual std::string estimated() const = 0;
  /// False if no finer mesh can be made.
  virtual bool can_go_on() const = 0;
  virtual void run_next() = 0;
  /// At best, the work grows as this power of the factor by which the error is to fall.
  virtual double work_power() const { return 1; }

  std::vector<Study::Level> levels;
  std::vector<std::string> meshes;
  /// Of the last cycle.
  std::string title;

protected:
  int cycle() const { return static_cast<int>(levels.size()); }
  /// Takes note of a run that has ended, and writes its solution with these maps.
  void keep(Model &model, const std::vector<CellField> &maps = {});
  /// Adds the level, and gives its quantities the bars that the cycles so far give.
  void add_with_bars(Study::Level level);
  /// Returns the case with implicit waves, unless it says otherwise, and steps of at most this many explicit ones. The
  /// smallest cells would set an explicit step far below what accuracy asks for.
  ParameterFile with_implicit_waves(double step_multiple) const;
  /// True if some cell is as small as p4est can make it.
  static bool is_too_deep(const Model &model);

  const ParameterFile &file;
  const Case &base;
  const bool is_adaptive;
  Yardstick yardstick;
  /// Runs on meshes coarser than the first cycle's, on which the first bars rest.
  std::vector<MeshResult> coarser;

private:
  StudyRecord *record;
};

/// The Galerkin form, on a mesh that is fixed in each run and refined where the residuals were greatest.
std::unique_ptr<Cycles> residual_cycles(const Cycles::Setup &setup);
/// The same, where the residuals are weighted with the adjoints of the case's quantities.
std::unique_ptr<Cycles> dual_cycles(const Cycles::Setup &setup);
/// True if those can serve a case of the Galerkin form.
bool has_adjoints(const Case &the_case);
/// Any scheme, on a mesh that follows the flow: each cycle has one more level, and a smaller tolerance.
std::unique_ptr<Cycles> level_cycles(const Cycles::Setup &setup);

} // namespace shoal
