#include "schemes/gwce/flux/boundary/open_boundary.h"
#include "physics/boundaries/arriving_water.h"
#include "physics/boundaries/closure.h"

namespace shoal::gwce {

using Kind = Prescription::Kind;

/// The part of its depth by which the water is raised, to see how a discharge answers.
constexpr double nudge = 1e-7;

namespace {

/// Of a node's water, by the boundary. Evaporation may take the rest.
double usable_part(const FluxLayout &tables) { return tables.forcing.rain.empty() ? 1 : 1 - greatest_loss; }

/// (xi_t + div U - rain) / D at a node, from the nodal velocities.
double imbalance(const FluxLayout &tables, Index i) {
  if (tables.idle_mass[i] > 0 || tables.surface[i].depth <= tables.film[i]) return 0;
  double divergence = 0;
  for (const Index entry : tables.balance.triangles_at(i))
    for (Index k = 0, t = entry / 4; k < 3; ++k) {
      const Surface &corner = tables.surface[tables.triangles.nodes[k][t]];
      divergence += tables.triangles.weight[t] * corner.depth * dot(tables.triangles.gradient(t, k), corner.velocity);
    }
  if (const Column &curvature = tables.forcing.curvature; !curvature.empty())
    divergence -= tables.mass[i] * curvature[i] * tables.surface[i].depth * tables.surface[i].velocity.y;
  return (tables.rise_ahead[i] + divergence / tables.mass[i] - Forcing::entry(tables.forcing.rain, i)) /
         tables.surface[i].depth;
}

/// The speeds that the points at one node give across the boundary.
class Crossings {
public:
  void add(const BoundarySite &site, double speed) {
    sides[std::min(count++, 1U)] = {site.normal, speed};
    normal += site.length * site.normal;
    across += site.length * speed;
  }

  /// Sides that meet at about 45 degrees or more give both components.
  std::optional<Vec2> at_corner() const {
    constexpr double corner_sine = 0.7;
    const auto &[a, b] = sides;
    if (count != 2 || !(std::abs(cross(a.normal, b.normal)) > corner_sine)) return std::nullopt;
    return (b.speed * turn_left(a.normal) - a.speed * turn_left(b.normal)) / cross(a.normal, b.normal);
  }

