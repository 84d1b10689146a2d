/// The lowest-order element for fluxes.
#pragma once

#include <shoal/explicit/cell_geometry.h>

#include <functional>

namespace shoal {

/// The mass matrix of the lowest-order Raviart-Thomas element, whose unknowns are the outward fluxes through the cell's
/// faces, row by row. The halves of an edge with a hanging node share its function, and their difference is penalised.
std::array<double, std::size_t{max_vertices} * max_vertices> raviart_thomas_mass(const Grid &grid, Index cell);

/// The square of the L2 distance, over an owned cell, between `other` and the field that has these face volumes.
double raviart_thomas_miss(const Grid &grid, Index cell, const std::vector<double> &face_volumes,
                           const std::function<Vec2(Vec2)> &other);

} // namespace shoal
