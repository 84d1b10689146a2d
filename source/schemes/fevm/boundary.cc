#include "schemes/fevm/boundary.h"
#include "base/tolerances.h"
#include "physics/boundaries/closure.h"

namespace shoal::fevm {

using Kind = Prescription::Kind;

namespace {

/// Of a node's water in a stage, by the boundary.
constexpr double usable_part = 1 - greatest_loss;

} // namespace

Boundary::Boundary(const Grid &grid, const Problem &problem, Ledger &ledger, BoundaryPoints &at_nodes,
                   std::vector<Pair> triangles_at)
    : at_nodes(at_nodes), grid(grid), ledger(ledger), triangles_at(std::move(triangles_at)),
      available(grid.n_owned_nodes) {
  std::vector<BoundaryPoints::Point> edges = BoundaryPoints::at_faces(grid, problem).points;
  std::erase_if(edges, [&](const auto &point) { return is_wall(problem, point.boundary); });
  at_edges = BoundaryPoints(problem, edges);
}

Boundary::Crossing Boundary::crossing(const Tables &tables, const BoundaryPoints &points, Index p) const {
  const Water &inside = points.inside[p];
  const Prescription &given = points.prescribed[p];
  const Vec2 normal = points.points[p].site.normal;
  const Closure closure = closure_of(tables.equations, inside, normal, given);
  Crossing own{closure.discharge, closure.velocity,
               closure.is(Kind::level) || closure.is(Kind::state) || closure.is(Kind::exact)};
  if (own.holds_level && closure.discharge >= 0) own.outflow = dot(inside.discharge, normal);
  if (!tables.as_published) return own;
  // The paper's (26) has the depth at the edge, and it imposes a supercritical stream by its fluxes alone.
  if (closure.is(Kind::flux) && own.outflow < 0)
    own.velocity += (own.outflow / tables.equations.flow_depth(inside) - dot(own.velocity, normal)) * normal;
  if (given.kind == Kind::state && closure.is(Kind::state)) own.holds_level = false;
  return own;
}

void Boundary::add_inflow(Tables &tables, Index p, double inflow, double weight) {
  tables.balance.net[at_nodes.points[p].owner] += inflow;
  ledger.record_outflow(at_nodes, p, -weight * inflow);
}

Water Boundary::water_at(const Tables &tables, Index node, Index t) const {
  double mean = 0;
  for (const auto &corner : tables.triangles.nodes) mean += tables.surface[corner[t]].depth / 3;
  return {tables.depth[node] + tables.bed[node] + tables.datum, tables.depth[node],
          (mean > least_divisor ? tables.surface[node].depth / mean : 0) *
              Vec2{tables.discharge_x[t], tables.discharge_y[t]}};
}

void Boundary::move_momentum(Tables &tables, Index side, double time, Interval step) {
  const auto discharge = [&](Index t) { return Vec2{tables.discharge_x[t], tables.discharge_y[t]}; };
  for (Index p = 0; p < at_edges.size(); ++p) {
    const auto [first, second] = grid.faces[at_edges.points[p].face].nodes;
    const Index t = triangles_at[at_edges.points[p].face][side];
    at_edges.inside[p] = 0.5 * (water_at(tables, first, t) + water_at(tables, second, t));
    // The paper's momentum flux is the triangle's discharge over the edge's depth.
    if (tables.as_published || norm(at_edges.inside[p].discharge) > 0.5 * norm(discharge(t)))
      at_edges.inside[p].discharge = discharge(t);
  }
  at_edges.prescribe(time, step);
  for (Index p = 0; p < at_edges.size(); ++p) {
    const Index t = triangles_at[at_edges.points[p].face][side];
    // A triangle that set the momentum of its own inflow would feed a jet, so its neighbours set it.
    if (Water &inside = at_edges.inside[p];
        !tables.as_published && dot(inside.discharge, at_edges.points[p].site.normal) < 0) {
      Vec2 sum;
      for (Index k = 0; k < 3; ++k)
        sum += tables.inner[k][t] / 2 *
               (discharge(tables.beyond[k][t]) +
                discharge((tables.also_beyond[k].empty() ? tables.beyond : tables.also_beyond)[k][t]));
      sum = sum / std::max(1.F, tables.inner[0][t] + tables.inner[1][t] + tables.inner[2][t]);
      if (norm(sum) < norm(inside.discharge)) inside.discharge = sum;
    }
    const Crossing own = crossing(tables, at_edges, p);
    const Vec2 lost =
        (tables.also_beyond[0].empty() ? 1 : 0.5) * at_edges.points[p].site.length * own.outflow * own.velocity;
    tables.gain_x[t] -= lost.x;
    tables.gain_y[t] -= lost.y;
  }
}

void Boundary::add_fluxes(Tables &tables, const Stage &stage, double time, double step) {
  grid.node_exchange.update(tables.depth);
  for (Index side = 0; side < (tables.also_beyond[0].empty() ? 1U : 2U) && tables.equations.advection; ++side)
    move_momentum(tables, side, time + stage.start * step, {time, time + step});

  for (Index p = 0; p < at_nodes.size(); ++p) {
    const Index node = at_nodes.points[p].owner;
    const auto [one, other] = triangles_at[at_nodes.points[p].face];
    at_nodes.inside[p] = 0.5 * (water_at(tables, node, one) + water_at(tables, node, other));
    available[node] = tables.equations.finite_amplitude && !tables.as_published
                          ? usable_part * tables.mass[node] * tables.depth[node]
                          : infinity;
  }
  at_nodes.prescribe(time + stage.start * step, {time, time + step});
  held.clear();
  for (Index p = 0; p < at_nodes.size(); ++p) {
    const Index node = at_nodes.points[p].owner;
    const Crossing own = crossing(tables, at_nodes, p);
    const double volume =
        own.holds_level ? 0 : std::min(step * at_nodes.points[p].site.length * own.outflow, available[node]);
    if (own.holds_level) held.push_back({p, node, 0});
    available[node] -= std::max(volume, 0.);
    add_inflow(tables, p, -volume, stage.weight);
  }
  // The stage's blend with the start of the step must land on the level.
  at_nodes.prescribe(time + stage.end * step);
  for (auto &[p, node, change] : held) {
    const double wanted =
        (at_nodes.prescribed[p].elevation - at_nodes.points[p].site.bed - stage.kept * tables.start_depth[node]) /
        (1 - stage.kept);
    change = (tables.equations.finite_amplitude ? std::max(wanted, 0.) : wanted) - tables.depth[node];
  }
}

double Boundary::drain_rate(const Tables &tables) {
  for (const BoundaryPoints::Point &point : at_nodes.points) available[point.owner] = 0;
  double most = 0;
  for (const auto &[site, number, face, node] : at_nodes.points)
    for (const Index t : triangles_at[face]) {
      available[node] +=
          site.length / 2 * std::max(dot(tables.equations.velocity(water_at(tables, node, t)), site.normal), 0.);
      most = std::max(most, available[node] / (usable_part * tables.mass[node]));
    }
  return tables.equations.finite_amplitude && !tables.as_published ? most : 0;
}

void Boundary::hold_levels(Tables &tables, const Stage &stage) {
  // A node's last point takes what its others have left.
  for (const Held &own : held) available[own.node] = 0;
  for (const Held &own : held) available[own.node] += at_nodes.points[own.point].site.length;
  for (const auto &[p, node, change] : held) {
    const double length = at_nodes.points[p].site.length;
    add_inflow(tables, p,
               std::min(1., length / available[node]) * (tables.mass[node] * change - tables.balance.net[node]),
               stage.weight);
    available[node] -= length;
  }
}

} // namespace shoal::fevm
