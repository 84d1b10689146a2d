#pragma once

#include "discretization/moved_water.h"
#include "physics/scales.h"
#include "simulation/structures/conduit.h"
#include "simulation/structures/ground.h"
#include "simulation/structures/openings.h"
#include <shoal/output/summary.h>

namespace shoal {

/// A case's inflows, culverts, pumps, infiltration and moving bed, at work on one solver. They act between its steps,
/// so that every volume is known exactly. Calls are collective.
class SplitSources {
public:
  /// The solver must be loaded, on a bed that has not moved. `saved` may be null.
  SplitSources(const SolverSetup &setup, Solver &solver, const SavedState *saved, double time);
  SavedState save() const;
  /// Takes out of a saved state what has passed the structures, for a new run that begins there.
  static void forget_meters(SavedState &saved);

  /// Allows for the inflows within these times.
  void expect(Lookout lookout);
  /// Allows for the inflows and pumps as they are now, which a gauge may have switched on.
  void expect_present(double time);
  /// In which no inflow piles up more water than a step can spread. After the solver's step_limit().
  double longest_step() const { return places.stores.substeps() / greatest_rate; }
  /// In place of the solver's advance(). It notes in `moved` what the inflows and culverts pass.
  void advance(double time, double step, MovedWater &moved);

  /// What has been given and taken since the last call.
  Passages passages();
  void add_to(Summary &summary) const;

private:
  /// Over the run: the net volume, and the discharge of the greatest size.
  struct Meter {
    /// By which a checkpoint knows it, though others are added or removed.
    std::string name;
    Sum volume = {};
    double peak = 0;

    void add(double passed, double span);
  };
  struct Tap {
    const Inflow &inflow;
    Opening opening;
    Meter meter;
    /// The greatest discharge that is expected.
    double peak = 0;
  };
  struct Pipe {
    Conduit conduit;
    Meter meter;
    /// The greatest discharge that is expected of a pump.
    double peak = 0;
  };

  void find_busy_cells();
  /// Returns the volume that has come in.
  double run(Tap &tap, Interval step);
  /// Calls use(the meter's name, the number of the opening, the opening) for each of `structures`.
  template <typename Self, typename Use> static void for_openings(Self &structures, const Use &use);
  void load_passages(std::span<const double> saved);

  const Problem &problem;
  Ledger &ledger;
  const Places places;
  MovingBed bed;
  const Reservoirs reservoirs;
  std::optional<Soaking> soaking;
  std::vector<Tap> taps;
  /// The culverts, and then the pumps.
  std::vector<Pipe> pipes;
  double greatest_rate = 0;
  /// Tracers will ask for the passages.
  bool has_tracers;
};

} // namespace shoal