  /// The least change that gives the velocity the sides' total flow; nothing if their normals cancel.
  std::optional<Vec2> change_of(Vec2 velocity) const {
    if (normal == Vec2{}) return std::nullopt;
    return (across - dot(velocity, normal)) / dot(normal, normal) * normal;
  }

private:
  struct Side {
    Vec2 normal;
    double speed = 0;
  };
  /// The first and the last.
  std::array<Side, 2> sides;
  Index count = 0;
  /// Sums over all, by length.
  Vec2 normal;
  double across = 0;
};

} // namespace

OpenBoundary::OpenBoundary(const Grid &grid, const Problem &problem, Ledger &ledger, BoundaryPoints &points)
    : points(points), grid(grid), problem(problem), ledger(ledger), kinds(points.size()), outward(points.size()),
      conductances(points.size()), volumes(points.size()), raised(points.size()) {
  KeyMap rows;
  Index count = 0;
  for (const auto &point : points.points) count += rows.insert(point.owner, count) == count ? 1 : 0;
  by_node = Lists::collect(count, [&](const auto &add) {
    for (Index p = 0; p < points.size(); ++p) add(rows.find(points.points[p].owner), p);
  });
  old_velocities.resize(count);
  available.resize(count);
  imbalances.resize(count);
  for (const auto &point : points.points) {
    const Boundaries::Assignment &group = problem.boundaries.of(point.boundary);
    follows_level.push_back(group.condition->data().empty() && point.site.weir < 0);
    probes = probes || (follows_level.back() && std::ranges::count(group.condition->kinds(), Kind::flux) > 0);
  }
  probes = mpi::any(probes);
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

double OpenBoundary::drain_rate(const FluxLayout &tables) const {
  double most = 0;
  for (Index n = 0; n < by_node.size() && problem.equations.finite_amplitude; ++n) {
    const Index i = tables.position[points.points[by_node[n][0]].owner];
    double leaving = 0;
    for (const Index p : by_node[n])
      leaving +=
          points.points[p].site.length * std::max(dot(tables.surface[i].velocity, points.points[p].site.normal), 0.);
    most = std::max(most, leaving / (tables.mass[i] * usable_part(tables)));
  }
  return most;
}

void OpenBoundary::prescribe(const FluxLayout &tables, double time, double step) {
  const auto show = [&](double factor) {
    for (Index p = 0; p < points.size(); ++p) {
      const BoundaryPoints::Point &point = points.points[p];
      const auto water_at = [&](Index node) {
        const Index i = tables.position[node];
        const Surface &surface = tables.surface[i];
        if (node != point.owner)
          return Water{surface.depth + tables.bed[i] + problem.datum, surface.depth, surface.depth * surface.velocity};
        // A levee's flow builds on the one before, which would grow if it were carried on in time.
        const bool is_at_levee = is_levee(problem.weirs, point.site.weir);
        return Water{factor * tables.depth[i] + point.site.bed, factor * tables.depth[i],
                     factor * surface.depth * (is_at_levee ? Vec2{tables.u[i], tables.v[i]} : surface.velocity)};
      };
      points.inside[p] =
          arriving_water(problem, point, grid.cell_nodes[grid.faces[point.face].cells[0]], grid.points, water_at, time);
    }
  };
  show(1 + nudge);
  points.prescribe(time + step);
  raised = points.prescribed;
  if (probes) {
    points.prescribe(time + step / 2, {time, time + step});
    probed = points.prescribed;
  }
  show(1);
  points.prescribe(time + step / 2, {time, time + step});
  for (Index p = 0; p < points.size(); ++p) interpret(p);
  for (Index n = 0; n < by_node.size(); ++n) {
    const Index i = tables.position[points.points[by_node[n][0]].owner];
    old_velocities[n] = {tables.u[i], tables.v[i]};
    imbalances[n] = problem.equations.is_nonlinear() ? imbalance(tables, i) : 0;
  }
}

void OpenBoundary::interpret(Index p) {
  const Equations &equations = problem.equations;
  const BoundarySite &site = points.points[p].site;
  const Prescription &given = points.prescribed[p];
  const Water &inside = points.inside[p];
  Prescription asked = given;
  // A current would be reflected where its discharge is held.
  if (asked.kind == Kind::exact && equations.advection) asked.kind = Kind::radiating;
  const Closure closure = closure_of(equations, inside, site.normal, asked);
  kinds[p] = closure.is(Kind::wall) ? Kind::flux : closure.imposed.kind;
  outward[p] = closure.discharge;
  conductances[p] = closure.slope;
  if (const Prescription &probe = probes ? probed[p] : raised[p]; given.kind == Kind::flux &&
                                                                  probe.kind == Kind::flux && follows_level[p] &&
                                                                  inside.depth > Water::negligible_depth) {
    conductances[p] = std::max(dot(probe.discharge, site.normal) - outward[p], 0.) / (nudge * inside.depth);
  }
}

std::optional<Vec2> OpenBoundary::held_velocity(const FluxLayout &tables, Index n, Timing timing) const {
  const Index i = tables.position[points.points[by_node[n][0]].owner];
  const Surface &surface = tables.surface[i];
  // To the middle of the step, by the mean of the last two steps' rises, which a wave of two steps does not enter.
  const double rise = timing.step / 2 * (2 * tables.rise[i] - tables.rise_ahead[i]);
  const double depth = std::max(tables.film[i], surface.depth + (problem.equations.finite_amplitude ? rise : 0));
  Vec2 velocity{tables.u[i], tables.v[i]};
  Crossings crossings;
  bool has_changed = false;
  bool is_inlet = false;
  for (const Index p : by_node[n]) {
    const BoundarySite &site = points.points[p].site;
    const Prescription &given = points.prescribed[p];
    if (kinds[p] == Kind::exact || kinds[p] == Kind::state) return given.discharge / depth;
    double speed = dot({tables.u[i], tables.v[i]}, site.normal);
    if (kinds[p] == Kind::flux || kinds[p] == Kind::radiating) {
      speed = within_critical((outward[p] + conductances[p] * rise) / depth, speed, problem.equations.gravity, depth);
      crossings.add(site, speed);
      has_changed = true;
    }
    const Vec2 along = turn_left(site.normal);
    const Water &inside = points.inside[p];
    if (kinds[p] == Kind::flux && speed < 0) {
      velocity += (entering_velocity(problem.equations, inside, site.normal, given) - dot(velocity, along)) * along;
      is_inlet = true;
    }
    const Vec2 present = problem.equations.velocity(inside);
    const double entering = -timing.kick * dot(present, site.normal);
    if (kinds[p] == Kind::flux || !problem.equations.advection || entering <= 0) continue;
    // At a given level nothing is known upstream, and a difference taken downstream amplifies. So continuity gives
    // the normal derivative in u . grad u: that adds u.n times its imbalance.
    if (kinds[p] == Kind::level)
      velocity -= entering * imbalances[n] / static_cast<double>(by_node[n].size()) * site.normal;
    // Water that comes in brings its own velocity along the boundary. Else jets feed themselves there.
    const Prescription now{given.kind, 2 * given.elevation - raised[p].elevation,
                           2 * given.discharge - raised[p].discharge};
    const double part = 2 * entering * site.length / tables.mass[i];
    velocity += part / (1 + 4 * part * part) *
                (entering_velocity(problem.equations, inside, site.normal, now) - dot(present, along)) * along;
    has_changed = true;
  }
  if (!has_changed) return std::nullopt;
  if (const std::optional<Vec2> whole = crossings.at_corner()) velocity = *whole;
  else if (const std::optional<Vec2> change = crossings.change_of(velocity)) {
    // The part across that is taken away has already been turned along the boundary.
    const double turn = tables.forcing.coriolis.empty() || is_inlet ? 0 : timing.kick / 2 * tables.forcing.coriolis[i];
    velocity += *change - turn / (1 + tables.new_drag[i]) * turn_left(*change);
  }
  return tables.along_walls(i, velocity);
}

void OpenBoundary::hold_velocities(FluxLayout &tables, Timing timing) const {
  for (Index n = 0; n < by_node.size(); ++n) {
    const Index i = tables.position[points.points[by_node[n][0]].owner];
    Surface &surface = tables.surface[i];
    const std::optional<Vec2> velocity =
        surface.depth > tables.film[i] ? held_velocity(tables, n, timing) : std::nullopt;
    if (!velocity) continue;
    // Friction acts on the velocity that is held.
    const Vec2 change = *velocity - Vec2{tables.u[i], tables.v[i]};
    const double rise = problem.equations.finite_amplitude ? tables.rise_ahead[i] / 2 : 0;
    tables.drive[i].rest += rise * change - surface.depth * tables.new_drag[i] / timing.kick * change;
    tables.drive[i].discharge = surface.depth / 2 * (*velocity + old_velocities[n]);
    tables.u[i] = velocity->x;
    tables.v[i] = velocity->y;
    const double ahead = tables.new_drag[i] < 1 ? timing.step / (2 * timing.kick) : 0;
    surface.velocity = *velocity + ahead * (*velocity - old_velocities[n]);
  }
}

void OpenBoundary::remove_held(const FluxLayout &tables, std::vector<Vec2> &changes) const {
  for (Index p = 0; p < points.size(); ++p) {
    Vec2 &change = changes[tables.position[points.points[p].owner]];
    const Vec2 normal = points.points[p].site.normal;
    if (kinds[p] == Kind::exact || kinds[p] == Kind::state || (kinds[p] == Kind::flux && outward[p] < 0)) change = {};
    if (kinds[p] == Kind::flux || kinds[p] == Kind::radiating) change -= dot(change, normal) * normal;
  }
}

void OpenBoundary::add_inflow(FluxLayout &tables, Index p, double inflow) {
  tables.balance.net[tables.position[points.points[p].owner]] += inflow;
  ledger.record_outflow(points, p, -inflow);
}

void OpenBoundary::add_fluxes(FluxLayout &tables, double step) {
  std::fill(volumes.begin(), volumes.end(), 0);
  for (Index n = 0; n < by_node.size(); ++n) {
    const Index i = tables.position[points.points[by_node[n][0]].owner];
    available[n] =
        problem.equations.finite_amplitude ? tables.mass[i] * tables.depth[i] * usable_part(tables) : infinity;
    tables.damping[i] = 0;
    for (const Index p : by_node[n]) {
      if (holds_level(p)) continue;
      // What leaves as it arrives takes the velocity that has just stepped.
      if (kinds[p] == Kind::outflow || kinds[p] == Kind::outfall)
        outward[p] = free_discharge(kinds[p], problem.equations.gravity, std::max(tables.surface[i].depth, 0.),
                                    dot({tables.u[i], tables.v[i]}, points.points[p].site.normal));
      const double span = step * points.points[p].site.length;
      volumes[p] = std::min(span * outward[p], available[n]);
      // What comes over a levee is not certain yet.
      if (volumes[p] > 0 || !problem.has_levees()) available[n] -= volumes[p];
      tables.damping[i] += span * conductances[p] / 2;
    }
  }
  if (problem.has_levees()) points.match_levees(volumes);
  for (const Index p : by_node.entries) add_inflow(tables, p, -volumes[p]);
}

void OpenBoundary::centre_fluxes(FluxLayout &tables, const Column &change) {
  for (Index n = 0; n < by_node.size(); ++n) {
    const Index i = tables.position[points.points[by_node[n][0]].owner];
    if (tables.damping[i] == 0) continue;
    double rise = change.empty() ? tables.balance.net[i] / (tables.mass[i] + tables.damping[i]) : change[i];
    double total = 0;
    for (const Index p : by_node[n])
      if (holds_level(p)) rise = level_change(tables, p);
      else total += points.points[p].site.length * conductances[p];
    const double volume = std::min(tables.damping[i] * rise, available[n]);
    for (const Index p : by_node[n])
      if (!holds_level(p)) add_inflow(tables, p, -volume * points.points[p].site.length * conductances[p] / total);
  }
}

double OpenBoundary::level_change(const FluxLayout &tables, Index p) const {
  const double depth = raised[p].elevation - points.points[p].site.bed;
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
        add_inflow(tables, p,
                   points.points[p].site.length / length * (tables.mass[i] * level_change(tables, p) - gained));
  }
}

} // namespace shoal::gwce
