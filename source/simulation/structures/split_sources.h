#pragma once

#include "discretization/moved_water.h"
#include "physics/scales.h"
#include "simulation/structures/ground.h"
#include "simulation/structures/openings.h"
#include <shoal/output/summary.h>

namespace shoal {

/// A case's inflows, culverts, infiltration and moving bed, at work on one solver. They act between its steps, so that
/// every volume is known exactly. Calls are collective.
class SplitSources {
public:
  /// The solver must be loaded, on a bed that has not moved. `saved` may be null.
  SplitSources(const SolverSetup &setup, Solver &solver, const SavedState *saved, double time);
  SavedState save() const;

  /// Allows for the inflows within these times.
  void expect(Lookout lookout);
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
    const Culvert &culvert;
    std::array<Opening, 2> openings;
    Meter meter;
    double length;
    /// The floors are the lowest beds of the openings.
    std::array<double, 2> inverts = {}, floors = {};
  };

  void find_floors();
  void find_inverts(Pipe &pipe) const;
  void find_busy_cells();
  /// These return the volume that has passed.
  double run(Tap &tap, Interval step);
  double run(Pipe &pipe, double span);
  /// Calls use(the meter's name, the number of the opening, the opening) for each of `structures`.
  template <typename Self, typename Use> static void for_openings(Self &structures, const Use &use);
  void load_passages(std::span<const double> saved);
  /// Takes the part `fraction` of water(place), a depth, at each spot. Returns this rank's volume.
  template <typename Depth> double take(Opening &opening, double fraction, const Depth &water);
  /// Gives each spot the depth(place).
  template <typename Depth> void give(Opening &opening, const Depth &depth);

  const Problem &problem;
  Ledger &ledger;
  const Places places;
  MovingBed bed;
  std::optional<Soaking> soaking;
  std::vector<Tap> taps;
  std::vector<Pipe> pipes;
  double greatest_rate = 0;
  /// Tracers will ask for the passages.
  bool has_tracers;
};

} // namespace shoal
