#pragma once

#include <shoal/explicit/cell_geometry.h>

namespace shoal {

/// The mass matrix of the lowest-order Raviart-Thomas element, whose unknowns are the outward fluxes through the cell's
/// faces, row by row. The halves of an edge with a hanging node share its function, and their difference is penalised.
std::array<double, std::size_t{max_vertices} * max_vertices> raviart_thomas_mass(const Grid &grid, Index cell);

} // namespace shoal
