/// Moves the state to an adapted mesh.
#pragma once

#include "adaptivity/forest.h"
#include "adaptivity/tracer_masses.h"

namespace shoal {

/// Carries a run's saved parts from one forest to the next. The part named "flow" is the solver's.
///
/// Each family of cells that is refined or merged is treated in one of three ways. Under deep water it keeps the
/// integral of the level, which keeps the volume too unless the bed data change it. On the shore of a level
/// surface it keeps the level. At fronts, and under films, it keeps the volume. Both calls are collective.
class Transfer {
public:
  /// The run as it stands before the change.
  struct Source {
    /// @{
    /// The model's own, on the old mesh.
    const Mesh &mesh;
    const Problem &problem;
    const Forest &forest;
    const Grid &grid;
    Solver &solver;
    const SavedParts &parts;
    /// @}
    /// For a bed that moves.
    double time = 0;
  };

  /// Makes a packet for each leaf of `next`, and partitions it.
  Transfer(const Source &source, Forest &next);
  /// `solver` is on the grid of `next`, and need not be loaded.
  SavedParts unpack(const Grid &grid, const Solver &solver);

  /// A packet starts with these, and goes on with each part's corner values, cell values and details.
  enum Head : unsigned { keeps, wanted, old_volume, old_hanging, head_size };
  /// What the family keeps. For a nodal scheme, `wanted` is the cell's mean of that.
  enum Keeps { level_integral, level, volume };
  /// Where one saved part lies in a packet.
  struct Layout {
    /// Its name in SavedParts.
    std::string name;
    /// Its blocks are empty, but have their widths.
    SavedState blank;
    /// The offsets of its three blocks.
    unsigned corners, cells, details;
  };

private:
  void correct_nodes(const Grid &grid, const Solver &solver, Block &nodes) const;

  const Problem &problem;
  double time;
  std::vector<Layout> layouts;
  Block packets;
  TracerMasses masses;
};

/// Fills in the packets of the leaves of `next`, which has not been partitioned yet.
void pack_leaves(const Transfer::Source &source, const Forest &next, const std::vector<Transfer::Layout> &layouts,
                 Block &packets);

} // namespace shoal
