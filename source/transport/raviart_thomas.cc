#include <shoal/transport/raviart_thomas.h>

namespace shoal {

std::array<double, std::size_t{max_vertices} * max_vertices> raviart_thomas_mass(const Grid &grid, Index cell) {
  const CellMap map(grid, cell);
  constexpr double low = 0.21132486540518713;
  constexpr std::array<Vec2, 4> gauss{{{low, low}, {1 - low, low}, {low, 1 - low}, {1 - low, 1 - low}}};
  constexpr std::array<Vec2, 3> midpoints{{{0.5, 0}, {0.5, 0.5}, {0, 0.5}}};
  const Index corners = map.is_triangle() ? 3 : 4;
  std::array<std::array<double, 4>, 4> whole{};
  for (Index q = 0; q < corners; ++q) {
    const auto [s, t] = map.is_triangle() ? midpoints[q] : gauss[q];
    const auto unit = map.is_triangle() ? std::array<Vec2, 4>{{{s, t - 1}, {s, t}, {s - 1, t}}}
                                        : std::array<Vec2, 4>{{{0, t - 1}, {s, 0}, {0, t}, {s - 1, 0}}};
    // Piola's map: psi = J unit / det J.
    const auto [a, b] = map.tangents({s, t});
    const double weight = (map.is_triangle() ? 1. / 6 : 0.25) / cross(a, b);
    for (Index i = 0; i < corners; ++i)
      for (Index j = 0; j < corners; ++j)
        whole[i][j] += weight * dot(unit[i].x * a + unit[i].y * b, unit[j].x * a + unit[j].y * b);
  }
  const Index n = grid.cell_nodes[cell].size();
  std::array<Index, max_vertices> edge{};
  for (Index k = 1; k < n; ++k) edge[k] = edge[k - 1] + 1 - (grid.hanging[cell] >> k & 1U);
  std::array<double, std::size_t{max_vertices} * max_vertices> mass{};
  for (Index i = 0; i < n; ++i)
    for (Index j = 0; j < n; ++j) {
      const bool halves = edge[i] == edge[j] && std::count(edge.begin(), edge.begin() + n, edge[i]) == 2;
      mass[i * n + j] = whole[edge[i]][edge[j]] * (!halves ? 1 : i == j ? 1.5 : 0.5);
    }
  return mass;
}

} // namespace shoal
