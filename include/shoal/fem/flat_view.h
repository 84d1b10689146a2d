#pragma once

#include <shoal/mesh/grid.h>
#include <shoal/mesh/mesh.h>

namespace shoal::fem {

/// Builds the mesh in deal.II, with a mapping of this degree, and returns this rank's flat view of it. The grid's
/// `shapes` are that Domain. Collective.
Grid make_grid(const Mesh &mesh, int degree);

} // namespace shoal::fem
