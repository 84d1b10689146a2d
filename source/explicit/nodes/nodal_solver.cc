#include <shoal/explicit/cell_geometry.h>
#include <shoal/explicit/nodal_solver.h>

namespace shoal {
namespace {

/// The sum of share(k) times the ring's k-th node. Differences from the first keep a level surface exactly level.
template <typename Share>
Water mean_over(const std::vector<Water> &nodes, std::span<const Index> ring, const Share &share) {
  const Water &first = nodes[ring[0]];
  Water rise = share(1) * (nodes[ring[1]] - first) + share(2) * (nodes[ring[2]] - first);
  for (Index k = 3; k < ring.size(); ++k) rise += share(k) * (nodes[ring[k]] - first);
  return first + rise;
}

} // namespace

NodalSolver::NodalSolver(const SolverSetup &setup)
    : FlatSolver(setup, setup.grid.points), nodes(grid.n_nodes()), means(grid.n_cells()) {
  for (Index node = 0; node < grid.n_nodes(); ++node) beds[node] = problem.node_bed(grid, node);
  if (problem.has_levees()) find_own_sides();
  if (grid.cell_nodes.entries.size() != 3 * std::size_t{grid.n_cells()}) find_vertex_shares();
}

NodalSolver::NodalSolver(const SolverSetup &setup, bool with_walls) : NodalSolver(setup) {
  boundary = BoundaryPoints::at_nodes(grid, problem, with_walls);
}

void NodalSolver::find_vertex_shares() {
  vertex_shares.assign(grid.cell_nodes.entries.size(), 0);
  for (Index cell = 0; cell < grid.n_cells(); ++cell) {
    const auto ring = grid.cell_nodes[cell];
    const CellTriangles parts = triangles_of(grid, cell);
    double *shares = &vertex_shares[grid.cell_nodes.start[cell]];
    double total = 0;
    for (Index t = 0; t < parts.count; ++t) {
      const auto &corner = parts.corners[t];
      const double area = cross(grid.vertex(cell, ring[corner[1]]) - grid.vertex(cell, ring[corner[0]]),
                                grid.vertex(cell, ring[corner[2]]) - grid.vertex(cell, ring[corner[0]]));
      for (const auto k : corner) shares[k] += area;
      total += 3 * area;
    }
    for (Index k = 0; k < ring.size(); ++k) shares[k] /= total;
  }
}

void NodalSolver::find_own_sides() {
  own_sides = grid.points;
  // The cell of the lowest key decides, on any ranks.
  std::vector<Key> lowest(grid.n_nodes(), std::numeric_limits<Key>::max());
  for (const Grid::Face &face : grid.faces)
    for (const Index node : face.nodes)
      if (const Index cell = face.cells[0];
          is_levee(problem.weirs, face.tag.weir) && grid.cell_keys[cell] < lowest[node]) {
        lowest[node] = grid.cell_keys[cell];
        own_sides[node] = grid.centres[cell];
      }
  grid.node_exchange.update(own_sides);
}

void NodalSolver::refresh_nodes() {
  show_nodes();
  grid.node_exchange.update(nodes);
}

const std::vector<Water> &NodalSolver::observe() {
  refresh_nodes();
  // Triangles alone need no table, and their loop unrolls.
  if (vertex_shares.empty()) {
    const Index *ring = grid.cell_nodes.entries.data();
    for (Water &mean : means) {
      mean = mean_over(nodes, {ring, 3}, [](Index) { return 1. / 3; });
      ring += 3;
    }
  } else {
    for (Index cell = 0; cell < grid.n_cells(); ++cell) {
      const auto ring = grid.cell_nodes[cell];
      means[cell] = mean_over(nodes, {ring.begin(), ring.end()}, [&](Index k) { return vertex_share(cell, k); });
    }
  }
  return means;
}

Water NodalSolver::value(Index cell, Vec2 point) const {
  const auto ring = grid.cell_nodes[cell];
  if (ring.size() == 4) {
    const Vec2 unit = CellMap(grid, cell).unit_point(point);
    const Water lower = nodes[ring[0]] + unit.x * (nodes[ring[1]] - nodes[ring[0]]);
    return lower + unit.y * (nodes[ring[3]] + unit.x * (nodes[ring[2]] - nodes[ring[3]]) - lower);
  }
  const CellTriangles parts = triangles_of(grid, cell);
  Water result;
  double innermost = -infinity;
  for (Index t = 0; t < parts.count; ++t) {
    const auto at = [&](Index k) { return ring[parts.corners[t][k]]; };
    const Vec2 a = grid.vertex(cell, at(1)) - grid.vertex(cell, at(0));
    const Vec2 b = grid.vertex(cell, at(2)) - grid.vertex(cell, at(0));
    const Vec2 unit =
        Vec2{cross(point - grid.vertex(cell, at(0)), b), cross(a, point - grid.vertex(cell, at(0)))} / cross(a, b);
    if (const double inside = std::min({unit.x, unit.y, 1 - unit.x - unit.y}); inside > innermost) {
      innermost = inside;
      result = nodes[at(0)] + unit.x * (nodes[at(1)] - nodes[at(0)]) + unit.y * (nodes[at(2)] - nodes[at(0)]);
    }
  }
  return result;
}

void NodalSolver::add_inner_face_volumes(double step, std::vector<double> &volumes) {
  for (auto face = static_cast<Index>(face_normals.size()); face < grid.n_near_faces; ++face)
    face_normals.push_back(grid.faces[face].tag.boundary < 0 ? grid.face_normal(face) : Vec2{});
  for (Index face = 0; face < grid.n_near_faces; ++face)
    volumes[face] += step / 2 *
                     dot(face_normals[face],
                         nodes[grid.faces[face].nodes[0]].discharge + nodes[grid.faces[face].nodes[1]].discharge);
}

double NodalSolver::incoming_rate() const {
  double rate = 0;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    if (incoming[cell] > 0) rate = std::max(rate, incoming[cell] / cell_size(grid, cell));
  return rate;
}

} // namespace shoal
