/// Runs a case.
#pragma once

#include "base/stopwatch.h"
#include "simulation/folder/output_folder.h"
#include "simulation/model.h"
#include "simulation/steadiness.h"

namespace shoal {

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
  };

  /// Makes the model and the observers. The case must be prepared, and outlive the run.
  Run(const Case &the_case, Options given);
  /// Steps until the end time, or until an observer or an interrupt ends it. If the run writes, a breakdown is told in
  /// Summary::status; if not, it is a RunError.
  Summary to_the_end();

  /// It may still be looked at after the end.
  std::unique_ptr<Model> model;

private:
  void add_observers();
  void load_observers(const SavedParts &parts);
  void observe();
  SavedParts save();
  double next_event() const;
  bool is_over() const;
  /// False if it was interrupted.
  bool loop(class Watchdog &watchdog);
  void adapt_if_due(class Watchdog &watchdog);
  void write_results();
  void write_summary(const Summary &summary);

  const Case &the_case;
  const Options options;
  std::optional<OutputFolder> folder;
  /// Only for the files that cannot follow an adapted mesh.
  std::shared_ptr<const class StartingMesh> start;
  /// With their names, in the order of their turns.
  std::vector<std::pair<std::string, std::unique_ptr<Observer>>> observers;
  bool is_resumed = false, is_of_earlier_format = false;
};

} // namespace shoal
