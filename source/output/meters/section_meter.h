#pragma once

#include "discretization/moved_water.h"
#include <shoal/output/observer.h>
#include <shoal/output/settings.h>

namespace shoal {

/// Adds up the volumes that cross a straight line. The line parts each cell's water by area, and what crosses is what
/// the parts on its right gain from those on its left. So it agrees with the budget of either side.
class SectionMeter {
public:
  /// A cell that the line passes through, between these parts of its length.
  struct Chord {
    Index cell;
    double first, last;
  };

  /// The line runs from `from` to `from + along`. `chords` are those of the owned cells. Collective.
  SectionMeter(const Grid &grid, Vec2 from, Vec2 along, const std::vector<Chord> &chords);

  /// This rank's share of what the solver has moved from left to right. The solver must be locally conservative, or
  /// move water among nodes.
  double over_ground(const Solver &solver, const MovedWater &moved) const;
  /// The same for what the culverts have carried under the line.
  double through_culverts(const View &view) const;

private:
  /// An owned cell, which one of its periodic images is meant, and the part of what crosses in it that lies within the
  /// line's length.
  struct Counted {
    Index cell;
    Vec2 shift;
    double weight;
  };

  void find_right_parts();
  /// Returns the place in `shifts` of the node's image that is a vertex of the shifted cell, or else their number.
  std::size_t image_of(Index cell, Vec2 shift, Index node) const;
  double right_part_of_face(Index cell, Vec2 shift, Index face) const;
  /// The part of a cell's length along the line that is not beyond an end in open water.
  double part_within(Index cell, Vec2 shift) const;
  double position(Vec2 point) const { return dot(point - from, along) / dot(along, along); }

  const Grid &grid;
  Vec2 from, along;
  /// The line lies in a plane that the images of a periodic mesh fill.
  std::vector<Vec2> shifts;
  /// The positions beyond which nothing counts; infinite where the line ends at the mesh's edge.
  std::array<double, 2> limits{-infinity, infinity};
  /// The part of each cell's area that lies on the right, and by shift that of each node's.
  std::vector<double> right_of_cells;
  std::vector<std::vector<double>> right_of_nodes;
  /// The cells that the line cuts, and those that share a node with them.
  std::vector<Counted> cut, near;
};

} // namespace shoal
