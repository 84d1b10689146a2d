#pragma once

#include "physics/structures/structures.h"
#include "simulation/structures/places.h"
#include <shoal/physics/sampler.h>

namespace shoal {

/// The bed under a solver's places, as `Bed/Change` moves it. Calls are collective.
class MovingBed {
public:
  /// The solver's bed has not moved yet.
  MovingBed(const Problem &problem, const Places &places, double time);

  void before_step(Interval step);
  void after_step();

  /// Returns how far the bed has moved at a place.
  double lift(Index place) const { return beds[place] - unmoved[place]; }

  /// Of all places.
  std::vector<double> beds;

private:
  std::vector<double> beds_at(double time) const;
  void move_to(std::vector<double> next);

  const Problem &problem;
  const Places &places;
  std::vector<double> unmoved, at_end;
  /// It is empty if the change can only be read point by point.
  Field::Sweep change;
};

/// The water that the ground takes in. In a step it takes what stands on it first, and then the rain. Calls are
/// collective.
class Soaking {
public:
  /// `saved` is null or empty where the ground has taken nothing yet.
  Soaking(const Problem &problem, const Places &places, Ledger &ledger, const SavedState *saved);
  /// `with_passages` adds `taken` and `held_back`.
  void save(SavedState &state, bool with_passages) const;

  void before_step(Interval step);
  void after_step(double span);

  /// Volumes by owned place, since the tracers last asked: of the water, and of rain that never joined it.
  std::vector<double> taken, held_back;

private:
  /// The ground of one place. With a subgrid terrain, the part that has been under water is wetter than the rest.
  struct Plot {
    std::vector<Infiltration::Patch> soils;
    Infiltration::Wetness flooded = {}, unflooded = {};
    double flooded_part = 0;
    /// In this step, if it rains: the capacities of those two parts, and the part of the rain that the flooded one
    /// takes.
    double flooded_capacity = 0, unflooded_capacity = 0, flooded_intake = 0;

    /// Takes this much of the place as flooded, if that is more than so far.
    void flood(double part);
  };

  void find_rain(Interval step);
  double capacity(const Plot &plot, const Infiltration::Wetness &wetness, double span, double rain) const;

  const Problem &problem;
  const Infiltration &law;
  const Places &places;
  Ledger &ledger;
  std::vector<Plot> plots;

  Sampler rainfall;
  /// In this step: the depth of rain, and the part of the rain that it takes.
  Column rain;
  std::vector<double> parts;
};

} // namespace shoal
