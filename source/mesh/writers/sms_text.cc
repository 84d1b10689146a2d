// SMS's .2dm.

#include "mesh/writers/mesh_writers.h"

#include <fmt/format.h>

namespace shoal {

std::string sms_text(const CoarseMesh &mesh) {
  constexpr std::size_t nodes_per_card = 10;
  std::string text = "MESH2D\nNUM_MATERIALS_PER_ELEM 1\n";
  const auto out = std::back_inserter(text);
  for (std::size_t c = 0; c < mesh.cells.size(); ++c) {
    const CoarseMesh::Cell &cell = mesh.cells[c];
    fmt::format_to(out, "{} {}", n_corners(cell) == 3 ? "E3T" : "E4Q", c + 1);
    for (Index k = 0; k < n_corners(cell); ++k) fmt::format_to(out, " {}", cell[k] + 1);
    text += " 1\n";
  }
  for (std::size_t p = 0; p < mesh.points.size(); ++p)
    fmt::format_to(out, "ND {} {} {} {}\n", p + 1, mesh.points[p].x, mesh.points[p].y, mesh.bed[p]);
  int number = 0;
  for (const BoundaryString &string : boundary_strings(mesh.edges)) {
    for (std::size_t k = 0; k < string.points.size(); ++k)
      fmt::format_to(out, "{} {}{}",
                     k == 0                    ? "NS"
                     : k % nodes_per_card == 0 ? "\nNS"
                                               : "",
                     k + 1 == string.points.size() ? "-" : "", string.points[k] + 1);
    const std::string &name = mesh.boundaries[string.boundary].name;
    fmt::format_to(out, " {} {}\n", ++number, name.find(' ') == std::string::npos ? name : '"' + name + '"');
  }
  return text;
}

} // namespace shoal
