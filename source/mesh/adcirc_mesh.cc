// ADCIRC's fort.14 and SCHISM's .gr3.

#include <shoal/base/text.h>
#include <shoal/input/text_file.h>
#include <shoal/mesh/coarse_mesh.h>

#include <fmt/core.h>

#include <algorithm>

namespace shoal {
namespace {

constexpr int open_code = -1;

bool is_one_of(int code, std::initializer_list<int> codes) { return std::count(codes.begin(), codes.end(), code) > 0; }

std::string kind_of(int code, const TextFile &file) {
  if (code == open_code) return "open";
  if (is_one_of(code, {0, 10, 20})) return "land";
  if (is_one_of(code, {1, 11, 21})) return "island";
  if (is_one_of(code, {2, 12, 22, 32, 52, 102, 112, 122})) return "river";
  if (is_one_of(code, {3, 13, 23, 4, 24, 5, 25, 64})) return "weir";
  if (code == 30) return "radiation";
  file.fail(fmt::format(
      "boundary type {} is not supported. Change it to a land (0), river (2), weir (3, 4) or radiation (30) type.",
      code));
}

void read_segment(TextFile &file, MeshFile &mesh, bool open) {
  const std::vector<double> head = file.need_row(1, 2, "a boundary's number of nodes");
  const int code = open ? open_code : head.size() > 1 ? static_cast<int>(std::clamp(head[1], 0., 999.)) : 0;
  const std::string kind = kind_of(code, file);
  const auto number = std::count_if(mesh.boundaries.begin(), mesh.boundaries.end(),
                                    [&](const BoundaryLabel &label) { return label.aliases[0] == kind; });
  const int id = mesh.add_boundary({fmt::format("{}_{}", kind, number + 1),
                                    {kind, std::to_string(mesh.boundaries.size() + 1)},
                                    kind == "weir" ? "weir" : ""});
  const bool paired = is_one_of(code, {4, 24, 5, 25, 64});
  const std::size_t width = paired ? 5 : kind == "weir" ? 3 : 1;

  std::vector<Index> points;
  std::vector<double> before;
  for (std::size_t left = file.checked_count(head[0], "boundary nodes"); left > 0; --left) {
    const std::vector<double> row =
        file.need_numbers(width, width == 1 ? "a boundary node" : "a weir's node, crest and coefficients");
    points.push_back(mesh.point_index(row[0], file.location()));
    if (!before.empty()) {
      const auto mean = [&](std::size_t k) { return (row[k] + before[k]) / 2; };
      const int weir = width == 1 ? -1 : 2 * static_cast<int>(mesh.weirs.size());
      if (width > 1)
        mesh.weirs.push_back(paired ? WeirSegment{mean(2), mean(4), mean(3), true}
                                    : WeirSegment{mean(1), mean(2), 0, false});
      mesh.edges.push_back({points[points.size() - 2], points.back(), {id, weir}});
      if (paired)
        mesh.edges.push_back(
            {mesh.point_index(before[1], file.location()), mesh.point_index(row[1], file.location()), {id, weir + 1}});
    }
    before = row;
  }
  if (kind == "island" && points.size() > 2) mesh.edges.push_back({points.back(), points.front(), {id}});
  mesh.boundary_points.push_back(points);
  mesh.boundary_codes.push_back(code);
}

} // namespace

MeshFile read_adcirc_mesh(const Path &path, const Location &cited) {
  TextFile file(path, cited);
  MeshFile mesh;
  std::string title;
  file.next_line(title);
  const std::vector<double> counts = file.need_numbers(2, "the numbers of elements and nodes");
  const std::size_t n_cells = file.checked_count(counts[0], "elements");
  const std::size_t n_points = file.checked_count(counts[1], "nodes");
  for (std::size_t i = 0; i < n_points; ++i) {
    const std::vector<double> row = file.need_row(4, 4, "a node: number, x, y and depth");
    mesh.add_point(row[0], {row[1], row[2]}, -row[3], file.location());
  }
  for (std::size_t i = 0; i < n_cells; ++i) {
    const std::vector<double> row = file.need_row(5, 6, "an element: number, 3 or 4, and its nodes");
    if (row[1] != 3 && (row[1] != 4 || row.size() < 6))
      file.fail("an element needs 3 or 4 nodes. Correct this line, or the counts on line 2.");
    CoarseMesh::Cell &cell = mesh.cells.emplace_back(CoarseMesh::Cell{0, 0, 0, no_index});
    for (Index k = 0; k < row[1]; ++k) cell[k] = mesh.point_index(row[2 + k], file.location());
    mesh.cell_lines.push_back(file.location().line);
  }
  for (const bool open : {true, false}) {
    if (file.at_end()) break;
    const std::size_t segments = file.checked_count(file.need_number("the number of boundaries"), "boundaries");
    if (segments > 0 || !file.at_end()) file.need_number("the number of boundary nodes");
    for (std::size_t s = 0; s < segments; ++s) read_segment(file, mesh, open);
  }
  return mesh;
}

} // namespace shoal
