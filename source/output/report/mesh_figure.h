#pragma once

#include <shoal/mesh/grid.h>

namespace shoal {

/// The edges of all ranks' cells as a small SVG picture. Cells that are too fine to tell apart merge. Collective.
std::string mesh_figure(const Grid &grid, const std::string &caption);

} // namespace shoal
