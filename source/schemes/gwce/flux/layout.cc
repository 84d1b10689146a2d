#include "schemes/gwce/flux/layout.h"
#include <shoal/physics/boundary_points.h>

namespace shoal::gwce {

FluxLayout::FluxLayout(const Grid &grid, const Problem &problem, const Settings &settings,
                       const StepLevels &step_levels, const Ground &ground, const Forcing &forcing)
    : FluxTables(forcing), levels(step_levels.top() + 1) {
  equations = problem.equations;
  datum = problem.datum;
  smagorinsky = problem.smagorinsky;
  artificial_viscosity = equations.advection ? settings.artificial_viscosity : 0;
  per_extent = 1 / problem.extent();
  automatic_tau0 = !settings.tau0;
  order_nodes(grid, step_levels);
  add_triangles(grid, step_levels);
  exchange = grid.node_exchange.renumbered(position);

  mass = triangles.lumped_masses(n_nodes());
  for (Column *column : {&bed, &depth, &idle_mass, &u, &v, &new_drag, &damping, &rise, &rise_ahead})
    column->assign(n_nodes(), 0);
  if (levels.size() > 1) early = shown = depth;
  surface.assign(n_nodes(), {});
  impulse.assign(n_nodes(), {});
  drive.assign(n_nodes(), {});
  for (Index node = 0; node < grid.n_nodes(); ++node) {
    bed[position[node]] = ground.beds[node] - datum;
    if (node >= grid.n_owned_nodes) mass[position[node]] = 0;
  }
  balance = NodalBalance(triangles, mass, exchange);
  sample_cells(grid, problem, settings);
  find_dry_depths(problem, ground.dry_depths);
  sample_safeguards(grid, settings);
  bound_rates(settings);
  find_walls(grid, problem);
  if (equations.advection) find_given_levels(grid, problem);
}

void FluxLayout::show_depth(Index i) {
  surface[i].level = depth[i] + bed[i] + Forcing::entry(forcing.head, i);
  surface[i].depth = equations.finite_amplitude ? depth[i] : equations.still_level - datum - bed[i];
  if (!shown.empty()) shown[i] = depth[i];
}

void FluxLayout::pour(Index i, double change) {
  if (equations.finite_amplitude && change > 0) {
    const double dilution = depth[i] / (depth[i] + change);
    u[i] *= dilution;
    v[i] *= dilution;
    surface[i].velocity = dilution * surface[i].velocity;
  }
  depth[i] += change;
  show_depth(i);
}

void FluxLayout::move_bed(const std::vector<double> &beds, const Settings &settings) {
  for (Index node = 0; node < beds.size(); ++node) {
    bed[position[node]] = beds[node] - datum;
    show_depth(position[node]);
  }
  bound_rates(settings);
}

double FluxLayout::bore_rate() const {
  // The fall of the surface within a triangle, as a part of the depth, from which it counts, and from which it does
  // wholly.
  constexpr double least_fall = 0.03;
  constexpr double full_fall = 0.1;
  double most = 0;
  for (Index t = 0; t < triangles.size(); ++t) {
    double top = -infinity;
    double lowest = infinity;
    double deepest = 0;
    double per_width = 0;
    for (const auto &corner : triangles.nodes) {
      const Surface &water = surface[corner[t]];
      if (water.depth > dry_depth[t]) top = std::max(top, water.level);
      lowest = std::min(lowest, water.level);
      deepest = std::max(deepest, water.depth);
      per_width = std::max(per_width, stiffness[corner[t]]);
    }
    if (top - lowest > least_fall * deepest)
      most = std::max(most, std::min(((top - lowest) / deepest - least_fall) / (full_fall - least_fall), 1.) *
                                per_width * std::sqrt(equations.gravity * deepest));
  }
  return most;
}

std::vector<int> FluxLayout::node_levels() const {
  std::vector<int> result(position.size());
  for (Index node = 0; node < position.size(); ++node)
    while (position[node] >= levels[result[node]].nodes.end) ++result[node];
  return result;
}

void FluxLayout::restagger(const std::vector<int> &before) {
  const std::vector<int> after = node_levels();
  std::vector<Vec2> gains(n_nodes());
  for (Index node = 0; node < position.size(); ++node) {
    const Index i = position[node];
    // A step that grows by more than one level would carry a stiff change too far back.
    const double ratio = std::ldexp(1, std::min(after[node] - before[node], 1));
    const Vec2 change = (1 - ratio) * (surface[i].velocity - Vec2{u[i], v[i]});
    u[i] += change.x;
    v[i] += change.y;
    gains[i] = surface[i].depth * change;
  }
  for (Index t = 0; t < triangles.size(); ++t)
    for (const auto &corner : triangles.nodes) {
      flux_x[t] += gains[corner[t]].x / 3;
      flux_y[t] += gains[corner[t]].y / 3;
      if (lead_x.empty()) continue;
      lead_x[t] -= gains[corner[t]].x / 3;
      lead_y[t] -= gains[corner[t]].y / 3;
    }
}

void FluxLayout::order_nodes(const Grid &grid, const StepLevels &step_levels) {
  std::vector<double> node_level(grid.n_nodes(), step_levels.top());
  for (Index cell = 0; cell < grid.n_cells() && levels.size() > 1; ++cell)
    for (const Index node : grid.cell_nodes[cell])
      node_level[node] = std::min<double>(node_level[node], step_levels.of(cell));
  grid.node_exchange.update(node_level);
  position.resize(grid.n_nodes());
  Index count = 0;
  for (std::size_t level = 0; level < levels.size(); ++level) {
    levels[level].nodes.begin = count;
    for (Index node = 0; node < grid.n_nodes(); ++node)
      if (node_level[node] == static_cast<double>(level)) position[node] = count++;
    // The last node is a spare one, for the padding triangles.
    levels[level].nodes.end = count = padded(count + (level + 1 == levels.size() ? 1 : 0));
  }
}

void FluxLayout::add_triangles(const Grid &grid, const StepLevels &step_levels) {
  first_triangle.resize(grid.n_cells());
  const bool has_quadrilaterals = grid.cell_nodes.entries.size() > 3 * std::size_t{grid.n_cells()};
  triangles.reserve((has_quadrilaterals ? grid.cell_nodes.entries.size() : grid.n_cells()) + batch * levels.size());
  for (std::size_t level = 0; level < levels.size(); ++level) {
    Level &own = levels[level];
    own.triangles.begin = triangles.size();
    const auto add_cells = [&](bool inner) {
      for (Index cell = 0; cell < grid.n_cells(); ++cell) {
        const auto ring = grid.cell_nodes[cell];
        if (step_levels.of(cell) != static_cast<int>(level) || (std::ranges::max(ring) < grid.n_owned_nodes) != inner)
          continue;
        first_triangle[cell] = triangles.size();
        triangles.add_cell(grid, cell, position);
        own.owned_cells += cell < grid.n_owned_cells ? 1 : 0;
        for (const Index node : ring)
          if (position[node] < own.nodes.begin) own.fringe.push_back(position[node]);
      }
    };
    add_cells(true);
    own.inner_end = triangles.size() / batch * batch;
    if (grid.n_owned_nodes < grid.n_nodes()) add_cells(false);
    triangles.pad(n_nodes() - 1);
    own.triangles.end = triangles.size();
    std::sort(own.fringe.begin(), own.fringe.end());
    own.fringe.erase(std::unique(own.fringe.begin(), own.fringe.end()), own.fringe.end());
  }
  flux_x = flux_y = tau0 = Column(triangles.size(), 0);
  idle.assign(triangles.size() / batch, 0);
  stepped = idle;
}

void FluxLayout::sample_cells(const Grid &grid, const Problem &problem, const Settings &settings) {
  if (equations.advection || smagorinsky > 0 || problem.has_drag()) size.assign(triangles.size(), 1);
  if (problem.has_viscosity()) viscosity.assign(triangles.size(), 0);
  if (problem.has_rotation()) coriolis = lead_x = lead_y = tau0;
  if (equations.is_nonlinear()) {
    riding = tau0;
    rides = idle;
  }
  if (smagorinsky > 0) mixing_area.assign(triangles.size(), 0);
  if (problem.has_viscosity() && grid.metric.geographic) curvature.assign(triangles.size(), 0);
  const FrictionLaw &friction = problem.friction;
  const bool is_linear = friction.kind == FrictionLaw::Kind::linear;
  if (automatic_tau0) present_tau0 = tau0;
  if (automatic_tau0 && !is_linear && friction.kind != FrictionLaw::Kind::none) roughness = tau0;
  for (Index t = 0; t < triangles.size(); ++t) {
    const Index cell = triangles.cell[t];
    if (cell == no_index) continue;
    const Vec2 centre = grid.centres[cell];
    if (automatic_tau0) {
      const double coefficient = friction.prepared(problem.friction_coefficient(centre), equations.gravity);
      tau0[t] = is_linear ? coefficient : 0;
      if (!roughness.empty()) roughness[t] = coefficient;
    } else {
      tau0[t] = settings.tau0->checked(centre);
    }
    if (!size.empty()) size[t] = std::sqrt(grid.areas[cell]);
    if (!viscosity.empty()) viscosity[t] = problem.viscosity.checked(grid.centres[cell]);
    if (!mixing_area.empty()) mixing_area[t] = problem.local_smagorinsky.checked(centre) * grid.areas[cell];
    if (!curvature.empty()) curvature[t] = grid.metric.curvature(centre);
  }
}

void FluxLayout::find_dry_depths(const Problem &problem, const std::vector<double> &of_cells) {
  dry_depth.assign(triangles.size(), problem.dry_depth);
  for (Index t = 0; t < triangles.size(); ++t)
    if (triangles.cell[t] != no_index) dry_depth[t] = of_cells[triangles.cell[t]];
  film.assign(n_nodes(), problem.dry_depth);
  for (Index t = 0; t < triangles.size(); ++t)
    for (const auto &corner : triangles.nodes) film[corner[t]] = std::min(film[corner[t]], dry_depth[t]);
}

void FluxLayout::sample_safeguards(const Grid &grid, const Settings &settings) {
  const auto least_at_nodes = [&](Column &column, const Field &field, const auto &meaning) {
    std::vector<double> values(n_nodes(), 0);
    for (Index node = 0; node < grid.n_nodes(); ++node)
      values[position[node]] = meaning(field.checked(grid.points[node]));
    column.assign(triangles.size(), infinity);
    for (Index t = 0; t < triangles.size(); ++t)
      for (const auto &corner : triangles.nodes) column[t] = std::min(column[t], values[corner[t]]);
  };
  // A table's 0 comes back from its interpolation with round-off.
  constexpr double round_off = 1e-12;
  if (settings.advection_where)
    least_at_nodes(advects, *settings.advection_where, [](double value) { return value > round_off ? 1. : 0.; });
  if (settings.slope_limit)
    least_at_nodes(squared_slope_limit, *settings.slope_limit,
                   [](double limit) { return limit > round_off ? limit * limit : infinity; });
}

// Gershgorin's bound on the eigenvalues of the stiffness matrix over the masses, node by node: a wave needs
// dt < 2 / sqrt(g D lambda), and viscosity on the extrapolated velocity dt < 1 / (nu lambda).
void FluxLayout::bound_rates(const Settings &settings) {
  stiffness = depth_below = Column(n_nodes(), 0);
  if (!viscosity.empty()) viscous_rate = stiffness;
  for (Index t = 0; t < triangles.size(); ++t) {
    const double mean_bed = (bed[triangles.nodes[0][t]] + bed[triangles.nodes[1][t]] + bed[triangles.nodes[2][t]]) / 3;
    const std::array gradients{triangles.gradient(t, 0), triangles.gradient(t, 1), triangles.gradient(t, 2)};
    for (Index k = 0; k < 3; ++k) {
      const Index node = triangles.nodes[k][t];
      double row = 0;
      for (const Vec2 other : gradients) row += 3 * triangles.weight[t] * std::abs(dot(gradients[k], other));
      stiffness[node] += row;
      depth_below[node] += row * (bed[node] - mean_bed);
      if (!viscosity.empty()) viscous_rate[node] += row * viscosity[t];
    }
  }
  // A consistent mass matrix is at least a quarter of the lumped one.
  const double factor = settings.consistent ? 1 : 0.5;
  for (Index node = 0; node < n_nodes(); ++node) {
    const double per_mass = mass[node] > 0 ? 1 / mass[node] : 0;
    depth_below[node] = stiffness[node] > 0 ? depth_below[node] / stiffness[node] : 0;
    stiffness[node] = factor * std::sqrt(stiffness[node] * per_mass);
    if (!viscosity.empty()) viscous_rate[node] *= per_mass;
  }
}

void FluxLayout::find_given_levels(const Grid &grid, const Problem &problem) {
  if (problem.boundaries.with_kind(Prescription::Kind::level) == nullptr) return;
  Column is_given(n_nodes(), 0);
  for (const Grid::Face &face : grid.faces)
    if (face.tag.boundary >= 0 && problem.boundaries.of(face.tag.boundary).usual_kind == Prescription::Kind::level)
      for (const Index node : face.nodes) is_given[position[node]] = 1;
  exchange.update(is_given);
  at_level.assign(triangles.size(), 0);
  for (Index t = 0; t < triangles.size(); ++t)
    for (const auto &corner : triangles.nodes) at_level[t] = std::max(at_level[t], is_given[corner[t]]);
}

void FluxLayout::find_walls(const Grid &grid, const Problem &problem) {
  std::map<Index, NodalNormal> normals;
  for (Index face = 0; face < grid.faces.size(); ++face)
    if (const int boundary = grid.faces[face].tag.boundary; boundary >= 0 && is_wall(problem, boundary))
      for (const Index node : grid.faces[face].nodes) normals[node].add(grid.face_normal(face));
  const std::vector<bool> convex = convex_nodes(grid);
  const auto &groups = problem.boundaries.groups;
  const bool has_no_slip =
      std::any_of(groups.begin(), groups.end(), [](const auto &group) { return group.has_no_slip(); });
  wall_xx = wall_yy = Column(n_nodes(), 1);
  wall_xy.assign(n_nodes(), 0);
  walls.assign(n_nodes() / batch, Walls::none);
  for (const auto &[node, normal] : normals) {
    const Index i = position[node];
    const Vec2 tangent = normal.is_corner(convex[node]) ? Vec2{} : turn_left(normal.direction());
    wall_xx[i] = tangent.x * tangent.x;
    wall_xy[i] = tangent.x * tangent.y;
    wall_yy[i] = tangent.y * tangent.y;
    walls[i / batch] = has_no_slip ? Walls::may_hold : Walls::slip;
  }
  for (const Grid::Face &face : grid.faces)
    if (face.tag.boundary >= 0 && problem.boundaries.of(face.tag.boundary).has_no_slip())
      for (const Index node : face.nodes)
        wall_xx[position[node]] = wall_xy[position[node]] = wall_yy[position[node]] = 0;
}

} // namespace shoal::gwce
