#pragma once

#include "adcirc/deck/deck.h"
#include "input/grids/lattice.h"
#include "input/text/text_file.h"

#include <list>

namespace shoal::adcirc {

/// The force of waves on the grids of STWAVE, which a fort.23 of NWS = 2xx lists with the files of their results.
class StwaveGrids {
public:
  StwaveGrids(TextFile &list, const AdcircDeck &deck);

  /// Returns the force at each node, east and north. Where grids overlap, the greatest force counts. A grid whose file
  /// has ended has none.
  std::vector<Vec2> next_record();

private:
  struct Grid {
    Grid(TextFile &list, const AdcircDeck &deck);
    /// Along the grid's axes, and by rows from its origin.
    std::vector<Vec2> read_record();

    std::optional<TextFile> results;
    std::size_t width = 0, height = 0;
    /// The records without force that are still to come before those of the file.
    int blanks = 0;
    Vec2 first_axis;
    /// By node.
    std::vector<std::optional<Stencil>> stencils;
  };
  std::list<Grid> grids;
};

} // namespace shoal::adcirc
