/// A case's state, and its steps.
#pragma once

#include "discretization/moved_water.h"
#include "simulation/case.h"
#include "transport/transport.h"
#include <shoal/output/summary.h>

namespace shoal {

class GaugeFeed;
class IncomingWaves;
class SplitSources;

/// A case in motion: its grid, its solver and tracers, and its clock. It writes nothing. Calls are collective.
class Model {
public:
  /// With a checkpoint, `parts` gets all that it holds, unless it is another run's.
  explicit Model(const Case &the_case, const Checkpoint *checkpoint = nullptr, SavedParts *parts = nullptr);

  /// Fails if the run would break down at its first step, or would never end. Collective.
  void require_feasible_steps();
  /// One step, which ends at `event` if that is near. Throws a Breakdown if there is no step to take.
  void step_towards(double event);
  /// Has the steps allow for the water that comes in from now until that time. step_towards() calls it for each new
  /// event, so that no step depends on what lies beyond the next.
  void look_ahead(double until);
  /// Has the next step look ahead again, since data that it has seen have changed their values.
  void forget_look_ahead() { ahead = {time, time}; }
  /// Brings the tracers, which may be some steps behind, to the present time.
  void catch_up_tracers() {
    if (transport && transport->catch_up(time, [this] { return passages(); })) has_coupled = true;
  }
  /// Makes the solver anew, with the same state, after fields or conditions of the problem have been replaced.
  void rebind();
  /// The step that it takes if none is given, and no event is near.
  double automatic_step(const StepLimit &limit) const;
  /// The solver's state as "flow", and all else that a checkpoint needs but the observers'.
  SavedParts save();
  /// True if save() may use that name, which no observer can then have.
  static bool has_part_named(const std::string &name);

  /// True once the buffers are about to run out, or after 200 steps on one mesh.
  bool is_time_to_adapt() const {
    return the_case.adaptivity.levels > 0 && steps_on_mesh > 0 &&
           (time + 0.5 * last_step >= next_adaptation || steps_on_mesh >= 200);
  }
  /// `parts` are the model's and its observers', which it brings to the new mesh. False if the mesh stays.
  bool adapt(SavedParts &parts);

  /// Of the owned cells of an adapted grid.
  std::vector<Descent> descents() const;

  /// Of the present state. It is good until the next step or adaptation.
  View view();
  /// The budgets and counts so far.
  Summary summary();

  /// It must be prepared, and outlive the model.
  const Case &the_case;
  /// @{
  /// Replaced when the mesh adapts.
  std::unique_ptr<Grid> grid;
  std::unique_ptr<Solver> solver;
  /// @}
  /// Only with tracers or a projection.
  std::optional<Transport> transport;
  /// The clock [s], the number of steps so far, and the length of the last [s].
  double time, steps = 0, last_step = 0;
  /// The last step over the longest stable one.
  double courant = 0;

private:
  template <typename Use> void for_clock(const Use &use);
  Grid first_grid(const std::vector<Key> &keys);
  void drop_solver();
  void make_solver(Grid next);
  void start();
  void start_from(SavedParts parts, bool has_same_tracers);
  void aim_at_goal();
  Indicators judge(const std::vector<CellField> &tracers);
  void refine_for_start(const Indicators &indicators);
  bool adapt_forest(const Indicators &indicators, SavedParts &parts);
  bool adapt_elements(const Indicators &indicators, SavedParts &parts);
  void load(const SavedParts &parts);
  /// Puts the structures and the tracers on a solver that has just been loaded. `parts` is null at the start.
  void equip(const SavedParts *parts);
  Passages passages();
  double volume();
  void require_water();
  void record_stored_inflow();
  void expect_incoming();
  void read_gauges();
  void advance();

  /// Only if the mesh adapts, and is not deal.II's.
  std::optional<Forest> forest;
  std::shared_ptr<const Goal> goal;
  /// Null if the case has none.
  std::shared_ptr<SplitSources> split_sources;
  /// Null unless a structure reads a gauge.
  std::shared_ptr<const GaugeFeed> gauge_feed;
  Ledger ledger;
  std::shared_ptr<IncomingWaves> incoming;
  /// The times that the steps now allow for.
  Interval ahead{0, 0};
  /// By the last step on this mesh; its span is 0 before the first.
  MovedWater moved;
  double initial_volume = 0, next_adaptation = 0, steps_on_mesh = 0, adaptations = 0;
  bool has_coupled = false;
};

} // namespace shoal
