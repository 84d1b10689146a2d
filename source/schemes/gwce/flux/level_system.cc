#include <shoal/schemes/gwce/flux/level_system.h>

namespace shoal::gwce {

LevelSystem::LevelSystem(FluxLayout &tables, const Settings &settings)
    : tables(tables), settings(settings), fixed(tables.mass.size()) {
  damping = change = marks = residual = direction = Column(tables.mass.size(), 0);
  tables.balance.coupling.assign(tables.triangles.size(), 0);
  if (settings.implicit_weight > 0) tables.balance.stiffness = tables.balance.coupling;
}

bool LevelSystem::update_coefficients(double step) {
  NodalBalance &balance = tables.balance;
  const auto needed = [&](Index t) {
    double depth = 0;
    for (const auto &corner : tables.triangles.nodes) depth += tables.surface[corner[t]].depth / 3;
    return settings.implicit_weight * step * step * tables.equations.gravity * depth;
  };
  const auto is_active = [&](Index t) { return (tables.idle[t / batch] >> t % batch & 1U) == 0; };
  bool stale = false;
  bool is_outgrown = false;
  for (Index t = 0; t < tables.triangles.size(); ++t) {
    balance.coupling[t] = is_active(t) && settings.consistent ? 1 : 0;
    if (balance.stiffness.empty()) continue;
    is_outgrown = is_outgrown || (balance.stiffness[t] > 0 && (!is_active(t) || balance.stiffness[t] < needed(t)));
    stale = stale || (is_active(t) ? balance.stiffness[t] < needed(t) || balance.stiffness[t] > 2 * needed(t)
                                   : balance.stiffness[t] > 0);
  }
  if (balance.stiffness.empty()) return false;
  for (Index i = 0; i < damping.size(); ++i)
    stale = stale || damping[i] < tables.damping[i] || damping[i] > 1.5 * tables.damping[i];
  if (!mpi::any(stale)) return false;
  // A margin on the stable side lets one matrix serve while the depth changes. It exaggerates the velocity of waves
  // shorter than the step, so it is wide only once a narrow one has been outgrown.
  const double margin = !tables.equations.finite_amplitude ? 1.001 : mpi::any(is_outgrown) ? 1.25 : 1.004;
  for (Index t = 0; t < tables.triangles.size(); ++t) balance.stiffness[t] = is_active(t) ? margin * needed(t) : 0;
  for (Index i = 0; i < damping.size(); ++i)
    damping[i] = (tables.equations.finite_amplitude ? 1.1 : 1.001) * tables.damping[i];
  return true;
}

void LevelSystem::factorise() {
  const Triangles &triangles = tables.triangles;
  std::vector<LinearSolver::Entry> entries;
  for (Index t = 0; t < triangles.size(); ++t)
    for (Index a = 0; a < 3; ++a)
      for (Index b = 0; b < 3; ++b) {
        const double mass = (a == b ? 1 : 0) + tables.balance.coupling[t] * (a == b ? -0.5 : 0.25);
        const double stiffness =
            3 * tables.balance.stiffness[t] * dot(triangles.gradient(t, a), triangles.gradient(t, b));
        entries.push_back({triangles.nodes[a][t], triangles.nodes[b][t], triangles.weight[t] * (mass + stiffness)});
      }
  for (Index i = 0; i < damping.size(); ++i)
    if (damping[i] > 0) entries.push_back({i, i, damping[i]});
  fixed_in_matrix = fixed;
  solver.emplace(LinearSolver::Unknowns{{tables.mass.begin(), tables.mass.end()}, fixed, tables.exchange}, entries);
}

// Chebyshev's iteration. The eigenvalues of M_L^-1 M lie in [1/4, 1], so each pass cuts the error by three.
void LevelSystem::iterate_on_mass() {
  constexpr int passes = 6;
  constexpr double centre = 0.625;
  constexpr double spread = 0.375;
  const Column &mass = tables.mass;
  for (Index i = 0; i < mass.size(); ++i)
    if (!fixed[i] && mass[i] > 0) change[i] = tables.balance.net[i] / (mass[i] + tables.damping[i]);
  double rho = spread / centre;
  for (int pass = 0; pass < passes; ++pass) {
    tables.exchange.update(change);
    residual = tables.balance.net;
    tables.balance.add_defect(change, residual);
    const double next_rho = pass == 0 ? rho : 1 / (2 * centre / spread - rho);
    const double keep = pass == 0 ? 0 : rho * next_rho;
    const double take = pass == 0 ? 1 / centre : 2 * next_rho / spread;
    for (Index i = 0; i < mass.size(); ++i) {
      direction[i] = marks[i] == 0 && mass[i] > 0
                         ? keep * direction[i] + take * (residual[i] / (mass[i] + tables.damping[i]) - change[i])
                         : 0;
      change[i] += direction[i];
    }
    rho = next_rho;
  }
  tables.exchange.update(change);
}

// The velocity at the end of the step has been carried on with the old slope. For a wave shorter than the step, only
// the new slope gives the velocity that goes with the level, as in Newmark's method.
void LevelSystem::update_velocities(const OpenBoundary &boundary, double step) {
  const Triangles &triangles = tables.triangles;
  slopes.assign(change.size(), {});
  for (Index t = 0; t < triangles.size(); ++t) {
    if (tables.balance.stiffness[t] == 0) continue;
    Vec2 slope;
    for (Index k = 0; k < 3; ++k) slope += change[triangles.nodes[k][t]] * triangles.gradient(t, k);
    for (const auto &corner : triangles.nodes) slopes[corner[t]] += triangles.weight[t] * slope;
  }
  boundary.remove_held(tables, slopes);
  for (Index i = 0; i < slopes.size(); ++i) {
    const double mass = tables.mass[i] - tables.idle_mass[i];
    if (tables.mass[i] == 0 || mass <= 1e-6 * tables.mass[i]) continue;
    const Vec2 gain = -step / 2 * tables.equations.gravity / (mass * (1 + tables.new_drag[i])) * slopes[i];
    tables.surface[i].velocity += tables.along_walls(i, gain);
  }
}

void LevelSystem::correct(OpenBoundary &boundary, double step) {
  std::fill(marks.begin(), marks.end(), 0);
  boundary.for_levels(tables, [&](Index i, double wanted) {
    marks[i] = 1;
    change[i] = wanted;
  });
  fixed.assign(marks.begin(), marks.end());
  const bool stale = update_coefficients(step);
  if (settings.implicit_weight == 0) {
    iterate_on_mass();
  } else {
    if (stale || !solver || mpi::any(fixed != fixed_in_matrix)) factorise();
    tables.exchange.update(change);
    solver->solve(tables.balance.net, change);
    tables.damping = damping;
    update_velocities(boundary, step);
  }
  boundary.centre_fluxes(tables, change);
  tables.balance.move_defect(change);
}

} // namespace shoal::gwce
