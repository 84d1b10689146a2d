#pragma once
/// The sides of a rectangle that `Mesh/Periodic` joins.
#include <shoal/mesh/mesh.h>

namespace shoal {

/// Returns the numbers of cells along x and y, raised where a period needs more.
Vec2 enough_for_periods(const MeshSettings &settings, Vec2 cells);

/// Returns 0 or 1 if the point lies on the lower or the upper periodic side across this axis, and otherwise -1.
int periodic_side(const MeshSettings &settings, Vec2 point, Index axis);

/// Returns the point, or if it lies on an upper periodic side, the same place on the lower one.
Vec2 on_lower_sides(const MeshSettings &settings, Vec2 point);

/// Returns the shifts from the mesh to itself, which comes first, and to the periodic images that touch it.
std::vector<Vec2> image_shifts(const Metric &metric);

} // namespace shoal
