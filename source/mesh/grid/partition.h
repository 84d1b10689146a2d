#pragma once

#include <shoal/base/arrays.h>
#include <shoal/mesh/mesh.h>

namespace shoal {

/// This rank's stretches of the starting mesh's cells, for local time steps. Each rank gets an even part of the work of
/// every step level, since all wait for each other in the shortest steps. Nothing if the mesh is hardly graded.
std::optional<std::vector<Range>> share_by_step_level(const Mesh &mesh);

} // namespace shoal
