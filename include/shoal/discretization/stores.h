/// @file
/// What a solver must offer for inflows, culverts, infiltration and a moving bed.
#pragma once

#include <shoal/discretization/scheme.h>
#include <shoal/physics/time_means.h>

namespace shoal {

/// A solver whose water can be changed between its steps, at the places where it keeps the depth: its nodes if it has
/// at_nodes(), and otherwise its cells. Derive from WithStores, or from both Solver and this, and say so in
/// Scheme::has_stores(). Depths and beds are in metres.
class Stores {
public:
  virtual ~Stores() = default;

  /// Of an owned place.
  virtual double depth_at(Index place) const = 0;
  /// Raises an owned place's depth. Water that comes brings no momentum, and water that goes takes its own along.
  /// `depth` is the rise, and is negative to take water.
  virtual void pour(Index place, double depth) = 0;
  /// Collective. Gives all places, ghosts included, these beds, and keeps their depths.
  virtual void move_bed(const std::vector<double> &beds) = 0;
  /// Collective. After pour() or move_bed(), and before anything else.
  virtual void settle() = 0;
  /// Collective. For the next step: the part of the rain at each place, ghosts included, that never joins the water.
  virtual void hold_back_rain(const std::vector<double> &parts) = 0;

  /// Collective. Solver::advance(), with a call of `between` after each of its shortest steps.
  /// By default a step is one of those.
  virtual void advance_with(double time, double step, const std::function<void(Interval)> &between) {
    dynamic_cast<Solver &>(*this).advance(time, step);
    between({time, time + step});
  }
  /// How many of those a step has.
  virtual Index substeps() const { return 1; }
  /// The part of a step after which its bed should be taken.
  virtual double bed_lead() const { return 0.5; }

  /// Owned cells that must take the shortest steps, since `between` pours water there.
  std::vector<Index> busy_cells;
};

/// The part of a place's momentum that stays when its depth changes so.
inline double momentum_kept(const Equations &equations, double before, double after) {
  return equations.finite_amplitude && after < before ? after / before : 1;
}

/// Water that has left some owned cells, or come to them, other than through their faces and as rain.
struct Passage {
  /// One cell's share.
  struct Part {
    /// An owned one.
    Index cell;
    /// In m^3.
    double volume;
  };
  /// What is given is a mixture of what all ranks have taken, unless it is an inflow's.
  std::vector<Part> taken, given;
  /// Its number, or no_index.
  Index inflow = no_index;
};

/// Over an interval. All ranks list the same passages.
struct Passages {
  /// In the same order on every rank.
  std::vector<Passage> list;
  /// Rain that never joined the water.
  std::vector<Passage::Part> held_back;
};

} // namespace shoal
