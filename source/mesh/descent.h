/// The origin of a refined cell.
#pragma once

#include <shoal/base/types.h>

namespace shoal {

/// Where a cell of an adapted mesh comes from.
struct Descent {
  /// Of refinement above the starting mesh.
  int level;
  /// The starting cell that holds it, counted over all ranks in the order of uniform_grid().
  Index ancestor;
};

} // namespace shoal
