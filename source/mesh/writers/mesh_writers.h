/// Meshes in the formats of other programs.
#pragma once

#include <shoal/mesh/coarse_mesh.h>

namespace shoal {

/// What a boundary does, as far as a fort.14 tells boundaries apart.
enum class BoundaryRole { land, open, river, radiation };

/// A run of edges of one boundary, with the water on its left. A closed one ends where it starts.
struct BoundaryString {
  int boundary;
  std::vector<Index> points;
  /// EdgeTag::weir of each edge.
  std::vector<int> weirs;

  bool is_closed() const { return points.front() == points.back(); }
};

/// Joins edges into the longest strings. The two sides of a weir are never joined.
std::vector<BoundaryString> boundary_strings(std::vector<CoarseMesh::Edge> edges);

/// @{
/// The text of the file. The mesh has a bed, its cells are anticlockwise, and its edges run as their cells do. `roles`
/// is by boundary.
std::string adcirc_text(CoarseMesh mesh, const std::vector<BoundaryRole> &roles, const std::string &title);
std::string sms_text(const CoarseMesh &mesh);
std::string gmsh_text(const CoarseMesh &mesh);
/// @}

} // namespace shoal
