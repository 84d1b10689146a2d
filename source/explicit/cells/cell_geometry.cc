#include <shoal/explicit/cell_geometry.h>
#include <shoal/physics/problem.h>

namespace shoal {
namespace {

/// Neighbours lie along one line if the determinant of their normal equations is below this part of its squared trace.
constexpr double least_spread = 1e-3;
/// A cell is on a shore if a neighbour has less than this part of its depth.
constexpr double shore_part = 0.1;
/// A later ear must be better shaped by this much, so that round-off does not choose among equal ones.
constexpr double better_shape = 1e-6;

std::array<Vec2, 4> corners_of(const Grid &grid, Index cell) {
  std::array<Vec2, 4> corners;
  const auto ring = grid.cell_nodes[cell];
  for (Index k = 0, count = 0; k < ring.size(); ++k)
    if ((grid.hanging[cell] >> k & 1U) == 0) corners[count++] = grid.vertex(cell, ring[k]);
  return corners;
}

} // namespace

double cell_size(const Grid &grid, Index cell) {
  const Index n = grid.n_corners(cell);
  const auto corners = corners_of(grid, cell);
  const Vec2 scale = grid.metric.scale(grid.centres[cell]);
  double longest = 0;
  for (Index k = 0, before = n - 1; k < n; before = k++) {
    const Vec2 edge = scaled(corners[k] - corners[before], scale);
    longest = std::max(longest, dot(edge, edge));
  }
  return (n == 3 ? 2 : 1) * grid.areas[cell] / std::sqrt(longest);
}

CellMap::CellMap(const Grid &grid, Index cell)
    : triangle(grid.n_corners(cell) == 3), scale(grid.metric.scale(grid.centres[cell])) {
  const auto corners = corners_of(grid, cell);
  origin = corners[0];
  along = corners[1] - origin;
  across = corners[triangle ? 2 : 3] - origin;
  if (!triangle) twist = corners[2] - origin - along - across;
}

// Newton's method, of which a triangle needs one step.
Vec2 CellMap::unit_point(Vec2 point) const {
  Vec2 unit{0.5, 0.5};
  for (int iteration = 0; iteration < 20; ++iteration) {
    const Vec2 a = along + unit.y * twist;
    const Vec2 b = across + unit.x * twist;
    const Vec2 miss = point - origin - (unit.x * a + unit.y * across);
    const Vec2 change = Vec2{cross(miss, b), cross(a, miss)} / cross(a, b);
    unit += change;
    if (triangle || dot(change, change) < 1e-20) break;
  }
  return unit;
}

CellTriangles triangles_of(const Grid &grid, Index cell) {
  const auto ring = grid.cell_nodes[cell];
  if (ring.size() == 3) return {{{{0, 1, 2}}}, 1, 1};
  if (ring.size() == 4) return {{{{0, 1, 3}, {1, 2, 0}, {2, 3, 1}, {3, 0, 2}}}, 4, 0.5};

  // Cut off the best-shaped ear until nothing is left.
  CellTriangles result{};
  std::array<std::uint8_t, max_vertices> left{0, 1, 2, 3, 4, 5, 6, 7};
  for (Index n = ring.size(); n >= 3; --n) {
    const auto shape = [&](Index k) {
      const Vec2 tip = grid.vertex(cell, ring[left[k % n]]);
      const Vec2 a = grid.vertex(cell, ring[left[(k + 1) % n]]) - tip;
      const Vec2 b = grid.vertex(cell, ring[left[(k + n - 1) % n]]) - tip;
      return cross(a, b) / (dot(a, a) + dot(b, b) + dot(a - b, a - b));
    };
    Index best = 0;
    double best_shape = -infinity;
    for (Index k = 0; k < n; ++k)
      if (const double own = n == 4 ? std::min(shape(k), shape(k + 2)) : shape(k); own > best_shape + better_shape) {
        best_shape = own;
        best = k;
      }
    result.corners[result.count++] = {left[best], left[(best + 1) % n], left[(best + n - 1) % n]};
    std::copy(left.begin() + best + 1, left.end(), left.begin() + best);
  }
  return result;
}

std::array<Vec2, max_vertices> gradient_weights(const Grid &grid, Index cell) {
  const auto faces = grid.cell_faces(cell);
  std::array<Index, max_vertices> others{};
  std::transform(faces.begin(), faces.end(), others.begin(), [&](Index face) { return grid.neighbour(cell, face); });
  return gradient_weights(grid, cell, {others.data(), faces.size()});
}

std::array<Vec2, max_vertices> gradient_weights(const Grid &grid, Index cell, std::span<const Index> others) {
  std::array<Vec2, max_vertices> weights{};
  double xx = 0;
  double xy = 0;
  double yy = 0;
  for (Index k = 0; k < others.size(); ++k)
    if (const Index other = others[k]; other != no_index) {
      const Vec2 d = grid.offset(cell, grid.centres[other]);
      weights[k] = d / dot(d, d);
      xx += weights[k].x * d.x;
      xy += weights[k].x * d.y;
      yy += weights[k].y * d.y;
    }
  const double trace = xx + yy;
  const double determinant = xx * yy - xy * xy;
  if (trace == 0) return weights;
  const bool spans_plane = determinant > least_spread * trace * trace;
  for (Index k = 0; k < others.size(); ++k) {
    const Vec2 w = weights[k];
    weights[k] = spans_plane ? Vec2{yy * w.x - xy * w.y, xx * w.y - xy * w.x} / determinant : w / trace;
  }
  return weights;
}

std::vector<Vec2> gradient_table(const Grid &grid) {
  std::vector<Vec2> table(grid.cell_nodes.start[grid.n_owned_cells]);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    std::copy_n(gradient_weights(grid, cell).begin(), grid.cell_nodes[cell].size(),
                &table[grid.cell_nodes.start[cell]]);
  return table;
}

double limiter_slack(const Grid &grid, Index cell, double extent) {
  double farthest = 0;
  for (const Index face : grid.cell_faces(cell))
    if (const Index other = grid.neighbour(cell, face); other != no_index)
      farthest =
          std::max(farthest, dot(grid.offset(cell, grid.centres[other]), grid.offset(cell, grid.centres[other])));
  return 4 * farthest / square(extent);
}

Water reconstructed_water(const Grid &grid, const Problem &problem, const std::vector<Water> &means, Index cell,
                          Vec2 point) {
  Water water = means[cell];
  if (water.depth <= 0) return water;
  const auto faces = grid.cell_faces(cell);
  const bool on_shore = std::any_of(faces.begin(), faces.end(), [&](Index face) {
    return grid.neighbour(cell, face) != no_index && means[grid.neighbour(cell, face)].depth < shore_part * water.depth;
  });
  const double slack = on_shore ? 0 : water.depth * limiter_slack(grid, cell, problem.extent());
  const double celerity = std::sqrt(problem.equations.gravity * water.depth);
  const auto weights = gradient_weights(grid, cell);
  const Vec2 offset = grid.offset(cell, point);
  const auto rise = [&](double scale, const auto &part) {
    return dot(offset, limited_gradient(
                           grid, cell, weights, [&](Index i) { return part(means[i]); }, scale * slack));
  };
  // A dry bank is no part of the surface.
  water +=
      {rise(1,
            [&](const Water &w) {
              return w.depth > Water::negligible_depth ? w.elevation : std::min(w.elevation, means[cell].elevation);
            }),
       rise(1, [](const Water &w) { return w.depth; }),
       {rise(celerity, [](const Water &w) { return w.discharge.x; }),
        rise(celerity, [](const Water &w) { return w.discharge.y; })}};
  // Near a shore the mean is the safer value.
  return water.depth > means[cell].depth / 2 ? water : means[cell];
}

} // namespace shoal
