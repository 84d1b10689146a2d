#pragma once

#include "simulation/structures/ground.h"

namespace shoal {

/// A body of water with one level, which a structure draws on or fills: an owned place, or one of its pools.
struct Reservoir {
  Index place;
  /// Among all the solver's pools, or no_index if it has none.
  Index pool = no_index;
  /// The elevation at which water lands in that pool, if it is poured at one point.
  double landing = -infinity;

  bool operator<(const Reservoir &other) const { return std::pair(place, pool) < std::pair(other.place, other.pool); }
};

/// Reads and changes the water of reservoirs between a solver's steps.
class Reservoirs {
public:
  /// Both must outlive it.
  Reservoirs(const Places &places, const MovingBed &bed) : places(places), bed(bed) {}

  double area(Reservoir own) const {
    return own.pool == no_index ? places.areas[own.place] : places.pooled->network().pool(own.pool).catchment;
  }
  /// Returns the elevation of its lowest ground.
  double floor(Reservoir own) const {
    return own.pool == no_index ? bed.beds[own.place] : table(own).lowest() + bed.lift(own.place);
  }
  /// Rain that is still running off does not count.
  double volume(Reservoir own) const {
    if (own.pool == no_index) return area(own) * std::max(places.stores.depth_at(own.place), 0.);
    const PoolContent &content = places.pooled->content_of(own.pool);
    return std::max(content.volume - content.runoff, 0.);
  }
  /// Returns the depth over its floor and the area of its surface, if it held this volume.
  std::array<double, 2> depth_and_surface(Reservoir own, double held) const {
    if (own.pool == no_index) return {held / area(own), area(own)};
    const LevelTable::Wetted wet = table(own).at_storage(held);
    return {wet.level - table(own).lowest(), wet.surface};
  }
  double volume_under(Reservoir own, double level) const {
    return own.pool == no_index ? area(own) * std::max(level - floor(own), 0.)
                                : table(own).at_level(level - bed.lift(own.place)).storage;
  }
  /// A negative volume is taken out.
  void pour(Reservoir own, double added) const {
    if (own.pool != no_index) places.pooled->pour_into(own.pool, added, own.landing);
    else if (added < 0 && added == -volume(own)) places.stores.pour(own.place, -places.stores.depth_at(own.place));
    else places.stores.pour(own.place, added / area(own));
  }

private:
  const LevelTable &table(Reservoir own) const { return places.pooled->network().pool(own.pool).table; }

  const Places &places;
  const MovingBed &bed;
};

} // namespace shoal
