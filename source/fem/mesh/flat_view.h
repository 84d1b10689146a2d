#pragma once

#include "mesh/descent.h"
#include <shoal/mesh/grid.h>
#include <shoal/mesh/mesh.h>

namespace shoal::fem {

/// Builds the mesh in deal.II, with a mapping of this degree, and returns this rank's flat view of it. The grid's
/// `shapes` are that Domain. Unless `keys` is empty, they are those of all ranks' cells. Collective.
Grid make_grid(const Mesh &mesh, int degree, const std::vector<Key> &keys = {});

/// Of the owned cells of such a grid.
std::vector<Descent> descents(const Grid &grid);

} // namespace shoal::fem
