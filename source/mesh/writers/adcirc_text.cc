// ADCIRC's fort.14.

#include "mesh/writers/mesh_writers.h"

#include <fmt/format.h>

#include <algorithm>

namespace shoal {
namespace {

/// ADCIRC's IBTYPE, for boundaries whose flow is imposed weakly.
enum Code { mainland = 20, island = 21, river = 22, outer_weir = 23, inner_weir = 24, piped_weir = 25, radiation = 30 };

/// A boundary as the file lists it.
struct Segment {
  std::string name;
  /// An open one has none.
  std::optional<Code> code;
  /// One for each node, or pair of nodes.
  std::vector<std::string> rows;

  bool has_pairs() const { return code && (*code == inner_weir || *code == piped_weir); }
};

/// Returns the smoothest values at the nodes of a string whose means are those of its edges.
std::vector<double> at_nodes(const std::vector<double> &means) {
  std::vector<double> values{means[0]};
  for (const double mean : means) values.push_back(2 * mean - values.back());
  // A zigzag changes no mean, so it is taken out.
  const auto sign = [](std::size_t k) { return k % 2 == 0 ? 1. : -1.; };
  double zigzag = 0;
  for (std::size_t k = 0; k < means.size(); ++k) zigzag += sign(k) * (values[k] - means[k]);
  for (std::size_t k = 0; k < values.size(); ++k) values[k] -= sign(k) * zigzag / static_cast<double>(means.size());
  return values;
}

/// By node on the first side of a weir: the one that faces it.
std::map<Index, Index> facing_nodes(const CoarseMesh &mesh) {
  std::vector<CoarseMesh::Edge> edges;
  for (const CoarseMesh::Edge &edge : mesh.edges)
    if (edge.tag.weir >= 0) edges.push_back({edge.first, edge.second, {edge.tag.weir}});
  std::map<int, std::vector<Index>> sides;
  for (const BoundaryString &string : boundary_strings(edges)) sides[string.boundary] = string.points;
  std::map<Index, Index> facing;
  for (const auto &[side, points] : sides) {
    if (side % 2 == 1 || !mesh.weirs[side / 2].two_sided) continue;
    const auto other = sides.find(side + 1);
    if (other == sides.end() || other->second.size() != points.size())
      throw InputError({}, fmt::format("the weir at ({:.8g}, {:.8g}) lacks a side, which a fort.14 cannot hold. Keep "
                                       "the cells on both sides, or write a .2dm or .msh file.",
                                       mesh.points[points[0]].x, mesh.points[points[0]].y));
    for (std::size_t k = 0; k < points.size(); ++k) facing[points[k]] = other->second[points.size() - 1 - k];
  }
  return facing;
}

Segment weir_segment(const CoarseMesh &mesh, BoundaryString string, const std::map<Index, Index> &facing) {
  // A segment's pipes are in the order of the file that it came from.
  if (string.weirs.front() > string.weirs.back()) {
    std::ranges::reverse(string.points);
    std::ranges::reverse(string.weirs);
  }
  const auto weir = [&](std::size_t edge) -> const WeirSegment & { return mesh.weirs[string.weirs[edge] / 2]; };
  const auto nodal = [&](double WeirSegment::*member) {
    std::vector<double> means;
    for (std::size_t edge = 0; edge < string.weirs.size(); ++edge) means.push_back(weir(edge).*member);
    return at_nodes(means);
  };
  const std::vector<double> crest = nodal(&WeirSegment::crest);
  const std::vector<double> free = nodal(&WeirSegment::free_coefficient);
  const std::vector<double> drowned = nodal(&WeirSegment::drowned_coefficient);
  const bool has_pipes = std::ranges::any_of(string.weirs, [&](int side) {
    return std::ranges::any_of(mesh.weirs[side / 2].pipes, [](const WeirPipe &pipe) { return pipe.diameter > 0; });
  });
  Segment segment{mesh.boundaries[string.boundary].name,
                  has_pipes           ? piped_weir
                  : weir(0).two_sided ? inner_weir
                                      : outer_weir,
                  {}};
  for (std::size_t k = 0; k < string.points.size(); ++k) {
    const Index node = string.points[k];
    std::string row = weir(0).two_sided ? fmt::format("{} {} {:.14g} {:.14g} {:.14g}", node + 1, facing.at(node) + 1,
                                                      crest[k], drowned[k], free[k])
                                        : fmt::format("{} {:.14g} {:.14g}", node + 1, crest[k], free[k]);
    const WeirPipe &pipe = k == 0 ? weir(0).pipes[0] : weir(k - 1).pipes[1];
    if (has_pipes) row += fmt::format(" {} {} {}", pipe.height, pipe.coefficient, pipe.diameter);
    segment.rows.push_back(row);
  }
  return segment;
}

bool is_island(const CoarseMesh &mesh, const BoundaryString &string) {
  const Vec2 origin = mesh.points[string.points[0]];
  double area = 0;
  for (std::size_t k = 1; k < string.points.size(); ++k)
    area += cross(mesh.points[string.points[k - 1]] - origin, mesh.points[string.points[k]] - origin);
  return string.is_closed() && area < 0;
}

Segment plain_segment(const CoarseMesh &mesh, const BoundaryString &string, BoundaryRole role) {
  Segment segment{mesh.boundaries[string.boundary].name, {}, {}};
  if (role == BoundaryRole::land) segment.code = is_island(mesh, string) ? island : mainland;
  else if (role != BoundaryRole::open) segment.code = role == BoundaryRole::river ? river : radiation;
  for (const Index node : string.points) segment.rows.push_back(std::to_string(node + 1));
  return segment;
}

std::string list_of(const std::vector<Segment> &segments, const std::string &kind) {
  std::size_t n_nodes = 0;
  std::string text;
  for (const Segment &segment : segments) {
    const auto &[name, code, rows] = segment;
    n_nodes += rows.size() * (segment.has_pairs() ? 2 : 1);
    text += fmt::format("{}{} ! name: {}\n{}\n", rows.size(), code ? fmt::format(" {}", int{*code}) : "", name,
                        fmt::join(rows, "\n"));
  }
  return fmt::format("{0} ! {2} boundaries\n{1} ! nodes on {2} boundaries\n", segments.size(), n_nodes, kind) + text;
}

} // namespace

std::string adcirc_text(CoarseMesh mesh, const std::vector<BoundaryRole> &roles, const std::string &title) {
  cut_into_triangles(mesh);
  std::string text = fmt::format("{}\n{} {}\n", title, mesh.cells.size(), mesh.points.size());
  const auto out = std::back_inserter(text);
  for (std::size_t p = 0; p < mesh.points.size(); ++p)
    fmt::format_to(out, "{} {} {} {}\n", p + 1, mesh.points[p].x, mesh.points[p].y, 0 - mesh.bed[p]);
  for (std::size_t c = 0; c < mesh.cells.size(); ++c)
    fmt::format_to(out, "{} 3 {} {} {}\n", c + 1, mesh.cells[c][0] + 1, mesh.cells[c][1] + 1, mesh.cells[c][2] + 1);

  const std::map<Index, Index> facing = facing_nodes(mesh);
  std::vector<Segment> open;
  std::vector<Segment> others;
  for (const BoundaryString &string : boundary_strings(mesh.edges)) {
    const BoundaryRole role = roles[string.boundary];
    if (string.weirs[0] < 0) (role == BoundaryRole::open ? open : others).push_back(plain_segment(mesh, string, role));
    else if (string.weirs[0] % 2 == 0) others.push_back(weir_segment(mesh, string, facing));
  }
  // ADCIRC wants the outer boundaries before the inner ones.
  std::stable_partition(others.begin(), others.end(),
                        [](const Segment &own) { return own.code != island && !own.has_pairs(); });
  return text + list_of(open, "open") + list_of(others, "land");
}

} // namespace shoal
