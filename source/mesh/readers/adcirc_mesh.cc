// ADCIRC's fort.14 and SCHISM's .gr3.

#include "input/text/text_file.h"
#include "mesh/readers/mesh_parts.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace shoal {
namespace {

constexpr int open_code = -1;

bool is_one_of(int code, std::initializer_list<int> codes) { return std::count(codes.begin(), codes.end(), code) > 0; }

/// By ADCIRC's IBTYPE.
std::string kind_of(int code) {
  if (code == open_code) return "open";
  if (is_one_of(code, {0, 10, 20})) return "land";
  if (is_one_of(code, {1, 11, 21})) return "island";
  if (is_one_of(code, {2, 12, 22, 32, 52, 102, 112, 122})) return "river";
  if (is_one_of(code, {3, 13, 23, 4, 24, 5, 25, 64})) return "weir";
  if (code == 30) return "radiation";
  return "other";
}

/// Returns the numbers on a segment's first line, and its name if it has one. The format has no names, so `shoal mesh`
/// puts them in a comment.
std::pair<std::vector<double>, std::string> read_head(TextFile &file) {
  const std::string line = file.need_line("a boundary's number of nodes");
  std::vector<double> numbers;
  for (const std::string_view word : words(std::string_view(line).substr(0, line.find_first_of("!=")))) {
    if (!to_number(word)) break;
    numbers.push_back(*to_number(word));
  }
  if (numbers.empty())
    file.fail(fmt::format("expected a boundary's number of nodes, but found '{}'. Correct this line, or the counts "
                          "before it.",
                          trimmed(line).substr(0, 60)));
  constexpr std::string_view mark = "! name:";
  const std::size_t at = line.find(mark);
  return {numbers, at == std::string::npos ? "" : std::string(trimmed(line.substr(at + mark.size())))};
}

/// Returns the place of its first line.
Location read_segment(TextFile &file, MeshFile &mesh, bool open) {
  const auto [head, name] = read_head(file);
  Location where = file.location();
  const int code = open ? open_code : head.size() > 1 ? static_cast<int>(std::clamp(head[1], 0., 999.)) : 0;
  const std::string kind = kind_of(code);
  const auto number = std::count_if(mesh.boundaries.begin(), mesh.boundaries.end(),
                                    [&](const BoundaryLabel &label) { return label.aliases[0] == kind; });
  const int id = mesh.add_boundary({fmt::format("{}_{}", kind, number + 1),
                                    {kind, std::to_string(mesh.boundaries.size() + 1)},
                                    kind == "weir" ? "weir" : ""});
  if (BoundaryLabel &label = mesh.boundaries[id]; !name.empty() && name != label.name)
    label.aliases.push_back(std::exchange(label.name, name));
  const bool paired = is_one_of(code, {4, 24, 5, 25, 64});
  const bool has_pipes = is_one_of(code, {5, 25});
  // A row is a node. That of an outer weir goes on with the crest and the free coefficient. That of a paired one goes
  // on with the facing node, the crest, and the drowned and the free coefficient; and then any pipe's height,
  // coefficient and diameter.
  const std::size_t width = has_pipes ? 8 : paired ? 5 : kind == "weir" ? 3 : 1;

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
      if (has_pipes) mesh.weirs.back().pipes = {{{before[5], before[6], before[7]}, {row[5], row[6], row[7]}}};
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
  return where;
}

/// How a segment of the file lies on the mesh.
struct Course {
  bool has_outer_edge = false, has_inner_edge = false;
  /// Its steps between nodes that share no edge.
  int gaps = 0;
};

/// By segment. Collective if the mesh is a slice.
std::vector<Course> courses_of(const MeshFile &mesh) {
  KeyMap listed(mesh.edges.size());
  std::vector<bool> is_listed(std::max(mesh.points.size(), mesh.points_in_order));
  for (const CoarseMesh::Edge &edge : mesh.edges) is_listed[edge.first] = is_listed[edge.second] = true;
  for (Index e = 0; e < mesh.edges.size(); ++e) listed.insert(pair_key(mesh.edges[e].first, mesh.edges[e].second), e);
  // By edge, minus the least and the greatest sum of a cell's corners. They differ if it has two cells, not one twice.
  std::vector<double> sums(2 * mesh.edges.size(), -infinity);
  for (const CoarseMesh::Cell &cell : mesh.cells)
    for (Index k = 0; k < n_corners(cell); ++k)
      if (const Index e = is_listed[cell[k]] ? listed.find(pair_key(cell[k], next_corner(cell, k))) : no_index;
          e != no_index) {
        const double sum = std::accumulate(cell.begin(), cell.begin() + n_corners(cell), 0.);
        sums[2 * e] = std::max(sums[2 * e], -sum);
        sums[2 * e + 1] = std::max(sums[2 * e + 1], sum);
      }
  if (mesh.points_in_order > 0) mpi::reduce(sums, mpi::Operation::max);
  std::vector<Course> courses(mesh.boundaries.size());
  for (const CoarseMesh::Edge &edge : mesh.edges) {
    const double *own = &sums[2 * listed.find(pair_key(edge.first, edge.second))];
    Course &course = courses[edge.tag.boundary];
    if (own[1] >= 0) (own[1] == -own[0] ? course.has_outer_edge : course.has_inner_edge) = true;
    else if (edge.first != edge.second) ++course.gaps;
  }
  return courses;
}

/// Mesh generators list channels and other lines inside the mesh among its boundaries. They bound nothing.
void note_inner_segments(MeshFile &mesh, const std::vector<Location> &places) {
  const std::vector<Course> courses = courses_of(mesh);
  for (std::size_t b = 0; b < places.size(); ++b) {
    BoundaryLabel &label = mesh.boundaries[b];
    const auto [has_outer_edge, has_inner_edge, gaps] = courses[b];
    const std::string start =
        places[b].prefix() + fmt::format("the segment {}, of type {}, ", label.name, mesh.boundary_codes[b]);
    if (gaps > 0)
      log::warn(start + fmt::format("jumps {} time{} between nodes that share no edge. What it skips is no part of it; "
                                    "list every node along it.",
                                    gaps, gaps > 1 ? "s" : ""));
    if (has_inner_edge && !has_outer_edge) log::warn(start + "lies inside the mesh, and is skipped.");
    else if (label.aliases[0] == "other")
      log::warn(start + "is of no type that is known here, and takes the case's condition.");
    if (!has_outer_edge && label.aliases[0] == "other") label.aliases[0] = "inner";
  }
  // Where such a line runs along a known boundary, that one wins.
  std::stable_partition(mesh.edges.begin(), mesh.edges.end(), [&](const CoarseMesh::Edge &edge) {
    return mesh.boundaries[edge.tag.boundary].aliases[0] != "other";
  });
}

constexpr const char *node_row = "a node: number, x, y and depth";
constexpr const char *cell_row = "an element: number, 3 or 4, and its nodes";

/// The numbers of elements and of nodes.
std::array<std::size_t, 2> read_counts(TextFile &file) {
  std::string title;
  file.next_line(title);
  const std::vector<double> counts = file.need_numbers(2, "the numbers of elements and nodes");
  return {file.checked_count(counts[0], "elements"), file.checked_count(counts[1], "nodes")};
}

void read_cells(TextFile &file, std::size_t n_cells, MeshFile &mesh) {
  mesh.cells.reserve(n_cells);
  mesh.cell_lines.reserve(n_cells);
  std::array<double, 6> row{};
  Location where = file.location();
  for (std::size_t i = 0; i < n_cells; ++i) {
    const std::size_t count = file.need_row(5, row, cell_row);
    if (row[1] != 3 && (row[1] != 4 || count < 6))
      file.fail("an element needs 3 or 4 nodes. Correct this line, or the counts on line 2.");
    where.line = file.line();
    CoarseMesh::Cell &cell = mesh.cells.emplace_back(CoarseMesh::Cell{0, 0, 0, no_index});
    for (Index k = 0; k < row[1]; ++k) cell[k] = mesh.point_index(row[2 + k], where);
    mesh.cell_lines.push_back(where.line);
  }
}

/// Returns the place of each.
std::vector<Location> read_segments(TextFile &file, MeshFile &mesh) {
  std::vector<Location> places;
  for (const bool open : {true, false}) {
    if (file.at_end()) break;
    const std::size_t segments = file.checked_count(file.need_number("the number of boundaries"), "boundaries");
    if (segments > 0 || !file.at_end()) file.need_number("the number of boundary nodes");
    for (std::size_t s = 0; s < segments; ++s) places.push_back(read_segment(file, mesh, open));
  }
  return places;
}

/// Nothing if the file does not suit, as far as this rank has seen.
std::optional<std::vector<Location>> read_slice(const Path &path, MeshSlice &slice) {
  constexpr std::size_t least_cells_per_rank = 512;
  TextFile file(path);
  const auto [n_cells, n_points] = read_counts(file);
  if (n_cells < least_cells_per_rank * mpi::size() || n_points == 0) return std::nullopt;
  slice.total_cells = n_cells;
  slice.points_in_order = n_points;
  const Range points = share_of(n_points);
  file.skip_rows(points.begin, node_row);
  for (Index i = points.begin; i < points.end; ++i) {
    std::array<double, 4> row{};
    file.need_row(4, row, node_row);
    if (row[0] != i + 1) return std::nullopt;
    slice.points.push_back({row[1], row[2]});
    slice.bed.push_back(-row[3]);
  }
  file.skip_rows(n_points - points.end, node_row);
  const Range cells = share_of(n_cells);
  file.skip_rows(cells.begin, cell_row);
  read_cells(file, cells.end - cells.begin, slice);
  if (std::ranges::any_of(slice.cells, [](const auto &cell) { return n_corners(cell) == 4; })) return std::nullopt;
  file.skip_rows(n_cells - cells.end, cell_row);
  return read_segments(file, slice);
}

} // namespace

MeshFile read_adcirc_mesh(const Path &path, const Location &cited) {
  TextFile file(path, cited);
  MeshFile mesh;
  const auto [n_cells, n_points] = read_counts(file);
  for (auto *list : {&mesh.bed, &mesh.labels}) list->reserve(n_points);
  mesh.points.reserve(n_points);
  std::array<double, 4> row{};
  Location where = file.location();
  for (std::size_t i = 0; i < n_points; ++i) {
    file.need_row(4, row, node_row);
    where.line = file.line();
    mesh.add_point(row[0], {row[1], row[2]}, -row[3], where);
  }
  read_cells(file, n_cells, mesh);
  note_inner_segments(mesh, read_segments(file, mesh));
  return mesh;
}

std::optional<MeshSlice> read_adcirc_slice(const Path &path) {
  MeshSlice slice;
  std::optional<std::vector<Location>> places;
  try {
    places = read_slice(path, slice);
  } catch (const InputError &) { // The whole reader will say it, on every rank.
  }
  if (mpi::any(!places)) return std::nullopt;
  note_inner_segments(slice, *places);
  return slice;
}

} // namespace shoal
