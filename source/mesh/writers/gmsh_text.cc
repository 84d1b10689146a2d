// Gmsh's .msh, as text of version 2.2, which most programs read.

#include "mesh/writers/mesh_writers.h"

#include <fmt/format.h>

#include <algorithm>

namespace shoal {

std::string gmsh_text(const CoarseMesh &mesh) {
  // Boundaries of one name are one physical group. The cells are the last group.
  std::vector<std::string> names;
  for (const BoundaryLabel &label : mesh.boundaries)
    if (std::ranges::count(names, label.name) == 0) names.push_back(label.name);
  const std::size_t water = names.size() + 1;
  std::string text = fmt::format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{}\n", water);
  const auto out = std::back_inserter(text);
  for (std::size_t k = 0; k < names.size(); ++k) fmt::format_to(out, "1 {} \"{}\"\n", k + 1, names[k]);
  fmt::format_to(out, "2 {} \"domain\"\n$EndPhysicalNames\n$Nodes\n{}\n", water, mesh.points.size());
  for (std::size_t p = 0; p < mesh.points.size(); ++p)
    fmt::format_to(out, "{} {} {} {}\n", p + 1, mesh.points[p].x, mesh.points[p].y, mesh.bed[p]);

  // An element has its number, its type, the count of its tags, its physical group and entity, and its nodes.
  constexpr int line = 1;
  constexpr int triangle = 2;
  constexpr int quadrilateral = 3;
  fmt::format_to(out, "$EndNodes\n$Elements\n{}\n", mesh.edges.size() + mesh.cells.size());
  std::size_t number = 0;
  for (const CoarseMesh::Edge &edge : mesh.edges) {
    const auto group = std::ranges::find(names, mesh.boundaries[edge.tag.boundary].name) - names.begin() + 1;
    fmt::format_to(out, "{} {} 2 {} {} {} {}\n", ++number, line, group, group, edge.first + 1, edge.second + 1);
  }
  for (const CoarseMesh::Cell &cell : mesh.cells) {
    fmt::format_to(out, "{} {} 2 {} 1", ++number, n_corners(cell) == 3 ? triangle : quadrilateral, water);
    for (Index k = 0; k < n_corners(cell); ++k) fmt::format_to(out, " {}", cell[k] + 1);
    text += '\n';
  }
  return text + "$EndElements\n";
}

} // namespace shoal
