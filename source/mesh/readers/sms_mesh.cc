// SMS's .2dm as a mesh.

#include "input/layer/sms_file.h"
#include <shoal/mesh/coarse_mesh.h>

namespace shoal {

MeshFile read_sms_mesh(const Path &path, const Location &cited) {
  const SmsFile file(path, cited);
  MeshFile mesh;
  Location where{path.string()};
  for (const SmsFile::Node &node : file.nodes) {
    where.line = node.line;
    mesh.add_point(node.label, node.point, node.elevation, where);
  }
  for (const SmsFile::Card &card : file.elements) {
    where.line = card.line;
    CoarseMesh::Cell &cell = mesh.cells.emplace_back(CoarseMesh::Cell{0, 0, 0, no_index});
    for (std::size_t k = 0; k < card.nodes.size(); ++k) cell[k] = mesh.point_index(card.nodes[k], where);
    mesh.cell_lines.push_back(card.line);
  }
  for (const SmsFile::Card &string : file.strings) {
    where.line = string.line;
    const std::string number = std::to_string(mesh.boundaries.size() + 1);
    const int id =
        mesh.add_boundary(string.name.empty() ? BoundaryLabel{number} : BoundaryLabel{string.name, {number}});
    for (std::size_t k = 1; k < string.nodes.size(); ++k)
      mesh.edges.push_back(
          {mesh.point_index(string.nodes[k - 1], where), mesh.point_index(string.nodes[k], where), {id}});
  }
  return mesh;
}

} // namespace shoal
