#include "checkpoint/fingerprints.h"
#include <shoal/base/text.h>

#include <fmt/format.h>

namespace shoal {
namespace {

const std::string label = "fingerprint ";
/// Heights may differ by about this much everywhere [m]. It allows for a steep bed under another version of PROJ.
constexpr double height_round_off = 1e-7;

/// Independent errors of one unit in all of n values move it by about 1, and so does an error of sqrt(n) units in one.
class Fingerprint {
public:
  /// The key gives the value its weight, whatever the rank and the order.
  void add(Key key, double value, double unit) {
    if (!std::isfinite(value)) return;
    const Key bits = scramble(key);
    const double size = 1 + std::ldexp(static_cast<double>(bits >> 12U), -52);
    sum += ((bits & 1U) != 0 ? size : -size) * value / unit;
    ++count;
  }
  /// Collective.
  std::string text() const {
    return fmt::format("{}{:.1f}", label, mpi::sum(sum.value()) / std::sqrt(std::max(mpi::sum(count), 1.)));
  }

private:
  Sum sum;
  double count = 0;
};

/// A power of two, so that round-off does not change it too.
double length_round_off(const Mesh &mesh) {
  const double unit = 1e-9 * norm(mesh.upper - mesh.lower) + 1e-14 * std::max(norm(mesh.lower), norm(mesh.upper));
  return std::exp2(std::ceil(std::log2(unit)));
}

} // namespace

std::string mesh_fingerprint(const Mesh &mesh) {
  const MeshSettings &settings = mesh.settings;
  const double unit = length_round_off(mesh);
  Fingerprint print;
  const auto add_point = [&](Key key, Vec2 point) {
    print.add(key, point.x, unit);
    print.add(key + 1, point.y, unit);
  };
  // Unless the mesh is in parts, every rank has all cells.
  for (Index c = 0; c < mesh.coarse.cells.size() && (mesh.part || mpi::is_root()); ++c) {
    const CoarseMesh::Cell &cell = mesh.coarse.cells[c];
    for (Index k = 0; k < n_corners(cell); ++k) {
      const Key key = scramble(mesh.cell_key(c) + k);
      add_point(key, mesh.mapped(mesh.coarse.points[cell[k]]) - mesh.lower);
      print.add(key + 2, mesh.vertex(cell[k]).bed, height_round_off);
    }
    if (settings.local_refinements)
      print.add(~mesh.cell_key(c), settings.local_refinements->checked(mesh.mapped(mesh.coarse.centre(cell))), 1e-7);
  }
  if (mpi::is_root()) add_point(0, mesh.lower);
  Key rest =
      scramble(std::bit_cast<Key>(settings.perturbation * (1 + settings.seed)) + (settings.metric.geographic ? 1 : 0));
  if (const Vec2 period = settings.metric.period; period != Vec2{})
    rest = scramble(rest + (period.x > 0 ? 1 : 0) + (period.y > 0 ? 2 : 0));
  for (const CoarseMesh::Edge &edge : mesh.coarse.edges)
    if (is_levee(mesh.coarse.weirs, edge.tag.weir)) rest = scramble(rest + pair_key(edge.first, edge.second));
  return fmt::format("{} cells refined {} times, checksum {:016x}, {}", mesh.n_cells(), mesh.refinements, rest,
                     print.text());
}

std::string bed_fingerprint(const Grid &grid, const Problem &problem) {
  if (!problem.bed) return "the mesh file's";
  Fingerprint print;
  const auto add = [&](Key key, Vec2 point) {
    try {
      print.add(key, (*problem.bed)(point), height_round_off);
    } catch (const InputError &) {
      // A scheme needs the bed at its nodes or in its cells, and the data may have a gap at the others.
    }
  };
  for (Index node = 0; node < grid.n_owned_nodes; ++node) add(grid.node_keys[node], grid.points[node]);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) add(grid.cell_keys[cell], grid.centres[cell]);
  return print.text();
}

std::string bed_change_fingerprint(const Grid &grid, const Problem &problem, double time) {
  Fingerprint print;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    try {
      print.add(grid.cell_keys[cell], problem.bed_change(grid.centres[cell], time), height_round_off);
    } catch (const InputError &) {
      // As for the bed, the data may have a gap where the scheme does not need them.
    }
  }
  return print.text();
}

bool agree(const std::string &one, const std::string &other) {
  const std::size_t at = one.rfind(label);
  if (one == other || at == std::string::npos) return one == other;
  const std::size_t start = at + label.size();
  if (other.compare(0, start, one, 0, start) != 0) return false;
  const auto value = [&](const std::string &text) { return to_number(text.substr(start)).value_or(not_a_number); };
  return std::abs(value(one) - value(other)) <= 1;
}

} // namespace shoal
