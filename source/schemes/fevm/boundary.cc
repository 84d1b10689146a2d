#include <shoal/physics/boundary_flux.h>
#include <shoal/schemes/fevm/boundary.h>

namespace shoal::fevm {

using Kind = Prescription::Kind;

Boundary::Boundary(const Grid &grid, const Problem &problem, Ledger &ledger, std::vector<Index> triangle_of)
    : at_nodes(BoundaryPoints::at_nodes(grid, problem, false)), grid(grid), ledger(ledger),
      triangle_of(std::move(triangle_of)), available(grid.n_owned_nodes) {
  std::vector<BoundaryPoints::Point> edges = BoundaryPoints::at_faces(grid, problem).points;
  std::erase_if(edges, [&](const auto &point) { return is_wall(problem, point.boundary); });
  at_edges = BoundaryPoints(problem, edges);
}

Boundary::Crossing Boundary::crossing(const Tables &d, const BoundaryPoints &points, Index p) const {
  const double g = d.equations.gravity;
  const Water &inside = points.inside[p];
  const Prescription &given = points.prescribed[p];
  const Vec2 normal = points.points[p].site.normal;
  const double depth = std::max(d.equations.flow_depth(inside), 0.);
  const double c = std::sqrt(g * depth);
  const Vec2 velocity = d.equations.velocity(inside);
  const double leaving = dot(inside.discharge, normal);
  const double wanted = dot(given.discharge, normal);
  const double outer_depth = given.elevation - inside.bed();
  switch (regime_of(given, inside.bed(), normal, g)) {
  case Kind::wall:
  case Kind::flux:
    // Inflow is no faster than critical.
    return {wanted, wanted < 0 ? wanted / std::max({depth, std::cbrt(wanted * wanted / g), 1e-100}) * normal : velocity,
            false};
  case Kind::level:
    // A level holds back a supercritical stream only if it is above the sequent depth.
    return {leaving, leaving > 0 ? velocity : dot(velocity, normal) * normal,
            !d.equations.advection || leaving <= c * depth ||
                outer_depth * (outer_depth + depth) * g * depth > 2 * leaving * leaving};
  case Kind::state:
  case Kind::exact:
    return wanted < 0 && outer_depth > 0 ? Crossing{wanted, given.discharge / outer_depth, true}
                                         : Crossing{leaving, velocity, true};
  case Kind::radiating:
    return {wanted +
                (c + (d.equations.is_nonlinear() ? dot(velocity, normal) : 0)) * (inside.elevation - given.elevation),
            velocity, false};
  case Kind::outfall: return {std::max(leaving, c * depth), velocity, false};
  default: return {std::max(leaving, 0.), velocity, false};
  }
}

void Boundary::book(Tables &d, Index p, double inflow, double weight) {
  d.balance.net[at_nodes.points[p].owner] += inflow;
  ledger.inflow[at_nodes.points[p].boundary] += weight * inflow;
  at_nodes.outflow[p] -= weight * inflow;
}

void Boundary::add_fluxes(Tables &d, const Stage &stage, double time, double step) {
  const auto water_at = [&](Index node, Index face) {
    const Index t = triangle_of[face];
    const double mean = (d.surface[d.triangles.nodes[0][t]].depth + d.surface[d.triangles.nodes[1][t]].depth +
                         d.surface[d.triangles.nodes[2][t]].depth) /
                        3;
    return Water{d.depth[node] + d.bed[node] + d.datum, d.depth[node],
                 (mean > 1e-100 ? d.surface[node].depth / mean : 0) * Vec2{d.discharge_x[t], d.discharge_y[t]}};
  };
  grid.node_exchange.update(d.depth);
  for (Index p = 0; p < at_edges.size(); ++p) {
    const Index face = at_edges.points[p].face;
    at_edges.inside[p] = 0.5 * (water_at(grid.faces[face].nodes[0], face) + water_at(grid.faces[face].nodes[1], face));
    // The paper's momentum flux is the triangle's discharge over the edge's depth.
    if (const Index t = triangle_of[face];
        norm(at_edges.inside[p].discharge) > 0.5 * std::hypot(d.discharge_x[t], d.discharge_y[t]))
      at_edges.inside[p].discharge = {d.discharge_x[t], d.discharge_y[t]};
  }
  at_edges.prescribe(time + stage.start * step);
  for (Index p = 0; p < at_edges.size() && d.equations.advection; ++p) {
    // A triangle that set the momentum of its own inflow would feed a jet, so its neighbours set it.
    if (Water &inside = at_edges.inside[p]; dot(inside.discharge, at_edges.points[p].site.normal) < 0) {
      const Index t = triangle_of[at_edges.points[p].face];
      Vec2 sum;
      for (Index k = 0; k < 3; ++k)
        sum += d.inner[k][t] * Vec2{d.discharge_x[d.beyond[k][t]], d.discharge_y[d.beyond[k][t]]};
      sum = sum / std::max(1., d.inner[0][t] + d.inner[1][t] + d.inner[2][t]);
      if (norm(sum) < norm(inside.discharge)) inside.discharge = sum;
    }
    const Crossing own = crossing(d, at_edges, p);
    d.gain_x[triangle_of[at_edges.points[p].face]] -= at_edges.points[p].site.length * own.outflow * own.velocity.x;
    d.gain_y[triangle_of[at_edges.points[p].face]] -= at_edges.points[p].site.length * own.outflow * own.velocity.y;
  }

  for (Index p = 0; p < at_nodes.size(); ++p) {
    const Index node = at_nodes.points[p].owner;
    at_nodes.inside[p] = water_at(node, at_nodes.points[p].face);
    available[node] = d.equations.finite_amplitude ? 0.5 * d.mass[node] * d.depth[node] : infinity;
  }
  at_nodes.prescribe(time + stage.start * step);
  held.clear();
  for (Index p = 0; p < at_nodes.size(); ++p) {
    const Index node = at_nodes.points[p].owner;
    const Crossing own = crossing(d, at_nodes, p);
    const double volume =
        own.holds_level ? 0 : std::min(step * at_nodes.points[p].site.length * own.outflow, available[node]);
    if (own.holds_level) held.push_back({p, node, 0});
    available[node] -= std::max(volume, 0.);
    book(d, p, -volume, stage.weight);
  }
  // The stage's blend with the start of the step must land on the level.
  at_nodes.prescribe(time + stage.end * step);
  for (auto &[p, node, change] : held) {
    const double wanted =
        (at_nodes.prescribed[p].elevation - at_nodes.points[p].site.bed - stage.kept * d.start_depth[node]) /
        (1 - stage.kept);
    change = (d.equations.finite_amplitude ? std::max(wanted, 0.) : wanted) - d.depth[node];
  }
}

void Boundary::hold_levels(Tables &d, const Stage &stage) {
  // A node's last point takes what its others have left.
  for (const Held &own : held) available[own.node] = 0;
  for (const Held &own : held) available[own.node] += at_nodes.points[own.point].site.length;
  for (const auto &[p, node, change] : held) {
    const double length = at_nodes.points[p].site.length;
    book(d, p, std::min(1., length / available[node]) * (d.mass[node] * change - d.balance.net[node]), stage.weight);
    available[node] -= length;
  }
}

} // namespace shoal::fevm
