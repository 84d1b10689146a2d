#include <shoal/schemes/gwce/galerkin/function_space.h>

namespace shoal::gwce {
namespace {

bool has_triangles(const Grid &grid) { return mpi::any(grid.n_cells() > 0 && grid.cell_nodes[0].size() == 3); }

} // namespace

FunctionSpace::FunctionSpace(const Grid &grid, const Problem &problem, int degree)
    : degree(degree), element(has_triangles(grid), degree), per_cell(element.support_points.size()),
      quadrature(has_triangles(grid), degree + 1) {
  number(grid, problem);
  exchange = exchange_for(1);
  std::vector<Vec2> unit_gradients;
  for (const Vec2 unit : quadrature.points)
    for (Index i = 0; i < per_cell; ++i) {
      values.push_back(element.value(i, unit));
      unit_gradients.push_back(element.gradient(i, unit));
    }
  for (Index cell = 0; cell < grid.n_cells(); ++cell) {
    const CellMap map(grid, cell);
    for (Index q = 0; q < samples_per_cell(); ++q) {
      const auto [a, b] = map.tangents(quadrature.points[q]);
      places.push_back(map.point(quadrature.points[q]));
      weights.push_back(quadrature.weights[q] * cross(a, b));
      for (Index i = 0; i < per_cell; ++i) {
        const Vec2 unit = unit_gradients[q * per_cell + i];
        gradients.push_back(turn_left(unit.y * a - unit.x * b) / cross(a, b));
      }
    }
  }
}

void FunctionSpace::number(const Grid &grid, const Problem &problem) {
  const auto add = [&](Vec2 point, Key key, bool is_owned, double linear_bed) {
    points.push_back(point);
    keys.push_back(key);
    owned.push_back(is_owned);
    beds.push_back(problem.bed ? problem.bed->checked(point) : linear_bed);
  };
  for (Index node = 0; node < grid.n_nodes(); ++node)
    add(grid.points[node], grid.node_keys[node], node < grid.n_owned_nodes, problem.node_bed(grid, node));
  for (Index f = 0; f < grid.faces.size(); ++f) {
    const Grid::Face &face = grid.faces[f];
    if (face.tag.boundary >= 0)
      edges.push_back({f,
                       face.tag.boundary,
                       grid.face_normal(f) / norm(grid.face_normal(f)),
                       norm(grid.face_normal(f)),
                       {face.nodes[0], face.nodes[1]}});
    if (degree == 1) continue;
    if (face.tag.boundary >= 0) edges.back().dofs.push_back(size());
    add(grid.face_centre(f), grid.face_key(f), grid.owns_face(f), (beds[face.nodes[0]] + beds[face.nodes[1]]) / 2);
  }
  for (Index cell = 0; cell < grid.n_cells(); ++cell) {
    const auto ring = grid.cell_nodes[cell];
    const std::array<Vec2, 4> corners{{{0, 0}, {1, 0}, {ring.size() == 3 ? 0. : 1., 1}, {0, 1}}};
    for (const Vec2 unit : element.support_points) {
      Index dof = no_index;
      for (Index k = 0; k < ring.size(); ++k) {
        if (norm(unit - corners[k]) < 1e-9) dof = ring[k];
        if (norm(2 * unit - corners[k] - corners[(k + 1) % ring.size()]) < 1e-9)
          dof = grid.n_nodes() + grid.cell_faces(cell)[k];
      }
      cell_dofs.push_back(dof == no_index ? size() : dof);
      if (dof == no_index)
        add(CellMap(grid, cell).point(unit), grid.cell_keys[cell], cell < grid.n_owned_cells,
            problem.cell_bed(grid, cell));
    }
  }
}

Exchange FunctionSpace::exchange_for(Index width) const {
  std::vector<Exchange::Item> offered;
  std::vector<Exchange::Item> wanted;
  for (Index i = 0; i < size(); ++i)
    for (Index k = 0; k < width; ++k) (owned[i] ? offered : wanted).push_back({keys[i] + k, width * i + k});
  return {offered, wanted};
}

std::vector<LinearSolver::Entry> FunctionSpace::matrix(double mass, bool lumped,
                                                       const std::function<double(const Sample &)> &stiffness) const {
  std::vector<LinearSolver::Entry> entries;
  for (Index q = 0; q < n_samples(); ++q) {
    const Sample s = sample(q);
    for (Index k = 0; k < per_cell * per_cell && q % samples_per_cell() == 0; ++k)
      entries.push_back({s.dofs[k / per_cell], s.dofs[k % per_cell], 0});
    LinearSolver::Entry *block = &entries[entries.size() - std::size_t{per_cell} * per_cell];
    const double coefficient = stiffness(s);
    for (Index a = 0; a < per_cell; ++a)
      for (Index b = 0; b < per_cell; ++b) {
        block[a * per_cell + (lumped ? a : b)].value += s.weight * mass * s.values[a] * s.values[b];
        block[a * per_cell + b].value += s.weight * coefficient * dot(s.gradients[a], s.gradients[b]);
      }
  }
  return entries;
}

double FunctionSpace::edge_shape(Index k, double s) const {
  if (k == 2) return 4 * s * (1 - s);
  const double linear = k == 0 ? 1 - s : s;
  return degree == 1 ? linear : linear * (2 * linear - 1);
}

double FunctionSpace::edge_mass(Index a, Index b) const {
  double sum = 0;
  for (const auto &[s, weight] : edge_quadrature) sum += weight * edge_shape(a, s) * edge_shape(b, s);
  return sum;
}

} // namespace shoal::gwce
