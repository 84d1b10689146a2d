#pragma once

#include <shoal/mesh/grid.h>
#include <shoal/physics/problem.h>

// How a checkpoint knows its mesh and its bed. Their last bits differ between processors and between versions of the
// libraries, so a checksum would not do. A fingerprint is a sum with random weights, which round-off moves by less
// than 1.
namespace shoal {

/// It covers the bed of a mesh file. Collective.
std::string mesh_fingerprint(const Mesh &mesh);
/// Collective.
std::string bed_fingerprint(const Grid &grid, const Problem &problem);
/// Of how far the bed has moved by then. Collective.
std::string bed_change_fingerprint(const Grid &grid, const Problem &problem, double time);

/// True if two entries of an identity are the same, but for round-off in a fingerprint at their end.
bool agree(const std::string &one, const std::string &other);

} // namespace shoal
