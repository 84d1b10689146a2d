#pragma once

#include "input/coordinates/georeference.h"
#include "physics/boundaries/atlas/atlas_grid.h"
#include <shoal/physics/tides.h>

namespace shoal {

/// The constituents that a tide takes from an atlas.
class Atlas {
public:
  /// Reads 'Atlas' and its parameters from a boundary's section, and leaves out the constituents that are `given`
  /// there. Without an 'Atlas' it has none.
  Atlas(const Section &boundary, const std::vector<Constituent> &given);

  /// Returns A (cos G, sin G) by constituent and then by point of the mesh, in the conventions of named_constituent().
  /// A point that the atlas does not reach is an InputError, unless it `is_land`. It then has no tide.
  std::vector<Vec2> phasors(const std::vector<Vec2> &points, const std::vector<bool> &is_land) const;

  std::vector<Constituent> constituents;

private:
  Section section;
  /// By constituent.
  std::vector<AtlasGrid> grids;
  std::optional<Georeference> globe;
};

} // namespace shoal
