#include <shoal/schemes/gwce/flux/open_boundary.h>

#include <algorithm>

namespace shoal::gwce {

using Kind = Prescription::Kind;

OpenBoundary::OpenBoundary(const Grid &grid, const Problem &problem, Ledger &ledger)
    : points(BoundaryPoints::at_nodes(grid, problem, false)), grid(grid), problem(problem), ledger(ledger),
      kinds(points.size()), end_levels(points.size()), outward(points.size()) {
  KeyMap rows;
  Index count = 0;
  for (const auto &point : points.points) count += rows.insert(point.owner, count) == count ? 1 : 0;
  by_node = Lists::collect(count, [&](const auto &add) {
    for (Index p = 0; p < points.size(); ++p) add(rows.find(points.points[p].owner), p);
  });
  old_velocities.resize(count);
}

std::vector<Index> OpenBoundary::cells() const {
  std::vector<double> is_open(grid.n_nodes());
  for (const auto &point : points.points) is_open[point.owner] = 1;
  grid.node_exchange.update(is_open);
  std::vector<Index> result;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    if (const auto ring = grid.cell_nodes[cell];
        std::any_of(ring.begin(), ring.end(), [&](Index node) { return is_open[node] > 0; }))
      result.push_back(cell);
  return result;
}

void OpenBoundary::prescribe(const FluxLayout &tables, double time, double step) {
  const double g = problem.equations.gravity;
  for (Index n = 0; n < by_node.size(); ++n) {
    const Index i = tables.position[points.points[by_node[n][0]].owner];
    old_velocities[n] = {tables.u[i], tables.v[i]};
    for (const Index p : by_node[n])
      points.inside[p] = {tables.depth[i] + points.points[p].site.bed, tables.depth[i],
                          tables.surface[i].depth * tables.surface[i].velocity};
  }
  points.prescribe(time + step);
  for (Index p = 0; p < points.size(); ++p) end_levels[p] = points.prescribed[p].elevation;
  points.prescribe(time + step / 2);
  for (Index p = 0; p < points.size(); ++p) {
    const BoundarySite &site = points.points[p].site;
    const Prescription &given = points.prescribed[p];
    const Water &inside = points.inside[p];
    kinds[p] = regime_of(given, site.bed, site.normal, g);
    if (kinds[p] == Kind::wall) kinds[p] = Kind::flux;
    if (kinds[p] == Kind::level && !problem.equations.advection) continue;
    const double depth = std::max(problem.equations.flow_depth(inside), 0.);
    const double c = std::sqrt(g * depth);
    const double leaving = dot(inside.discharge, site.normal);
    // Nothing downstream can hold a supercritical stream.
    if (kinds[p] == Kind::level && leaving > c * depth) kinds[p] = Kind::outflow;
    outward[p] = dot(given.discharge, site.normal);
    if (kinds[p] == Kind::outflow) outward[p] = std::max(leaving, 0.);
    if (kinds[p] == Kind::outfall) outward[p] = std::max(leaving, c * depth);
    if (kinds[p] == Kind::radiating)
      outward[p] +=
          (c + (problem.equations.is_nonlinear() ? dot(problem.equations.velocity(inside), site.normal) : 0)) *
          (inside.elevation - given.elevation);
  }
}

void OpenBoundary::hold_velocities(FluxLayout &tables, Timing timing) const {
  for (Index n = 0; n < by_node.size(); ++n) {
    Vec2 normal;
    double flux = 0;
    bool enters = false;
    std::optional<Vec2> whole;
    Vec2 level_normal;
    for (const Index p : by_node[n]) {
      if (kinds[p] == Kind::exact || kinds[p] == Kind::state) whole = points.prescribed[p].discharge;
      if (kinds[p] == Kind::level && problem.equations.advection)
        level_normal += points.points[p].site.length * points.points[p].site.normal;
      if (kinds[p] != Kind::flux && kinds[p] != Kind::radiating) continue;
      normal += points.points[p].site.length * points.points[p].site.normal;
      flux += points.points[p].site.length * outward[p];
      enters = enters || (kinds[p] == Kind::flux && outward[p] < 0);
    }
    const Index i = tables.position[points.points[by_node[n][0]].owner];
    Surface &surface = tables.surface[i];
    const double entering = -dot(level_normal, {tables.u[i], tables.v[i]});
    if ((!whole && normal == Vec2{} && entering <= 0) || surface.depth <= tables.dry_depth) continue;

    const double depth =
        std::max(tables.dry_depth,
                 surface.depth + (problem.equations.finite_amplitude ? timing.step / 2 * tables.rise_ahead[i] : 0));
    Vec2 velocity{tables.u[i], tables.v[i]};
    if (whole) {
      velocity = *whole / depth;
    } else if (normal == Vec2{}) {
      // Water that comes in at a given level brings no momentum along the boundary. Without this, jets feed themselves
      // there.
      const Vec2 along = turn_left(level_normal) / norm(level_normal);
      velocity -= std::min(1., 2 * timing.kick * entering / tables.mass[i]) * dot(velocity, along) * along;
    } else {
      // Inflow is no faster than critical, and brings no momentum along the boundary.
      const double fastest = std::sqrt(problem.equations.gravity * depth) * norm(normal);
      const Vec2 kept = enters ? Vec2{} : velocity;
      velocity =
          kept + (std::clamp(flux / depth, -fastest, fastest) - dot(kept, normal)) / dot(normal, normal) * normal;
    }
    if (!whole)
      velocity = {tables.wall_xx[i] * velocity.x + tables.wall_xy[i] * velocity.y,
                  tables.wall_xy[i] * velocity.x + tables.wall_yy[i] * velocity.y};
    tables.u[i] = velocity.x;
    tables.v[i] = velocity.y;
    tables.drive[i].discharge = surface.depth / 2 * (velocity + old_velocities[n]);
    surface.velocity = velocity + timing.step / (2 * timing.kick) * (velocity - old_velocities[n]);
  }
}

void OpenBoundary::book(FluxLayout &tables, Index p, double inflow) {
  tables.balance.net[tables.position[points.points[p].owner]] += inflow;
  ledger.inflow[points.points[p].boundary] += inflow;
  points.outflow[p] -= inflow;
}

void OpenBoundary::add_fluxes(FluxLayout &tables, double step) {
  for (Index n = 0; n < by_node.size(); ++n) {
    const Index i = tables.position[points.points[by_node[n][0]].owner];
    // The radiated flux is centred in time: it gains c times half the change of level.
    double conductance = 0;
    double gain = tables.balance.net[i];
    double radiating_length = 0;
    for (const Index p : by_node[n]) {
      const double length = points.points[p].site.length;
      if (!holds_level(p)) gain -= step * length * outward[p];
      if (kinds[p] == Kind::radiating) radiating_length += length;
    }
    if (radiating_length > 0)
      conductance = std::sqrt(problem.equations.gravity * std::max(tables.surface[i].depth, 0.)) / 2;
    const double change = gain / (tables.mass[i] + step * radiating_length * conductance);
    double available = problem.equations.finite_amplitude
                           ? tables.mass[i] * tables.depth[i] * (tables.forcing.rain.empty() ? 1 : 0.5)
                           : infinity;
    for (const Index p : by_node[n]) {
      if (holds_level(p)) continue;
      const double volume = std::min(step * points.points[p].site.length *
                                         (outward[p] + (kinds[p] == Kind::radiating ? conductance * change : 0)),
                                     available);
      available -= volume;
      book(tables, p, -volume);
    }
  }
}

double OpenBoundary::level_change(const FluxLayout &tables, Index p) const {
  const double depth = end_levels[p] - points.points[p].site.bed;
  return (problem.equations.finite_amplitude ? std::max(depth, 0.) : depth) -
         tables.depth[tables.position[points.points[p].owner]];
}

void OpenBoundary::hold_levels(FluxLayout &tables) {
  for (Index n = 0; n < by_node.size(); ++n) {
    const Index i = tables.position[points.points[by_node[n][0]].owner];
    double length = 0;
    for (const Index p : by_node[n]) length += holds_level(p) ? points.points[p].site.length : 0;
    const double gained = tables.balance.net[i];
    for (const Index p : by_node[n])
      if (holds_level(p))
        book(tables, p, points.points[p].site.length / length * (tables.mass[i] * level_change(tables, p) - gained));
  }
}

} // namespace shoal::gwce
