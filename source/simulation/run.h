/// Runs a case.
#pragma once

#include "base/stopwatch.h"
#include "simulation/error_bars/error_bar.h"
#include "simulation/folder/output_folder.h"
#include "simulation/model.h"
#include "simulation/progress.h"
#include "simulation/steadiness.h"
#include "simulation/watchdog.h"

namespace shoal {

class QuantityMeter;

/// True if two readings of the clock differ by no more than a sum of many steps may be off.
inline bool is_within_round_off(double time, double other) { return std::abs(time - other) <= 1e-11 * std::abs(other); }

/// The time loop, with its observers and checkpoints. Calls are collective.
class Run {
public:
  /// What a run does besides stepping.
  struct Options {
    /// False for a run that only leaves its model to be looked at, and throws if it breaks down.
    bool writes = false;
    /// Goes on from the output folder's checkpoint, if it has one.
    bool resumes = false;
    /// If set, it is called after each step, before the mesh adapts.
    std::function<void(Model &)> after_step = {};
    /// It keeps the levels at the quantities' gauges for result().
    bool keeps_curves = false;
    /// Once it has finished, runs on other meshes give its quantities error bars.
    bool has_error_bars = false;
  };

  /// Makes the model and the observers. The case must be prepared, and outlive the run.
  Run(const Case &the_case, Options given);
  /// Takes one step, which ends no later than `until`. If the run writes, a breakdown is told in Summary::status; if
  /// not, it is a RunError.
  void step(double until = infinity);
  /// Shows the last step to the observers, and adapts and saves if that is due. That waits for the next step or for
  /// finish(), which may make the present state the last one.
  void settle();
  /// True at the end time, and once an observer, an interrupt or a breakdown has ended the run.
  bool is_over() const;
  /// Ends the run at the present time, and writes its results.
  Summary finish();
  /// Steps until the run is over, and finishes it. Meanwhile an interrupt stops a run that writes, with a checkpoint.
  Summary to_the_end();

  /// Returns what the finished run has found, under this size of its cells.
  MeshResult result(double size, const Summary &summary) const;

  /// Null if the case has no quantities.
  const QuantityMeter *meter = nullptr;
  /// Why the run has broken down; empty if it has not.
  std::string failure;
  /// It may still be looked at after the end.
  std::unique_ptr<Model> model;

private:
  void add_observers();
  void load_observers(const SavedParts &parts);
  void observe();
  SavedParts save();
  double next_event() const;
  bool has_reached_end() const;
  /// Does the work, and turns a Breakdown into `failure`.
  void guarded(const std::function<void()> &work);
  void show_start();
  void show_step();
  void adapt_if_due();
  void write_checkpoint();
  void write_results();
  void add_error_bars(Summary &summary);
  /// Removes what only the report has needed, and prints the summary.
  void close_folder(const Summary &summary) const;
  void write_summary(const Summary &summary, const std::vector<Plot> &first_plots);

  const Case &the_case;
  const Options options;
  std::optional<OutputFolder> folder;
  /// Only for the files that cannot follow an adapted mesh.
  std::shared_ptr<const class StartingMesh> start;
  /// With their names, in the order of their turns.
  std::vector<std::pair<std::string, std::unique_ptr<Observer>>> observers;
  std::optional<Watchdog> watchdog;
  std::optional<Progress> progress;
  /// It sums over the whole starting mesh, so it is found once, and only if a checkpoint is written.
  Checkpoint::Identity identity;
  /// The time before the last step, and the wall time of all steps [s].
  double time_before = 0, loop_seconds = 0;
  /// What settle() has yet to show.
  enum class Unseen { start, step, nothing } unseen = Unseen::start;
  bool is_resumed = false, is_of_earlier_format = false;
  bool heeds_interrupts = false, is_interrupted = false, is_cut_short = false;
};

} // namespace shoal
