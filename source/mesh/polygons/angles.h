#pragma once

#include "mesh/polygons/coarsening.h"
#include <shoal/mesh/coarse_mesh.h>

namespace shoal {

/// The least angle of a mesh of polygons.
constexpr double least_mesh_angle = 25 * degree;

/// Mends the triangles that have a small angle, by flipping edges, moving nodes and adding some. The mesh's `edges` are
/// its outline and inner lines, whose shape is kept; `corners` are the points on them that must not move. Two of them
/// that meet at a small angle keep it. With `opens_channels`, an edge from shore to shore that is longer than the size
/// gets a node in its middle.
CoarseMesh with_wide_angles(const CoarseMesh &mesh, std::vector<Vec2> corners, const SizeFunction &size,
                            bool opens_channels);

} // namespace shoal
