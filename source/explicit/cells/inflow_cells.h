#pragma once

#include "mesh/grid/locator.h"
#include "physics/structures/structures.h"

namespace shoal {

/// The owned cells at a point that the parameter `name` gives. Collective: it fails if no rank has any.
std::vector<Index> required_cells_at(Vec2 point, const Locator &locator, const Section &section,
                                     const std::string &name);

/// By cell: the part of an owned one into which the inflow pours. Collective.
std::vector<double> covered_parts(const Inflow &inflow, const Mesh &mesh, const Grid &grid);

} // namespace shoal
