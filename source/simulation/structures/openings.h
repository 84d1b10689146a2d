#pragma once

#include "mesh/grid/locator.h"
#include "physics/structures/structures.h"
#include "simulation/structures/places.h"

namespace shoal {

/// The places through which an inflow, or one end of a culvert, gives and takes water.
struct Opening {
  struct Spot {
    Index place;
    /// The part of the place that the opening covers [m^2].
    double area;
    /// Volumes, since the tracers last asked.
    double given = 0, taken = 0;
    /// The net volume that it has been given in this step.
    double gained = 0;
  };
  /// This rank's.
  std::vector<Spot> spots;
  /// Over all ranks.
  double area = 0;
};

/// These are collective. One that is off the mesh is an InputError.
Opening opening_of(const Inflow &inflow, const Mesh &mesh, const Places &places);
/// The places within a cell and a half of that end, or the culvert's width, that are on its side of any levee.
Opening opening_of(const Culvert &culvert, std::size_t end, const Structures &structures, const Places &places,
                   const Locator &locator);

} // namespace shoal
