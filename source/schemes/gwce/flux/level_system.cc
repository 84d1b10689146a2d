#include "schemes/gwce/flux/level_system.h"
#include "base/dispatch.h"

namespace shoal::gwce {
namespace {

/// A margin on the stable side lets one matrix serve while the depth changes. It exaggerates the velocity of waves
/// shorter than the step, so it is wide only once a narrow one has been outgrown.
constexpr double narrow_margin = 1.004;
constexpr double wide_margin = 1.25;
/// Without finite amplitude only the step changes.
constexpr double linear_margin = 1.001;
/// The matrix's B is made this many times the boundary's, and is kept while it is from 1 to `most_damping` times that.
constexpr double damping_margin = 1.1;
constexpr double most_damping = 1.5;

} // namespace

LevelSystem::LevelSystem(FluxLayout &tables, const Settings &settings)
    : tables(tables), settings(settings), kernels(simd::kernels<Kernels>()), fixed(tables.mass.size()) {
  damping = change = marks = scales = next_change = direction = Column(tables.mass.size(), 0);
  tables.balance.coupling.assign(tables.triangles.size(), 0);
  if (settings.implicit_weight > 0) tables.balance.stiffness = tables.balance.coupling;
  else mass_matrix.emplace(tables.triangles, tables.balance);
}

void LevelSystem::update_coupling() {
  for (Index b = 0; b < tables.idle.size(); ++b)
    for (Index t = b * batch; (idle.empty() || idle[b] != tables.idle[b]) && t < (b + 1) * batch; ++t) {
      const double coupling = tables.is_idle(t) ? 0 : 1;
      if (std::exchange(tables.balance.coupling[t], coupling) != coupling && mass_matrix) mass_matrix->update(t);
    }
  idle = tables.idle;
}

bool LevelSystem::update_coefficients(double step) {
  NodalBalance &balance = tables.balance;
  const double per_depth = settings.implicit_weight * step * step * tables.equations.gravity / 3;
  const auto needed = [&, &nodes = tables.triangles.nodes](Index t) {
    return per_depth *
           (tables.surface[nodes[0][t]].depth + tables.surface[nodes[1][t]].depth + tables.surface[nodes[2][t]].depth);
  };
  auto [stale, is_outgrown] = kernels.check_stiffness(tables, per_depth);
  for (Index i = 0; i < damping.size(); ++i)
    stale = stale || damping[i] < tables.damping[i] || damping[i] > most_damping * tables.damping[i];
  if (!mpi::any(stale)) return false;
  const double margin = !tables.equations.finite_amplitude ? linear_margin
                        : mpi::any(is_outgrown)            ? wide_margin
                                                           : narrow_margin;
  for (Index t = 0; t < tables.triangles.size(); ++t) balance.stiffness[t] = tables.is_idle(t) ? 0 : margin * needed(t);
  for (Index i = 0; i < damping.size(); ++i)
    damping[i] = (tables.equations.finite_amplitude ? damping_margin : linear_margin) * tables.damping[i];
  return true;
}

void LevelSystem::factorise() {
  const Triangles &triangles = tables.triangles;
  std::vector<LinearSolver::Entry> entries;
  entries.reserve(9 * std::size_t{triangles.size()} + damping.size());
  for (Index t = 0; t < triangles.size(); ++t) {
    const std::array gradients{triangles.gradient(t, 0), triangles.gradient(t, 1), triangles.gradient(t, 2)};
    for (Index a = 0; a < 3; ++a)
      for (Index b = 0; b < 3; ++b) {
        const double mass = (a == b ? 1 : 0) + tables.balance.coupling[t] * (a == b ? -0.5 : 0.25);
        const double stiffness = 3 * tables.balance.stiffness[t] * dot(gradients[a], gradients[b]);
        entries.push_back({triangles.nodes[a][t], triangles.nodes[b][t], triangles.weight[t] * (mass + stiffness)});
      }
  }
  for (Index i = 0; i < damping.size(); ++i) entries.push_back({i, i, damping[i]});
  if (solver && fixed == fixed_in_matrix && solver->update(entries)) return;
  fixed_in_matrix = fixed;
  solver.emplace(LinearSolver::Unknowns{{tables.mass.begin(), tables.mass.end()}, fixed, tables.exchange}, entries);
}

// Chebyshev's iteration. The eigenvalues of M_L^-1 M lie in [1/4, 1], so each pass cuts the error by three.
void LevelSystem::iterate_on_mass() {
  constexpr int passes = 6;
  constexpr double centre = 0.625;
  constexpr double spread = 0.375;
  const Column &mass = tables.mass;
  for (Index i = 0; i < mass.size(); ++i) {
    scales[i] = marks[i] == 0 && mass[i] > 0 ? 1 / (mass[i] + tables.damping[i]) : 0;
    if (scales[i] > 0) change[i] = scales[i] * tables.balance.net[i];
  }
  double rho = spread / centre;
  for (int pass = 0; pass < passes; ++pass) {
    tables.exchange.update(change);
    const double next_rho = pass == 0 ? rho : 1 / (2 * centre / spread - rho);
    const double keep = pass == 0 ? 0 : rho * next_rho;
    const double take = pass == 0 ? 1 / centre : 2 * next_rho / spread;
    mass_matrix->iterate({tables.balance.net, change, scales, direction, next_change, keep, take});
    change.swap(next_change);
    rho = next_rho;
  }
  tables.exchange.update(change);
}

// The velocity at the end of the step has been carried on with the old slope. For a wave shorter than the step, only
// the new slope gives the velocity that goes with the level, as in Newmark's method.
void LevelSystem::update_velocities(const OpenBoundary &boundary, double step) {
  slopes.resize(change.size());
  kernels.add_slopes(tables, change);
  for (Index i = 0; i < slopes.size(); ++i) slopes[i] = std::exchange(tables.impulse[i].slope_and_advection, {});
  boundary.remove_held(tables, slopes);
  for (Index i = 0; i < slopes.size(); ++i) {
    const double mass = tables.mass[i] - tables.idle_mass[i];
    if (tables.mass[i] == 0 || mass <= least_active_part * tables.mass[i]) continue;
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
  if (settings.consistent) update_coupling();
  if (settings.implicit_weight == 0) {
    iterate_on_mass();
  } else {
    fixed.assign(marks.begin(), marks.end());
    if (update_coefficients(step) || !solver || mpi::any(fixed != fixed_in_matrix)) factorise();
    tables.exchange.update(change);
    solver->solve(tables.balance.net, change);
    tables.damping = damping;
    update_velocities(boundary, step);
  }
  boundary.centre_fluxes(tables, change);
  tables.balance.move_defect(change);
}

} // namespace shoal::gwce
