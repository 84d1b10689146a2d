#pragma once

#include <shoal/output/summary.h>
#include <shoal/simulation/works/ground.h>
#include <shoal/simulation/works/openings.h>

namespace shoal {

/// A case's inflows, culverts, infiltration and moving bed, at work on one solver. They act between its steps, so that
/// every volume is known exactly. Calls are collective.
class Waterworks {
public:
  /// The solver must be loaded, on a bed that has not moved. `saved` may be null.
  Waterworks(const SolverSetup &setup, Solver &solver, const SavedState *saved, double time);
  SavedState save() const;

  /// In which no inflow piles up more water than a step can spread. After the solver's step_limit().
  double longest_step() const { return places.stores.substeps() / greatest_rate; }
  /// In place of the solver's advance().
  void advance(double time, double step);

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
  void run(Tap &tap, Interval step);
  void run(Pipe &pipe, double span);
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
};

} // namespace shoal
