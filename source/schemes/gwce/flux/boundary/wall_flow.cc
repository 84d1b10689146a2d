#include "schemes/gwce/flux/boundary/wall_flow.h"

#include <shoal/physics/boundary_points.h>

#include <map>

namespace shoal::gwce {
namespace {

/// A wall is straight if it turns by less at a node [rad]. Its coordinates may have been rounded.
constexpr double least_turn = 1e-5;

} // namespace

WallFlow::WallFlow(const Grid &grid, const Problem &problem, const FluxLayout &tables) : nodes(tables.levels.size()) {
  if (!problem.equations.advection || problem.as_published || !tables.advects.empty()) return;
  std::multimap<Index, Index> ahead;
  std::multimap<Index, Index> behind;
  for (const Grid::Face &face : grid.faces)
    if (const int id = face.tag.boundary; id >= 0 && is_wall(problem, id) && !problem.boundaries.of(id).has_no_slip()) {
      ahead.emplace(face.nodes[0], face.nodes[1]);
      behind.emplace(face.nodes[1], face.nodes[0]);
    }
  const std::vector<int> levels = tables.node_levels();
  for (const auto &[node, next] : ahead) {
    if (node >= grid.n_owned_nodes || ahead.count(node) != 1 || behind.count(node) != 1) continue;
    const Index last = behind.find(node)->second;
    const Vec2 in = grid.metric.displacement(grid.points[last], grid.points[node]);
    const Vec2 out = grid.metric.displacement(grid.points[node], grid.points[next]);
    const bool is_straight = std::abs(cross(in, out)) < least_turn * dot(in, out);
    // A triangle with a longer step gives its impulse at other times.
    const auto has_longer_step = [&, level = levels[node]](Index entry) {
      return entry / 4 >= tables.levels[level].triangles.end;
    };
    if (!is_straight || std::ranges::any_of(tables.balance.triangles_at(tables.position[node]), has_longer_step))
      continue;
    nodes[levels[node]].push_back({tables.position[node], tables.position[last], tables.position[next],
                                   (in + out) / norm(in + out), norm(in + out)});
  }
}

void WallFlow::correct(FluxLayout &tables, int level, double kick) const {
  for (const Node &node : nodes[level]) {
    // Shores, steps in the bed and bores keep their own rules.
    const auto is_special = [&](Index entry) {
      return has_bit(tables.stepped, entry / 4) || has_bit(tables.rides, entry / 4);
    };
    if (tables.idle_mass[node.own] > 0 || std::ranges::any_of(tables.balance.triangles_at(node.own), is_special))
      continue;
    // Only the triangles' slope does no work on a wave, and only a current brings the viscosity that makes up for that.
    // So water that is nearly still keeps theirs, below a Froude number that shrinks with the cells.
    const Surface &own = tables.surface[node.own];
    const double least_speed = std::sqrt(tables.equations.gravity * own.depth) * node.length * tables.per_extent;
    const double part = std::min(norm(own.velocity) / least_speed, 1.);
    const Surface &ahead = tables.surface[node.ahead];
    const Surface &behind = tables.surface[node.behind];
    const double rise =
        tables.equations.gravity * (ahead.level - behind.level) +
        dot(ahead.velocity + behind.velocity, node.tangent) / 2 * dot(ahead.velocity - behind.velocity, node.tangent);
    Vec2 &impulse = tables.impulse[node.own].slope_and_advection;
    const double wanted = -kick * tables.mass[node.own] * rise / node.length;
    impulse += part * (wanted - dot(impulse, node.tangent)) * node.tangent;
    // The normal part of the artificial viscosity is only the stress that the wall bears, which P must not feel.
    Vec2 &viscous = tables.impulse[node.own].viscous;
    const Vec2 normal = turn_left(node.tangent);
    if (tables.viscosity.empty()) viscous -= part * dot(viscous, normal) * normal;
  }
}

} // namespace shoal::gwce
