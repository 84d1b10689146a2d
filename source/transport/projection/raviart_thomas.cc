#include "transport/projection/raviart_thomas.h"
#include "fem/elements.h"

namespace shoal {
namespace {

/// On the unit cell, each with a flux of 1 out through its edge.
std::array<Vec2, 4> unit_functions(bool is_triangle, Vec2 unit) {
  const auto [s, t] = unit;
  return is_triangle ? std::array<Vec2, 4>{{{s, t - 1}, {s, t}, {s - 1, t}}}
                     : std::array<Vec2, 4>{{{0, t - 1}, {s, 0}, {0, t}, {s - 1, 0}}};
}

/// The edge of the cell that each of its faces lies on.
std::array<Index, max_vertices> edges_of_faces(const Grid &grid, Index cell) {
  std::array<Index, max_vertices> edge{};
  for (Index k = 1; k < grid.cell_nodes[cell].size(); ++k) edge[k] = edge[k - 1] + 1 - (grid.hanging[cell] >> k & 1U);
  return edge;
}

} // namespace

std::array<double, std::size_t{max_vertices} * max_vertices> raviart_thomas_mass(const Grid &grid, Index cell) {
  const CellMap map(grid, cell);
  // (1 - 1 / sqrt 3) / 2, the first of Gauss's two points.
  constexpr double low = 0.21132486540518713;
  constexpr std::array<Vec2, 4> gauss{{{low, low}, {1 - low, low}, {low, 1 - low}, {1 - low, 1 - low}}};
  constexpr std::array<Vec2, 3> midpoints{{{0.5, 0}, {0.5, 0.5}, {0, 0.5}}};
  const Index corners = map.is_triangle() ? 3 : 4;
  std::array<std::array<double, 4>, 4> whole{};
  for (Index q = 0; q < corners; ++q) {
    const Vec2 at = map.is_triangle() ? midpoints[q] : gauss[q];
    const auto unit = unit_functions(map.is_triangle(), at);
    // Piola's map: psi = J unit / det J.
    const auto [a, b] = map.tangents(at);
    const double weight = (map.is_triangle() ? 1. / 6 : 0.25) / cross(a, b);
    for (Index i = 0; i < corners; ++i)
      for (Index j = 0; j < corners; ++j)
        whole[i][j] += weight * dot(unit[i].x * a + unit[i].y * b, unit[j].x * a + unit[j].y * b);
  }
  const Index n = grid.cell_nodes[cell].size();
  const auto edge = edges_of_faces(grid, cell);
  std::array<double, std::size_t{max_vertices} * max_vertices> mass{};
  for (Index i = 0; i < n; ++i)
    for (Index j = 0; j < n; ++j) {
      const bool halves = edge[i] == edge[j] && std::count(edge.begin(), edge.begin() + n, edge[i]) == 2;
      mass[i * n + j] = whole[edge[i]][edge[j]] * (!halves ? 1 : i == j ? 1.5 : 0.5);
    }
  return mass;
}

double raviart_thomas_miss(const Grid &grid, Index cell, const std::vector<double> &face_volumes,
                           const std::function<Vec2(Vec2)> &other) {
  static const std::array<Quadrature, 2> rules{Quadrature(false, 3), Quadrature(true, 3)};
  const CellMap map(grid, cell);
  const Quadrature &rule = rules[map.is_triangle() ? 1 : 0];
  const auto faces = grid.cell_faces(cell);
  const auto edge = edges_of_faces(grid, cell);
  double sum = 0;
  for (std::size_t q = 0; q < rule.points.size(); ++q) {
    const auto functions = unit_functions(map.is_triangle(), rule.points[q]);
    Vec2 unit;
    for (Index k = 0; k < faces.size(); ++k)
      unit += grid.outward(cell, faces[k]) * face_volumes[faces[k]] * functions[edge[k]];
    const auto [a, b] = map.tangents(rule.points[q]);
    const Vec2 miss = (unit.x * a + unit.y * b) / cross(a, b) - other(map.point(rule.points[q]));
    sum += rule.weights[q] * cross(a, b) * dot(miss, miss);
  }
  return sum;
}

} // namespace shoal
