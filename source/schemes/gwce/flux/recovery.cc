#include "schemes/gwce/flux/recovery.h"
#include "base/dense.h"

namespace shoal::gwce {
namespace {

std::array<double, 3> quadratics(Vec2 d) { return {d.x * d.x / 2, d.x * d.y, d.y * d.y / 2}; }

void find_ring(const FluxLayout &tables, Index node, std::vector<Index> &ring) {
  ring.clear();
  for (const Index entry : tables.balance.triangles_at(node))
    for (const auto &corner : tables.triangles.nodes)
      if (const Index other = corner[entry / 4]; other != node && std::count(ring.begin(), ring.end(), other) == 0)
        ring.push_back(other);
}

/// The mean slope, round a node, of the three quadratics that are flat there. `offset` is that of another node.
template <typename Offset>
std::array<Vec2, 3> slope_errors(const FluxLayout &tables, Index node, const Offset &offset) {
  std::array<Vec2, 3> errors{};
  for (const Index entry : tables.balance.triangles_at(node))
    for (Index k = 0, t = entry / 4; k < 3; ++k)
      for (Index m = 0; m < 3; ++m)
        errors[m] += tables.triangles.weight[t] / tables.mass[node] *
                     quadratics(offset(tables.triangles.nodes[k][t]))[m] * tables.triangles.gradient(t, k);
  return errors;
}

} // namespace

VelocityRecovery::VelocityRecovery(const Grid &grid, const FluxLayout &tables)
    : corrections(tables.mass.size()), tables(tables), curvatures(tables.mass.size()) {
  std::vector<Vec2> points(tables.mass.size());
  for (Index node = 0; node < grid.n_nodes(); ++node) points[tables.position[node]] = grid.points[node];
  std::vector<bool> is_on_boundary(points.size());
  for (const Grid::Face &face : grid.faces)
    if (face.tag.boundary >= 0) is_on_boundary[tables.position[face.nodes[0]]] = true;
  std::vector<Index> ring;
  // Five neighbours give a quadratic, and a sixth steadies it.
  const auto can_fit = [&](Index i) { return !is_on_boundary[i] && ring.size() >= 6; };

  Column borrows(points.size(), 0);
  // Of the squared errors over the node's area: below it, they are round-off.
  constexpr double even_part = 1e-12;
  std::vector<bool> is_uneven(points.size());
  for (Index i = 0; i < points.size(); ++i) {
    if (tables.mass[i] == 0) continue;
    const auto errors =
        slope_errors(tables, i, [&](Index j) { return grid.metric.displacement(points[i], points[j]); });
    if (dot(errors[0], errors[0]) + 2 * dot(errors[1], errors[1]) + dot(errors[2], errors[2]) <
        even_part * tables.mass[i])
      continue;
    is_uneven[i] = true;
    find_ring(tables, i, ring);
    const auto first = static_cast<Index>(lenders.size());
    if (can_fit(i)) lenders.push_back(i);
    else lenders.insert(lenders.end(), ring.begin(), ring.end());
    borrows[i] = can_fit(i) ? 0 : 1;
    uneven.push_back({i, errors, {first, static_cast<Index>(lenders.size())}});
  }
  tables.exchange.update(borrows);
  std::vector<Vec2> offsets;
  for (Index i = 0; i < points.size(); ++i) {
    if (tables.mass[i] == 0) continue;
    find_ring(tables, i, ring);
    if (!can_fit(i) ||
        (!is_uneven[i] && std::none_of(ring.begin(), ring.end(), [&](Index j) { return borrows[j] > 0; })))
      continue;
    offsets.clear();
    for (const Index j : ring) offsets.push_back(grid.metric.displacement(points[i], points[j]));
    add_fit(i, ring, offsets);
  }
}

void VelocityRecovery::add_fit(Index node, const std::vector<Index> &ring, const std::vector<Vec2> &offsets) {
  const double size = std::sqrt(tables.mass[node]);
  const auto basis = [&](Vec2 offset) {
    const auto [xx, xy, yy] = quadratics(offset / size);
    return std::array{xx, xy, yy, offset.x / size, offset.y / size};
  };
  // The normal equations. The first three rows of their inverse give the second derivatives.
  constexpr Index n = 5;
  std::array<double, std::size_t{n} * n> matrix{};
  for (const Vec2 offset : offsets)
    for (Index k = 0; k < n * n; ++k) matrix[k] += basis(offset)[k / n] * basis(offset)[k % n];
  if (!invert(matrix, n)) return;
  const auto first = static_cast<Index>(terms.size());
  for (std::size_t j = 0; j < ring.size(); ++j) {
    std::array<double, 3> weights{};
    for (Index k = 0; k < 3 * n; ++k) weights[k / n] += matrix[k] * basis(offsets[j])[k % n] / (size * size);
    terms.push_back({ring[j], weights});
  }
  fits.push_back({node, {first, static_cast<Index>(terms.size())}});
}

void VelocityRecovery::advance(const OpenBoundary &boundary, double step) {
  for (const Fit &fit : fits) {
    Curvature sum{};
    for (Index k = fit.terms.begin; k < fit.terms.end && tables.idle_mass[fit.node] == 0; ++k) {
      const double rise = tables.surface[terms[k].neighbour].level - tables.surface[fit.node].level;
      sum = {sum[0] + rise * terms[k].weights[0], sum[1] + rise * terms[k].weights[1],
             sum[2] + rise * terms[k].weights[2], 1};
    }
    curvatures[fit.node] = sum;
  }
  tables.exchange.update(curvatures);
  for (const auto &[i, errors, range] : uneven) {
    Vec2 miss;
    double count = 0;
    for (Index k = range.begin; k < range.end; ++k) {
      const Curvature &own = curvatures[lenders[k]];
      miss += own[0] * errors[0] + own[1] * errors[1] + own[2] * errors[2];
      count += own[3];
    }
    const Surface &water = tables.surface[i];
    const Forcing &forcing = tables.forcing;
    Vec2 &correction = corrections[i];
    if (tables.idle_mass[i] > 0 || count == 0) {
      correction = {};
      continue;
    }
    // Friction and rotation are implicit.
    const double diagonal = 1 + step * forcing.drag_rate(i, water.depth, norm(water.velocity));
    const double turn = step * Forcing::entry(forcing.coriolis, i);
    const Vec2 pushed = correction + step * tables.equations.gravity / count * miss;
    correction = (diagonal * pushed - turn * turn_left(pushed)) / (diagonal * diagonal + turn * turn);
  }
  boundary.remove_held(tables, corrections);
}

} // namespace shoal::gwce
