// The GWCE as Dawson and Martinez-Canales (1998) analyse it. With J = g D grad xi + div(U U / D) + friction + Coriolis
// - forces, and pi the L2 projection, a step is
//   (U_t, w) + (nu grad U, grad w) = -(J, w)      momentum; its residual at the boundary is <nu lambda, w>
//   L = U_t + pi J                                the discrete nu Laplacian of U
//   P_t + tau0 P = tau0 U - J + L                 at the quadrature points
//   (xi_t, v) = (P, grad v) - <g . n, v>          the wave equation, integrated once in time.
// The classical formulation has U and P at half steps. The projected one has pi J in place of J, no tau0, and U at
// whole steps by the backward Euler method.

#include <shoal/physics/forcing.h>
#include <shoal/schemes/gwce/galerkin/boundary.h>

#include <fmt/core.h>

namespace shoal::gwce {
namespace {

using Sample = FunctionSpace::Sample;
using Entries = std::vector<LinearSolver::Entry>;

template <typename T> std::vector<T> product(const Entries &matrix, const std::vector<T> &x) {
  std::vector<T> result(x.size());
  for (const auto &entry : matrix) result[entry.row] += entry.value * x[entry.column];
  return result;
}

class GalerkinSolver final : public Solver {
public:
  GalerkinSolver(const SolverSetup &setup, const Settings &settings)
      : Solver(setup), settings(settings), space(grid, problem, settings.degree), boundary(grid, problem, space),
        forcing(problem, space.points, 0), pair_exchange(space.exchange_for(2)),
        mass(space.matrix(1, !settings.consistent, [](const Sample &) { return 0.; })),
        viscous(space.matrix(0, false, [&](const Sample &s) { return problem.viscosity.checked(s.point); })),
        mass_solver({space.owned, std::vector<bool>(space.size()), space.exchange}, mass), water(space.size()),
        means(grid.n_cells()) {
    for (Index q = 0; q < space.n_samples(); ++q)
      tau0.push_back(settings.projected ? 0 : settings.tau0_at(problem, space.sample(q).point));
    for (Index i = 0; i < space.size(); ++i)
      start_depth.push_back(
          problem.equations.flow_depth(problem.initial_water_at_node(space.points[i], space.beds[i])));
    if (mpi::any(std::any_of(start_depth.begin(), start_depth.end(), [](double value) { return value <= 0; })))
      throw InputError(
          problem.top.subsection("Scheme").where("Name"),
          "part of the mesh is dry, and the Galerkin form of gwce (degree 2, or projected) does not wet and dry. "
          "The nearest that does is 'Formulation = classical', 'Degree = 1', 'Form = flux'.");
  }

  SavedState initial_state() override {
    depth.resize(space.size());
    discharge.resize(space.size());
    for (Index i = 0; i < space.size(); ++i) {
      const Water start = problem.initial_water_at_node(space.points[i], space.beds[i]);
      depth[i] = start.depth;
      discharge[i] = start.discharge;
    }
    ahead = discharge;
    flux.resize(space.n_samples());
    for (Index q = 0; q < space.n_samples(); ++q) flux[q] = space.sample(q).value(discharge);
    return save();
  }

  void load(const SavedState &state, double /*time*/) override {
    depth.resize(space.size());
    discharge = ahead = std::vector<Vec2>(space.size());
    flux.resize(space.n_samples());
    const double *scalar = state.scalars.data();
    for_scalars([&](double &value) { value = *scalar++; });
    for (Index cell = 0; cell < grid.n_cells(); ++cell) {
      const double *saved = state.details[cell];
      for_values(cell, [&](double &value) { value = *saved++; });
    }
    show();
  }

  SavedState save() override {
    SavedState state{{}, {}, {grid.n_cells(), 7 * space.per_cell + 2 * space.samples_per_cell()}, {}};
    for_scalars([&](double &value) { state.scalars.push_back(value); });
    for (Index cell = 0; cell < grid.n_cells(); ++cell) {
      double *saved = state.details[cell];
      for_values(cell, [&](double &value) { *saved++ = value; });
    }
    return state;
  }

  StepLimit step_limit(double /*time*/) override {
    double rate = 0;
    for (const double own : cell_rates()) rate = own > rate || std::isnan(own) ? own : rate;
    const StepLimit limit = step_limit_of(rate, 0.8);
    // Each new step costs a factorisation, so the step is kept for as long as it is safe.
    if (!(chosen_step > 0 && chosen_step < 0.95 * limit.critical)) chosen_step = limit.advised;
    return {chosen_step, limit.critical};
  }

  std::vector<double> cell_rates() override {
    const double factor = settings.degree == 2 ? 5.3 : settings.consistent ? 2.5 : 1.5;
    const double waves = settings.implicit_weight == 0 ? 1 : usage.fixed_step ? 0 : 1 / settings.step_multiple;
    std::vector<double> rates(grid.n_owned_cells);
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      const double size = cell_size(grid, cell) * (grid.cell_nodes[cell].size() == 3 ? 1.2 : 1);
      for (Index k = 0; k < space.per_cell; ++k) {
        const Index i = space.dofs(cell)[k];
        const double flow_depth = problem.equations.flow_depth(water[i]);
        const double speed = norm(problem.equations.velocity(water[i]));
        const double rate = factor * (waves * std::sqrt(problem.equations.gravity * flow_depth) + speed) / size +
                            2 * friction_rate(i, speed) + 0 * water[i].depth;
        if (rate > rates[cell] || std::isnan(rate)) rates[cell] = rate;
      }
    }
    return rates;
  }

  void advance(double time, double step) override {
    if (settings.projected) {
      step_levels(time, time, step);
      step_momentum(time + step, time + step, step, 1);
      ahead = discharge;
    } else {
      const double kick = (last_step + step) / 2;
      const std::vector<Vec2> before = discharge;
      step_momentum(time, time + step / 2, kick, last_step == 0 ? 1 : 0.5);
      for (Index i = 0; i < space.size(); ++i) ahead[i] = discharge[i] + step / (2 * kick) * (discharge[i] - before[i]);
      step_levels(time, time + step / 2, step);
    }
    last_step = step;
    show();
    ledger.cell_steps += grid.n_owned_cells;
  }

  const std::vector<Water> &observe() override {
    std::fill(means.begin(), means.end(), Water{});
    for (Index q = 0; q < space.n_samples(); ++q) {
      const Index cell = q / space.samples_per_cell();
      means[cell] += space.sample(q).weight / grid.areas[cell] * space.sample(q).value(water);
    }
    return means;
  }

  Water value(Index cell, Vec2 point) const override {
    const Vec2 unit = CellMap(grid, cell).unit_point(point);
    Water sum;
    for (Index k = 0; k < space.per_cell; ++k) sum += space.element.value(k, unit) * water[space.dofs(cell)[k]];
    return sum;
  }

  std::span<const Water> at_nodes() const override { return {water.data(), grid.n_nodes()}; }

  void add_face_volumes(double step, std::vector<double> &volumes) override {
    for (Index face = 0; face < grid.n_near_faces; ++face)
      if (const auto [a, b] = grid.faces[face].nodes; grid.faces[face].tag.boundary < 0)
        volumes[face] += step / 2 * dot(grid.face_normal(face), discharge[a] + discharge[b]);
    boundary.points.add_outflow(grid, volumes);
  }

  std::vector<RecoveredFlux> recovered_flux() const override { return boundary.recovered(); }
  std::vector<Vec2> recovered_flux_integrals() const override {
    return problem.has_viscosity() ? boundary.integrals : std::vector<Vec2>();
  }

private:
  template <typename Use> void for_scalars(const Use &use) {
    for (double *value : {&last_step, &chosen_step, &boundary.flux_time}) use(*value);
    for (Vec2 &integral : boundary.integrals)
      for (double *value : {&integral.x, &integral.y}) use(*value);
  }

  template <typename Use> void for_values(Index cell, const Use &use) {
    for (Index k = 0; k < space.per_cell; ++k) {
      const Index i = space.dofs(cell)[k];
      for (double *value : {&depth[i], &discharge[i].x, &discharge[i].y, &ahead[i].x, &ahead[i].y, &boundary.flux[i].x,
                            &boundary.flux[i].y})
        use(*value);
    }
    for (Index q = cell * space.samples_per_cell(); q < (cell + 1) * space.samples_per_cell(); ++q)
      for (double *value : {&flux[q].x, &flux[q].y}) use(*value);
  }

  void show() {
    for (Index i = 0; i < space.size(); ++i) water[i] = {depth[i] + space.beds[i], depth[i], ahead[i]};
  }

  double friction_rate(Index i, double speed) const {
    return forcing.friction.empty()
               ? 0
               : problem.friction.rate(forcing.friction[i], problem.equations.flow_depth(water[i]), speed);
  }

  /// J at the quadrature points. Forces without derivatives are interpolated.
  std::vector<Vec2> forces(double time) {
    forcing.update_forces(time, forcing.all());
    forcing.update_head(time, forcing.all());
    std::vector<double> level(space.size());
    std::vector<double> flow_depth(space.size());
    std::vector<Vec2> local(space.size());
    for (Index i = 0; i < space.size(); ++i) {
      level[i] = depth[i] + (space.beds[i] - problem.datum) + (forcing.head.empty() ? 0 : forcing.head[i]);
      flow_depth[i] = problem.equations.flow_depth(water[i]);
      local[i] = friction_rate(i, norm(ahead[i]) / flow_depth[i]) * ahead[i];
      if (!forcing.coriolis.empty()) local[i] += forcing.coriolis[i] * turn_left(ahead[i]);
      if (!forcing.force_x.empty()) local[i] -= {forcing.force_x[i], forcing.force_y[i]};
    }
    std::vector<Vec2> result(space.n_samples());
    for (Index q = 0; q < space.n_samples(); ++q) {
      const Sample s = space.sample(q);
      const double d = s.value(flow_depth);
      result[q] = problem.equations.gravity * d * s.gradient([&](Index i) { return level[i]; }) + s.value(local);
      if (!problem.equations.advection) continue;
      const Vec2 u = s.value(ahead) / d;
      const Vec2 dx = s.gradient([&](Index i) { return ahead[i].x; });
      const Vec2 dy = s.gradient([&](Index i) { return ahead[i].y; });
      result[q] +=
          Vec2{dot(u, dx), dot(u, dy)} + (dx.x + dy.y - dot(u, s.gradient([&](Index i) { return flow_depth[i]; }))) * u;
    }
    return result;
  }

  Vec2 axis(Index i, Index component) const { return component == 0 ? boundary.axes[i] : turn_left(boundary.axes[i]); }

  /// M + weight K for both components, each along its own axis. The weight is rounded so that round-off in the step
  /// does not call for a new factorisation.
  LinearSolver &momentum_solver(float weight) {
    if (momentum && (weight == momentum_weight || !problem.has_viscosity())) return *momentum;
    Entries entries;
    for (std::size_t e = 0; e < mass.size(); ++e)
      for (Index k = 0; k < 4; ++k)
        if (const double alignment = dot(axis(mass[e].row, k / 2), axis(mass[e].column, k % 2)); alignment != 0)
          entries.push_back({2 * mass[e].row + k / 2, 2 * mass[e].column + k % 2,
                             alignment * (mass[e].value + weight * viscous[e].value)});
    std::vector<bool> owned;
    for (const bool own : space.owned) owned.insert(owned.end(), 2, own);
    momentum_weight = weight;
    return momentum.emplace(LinearSolver::Unknowns{owned, boundary.held_components, pair_exchange}, entries);
  }

  /// Steps U and P by `kick`, with the forces at `time`, the data at `arrival`, and viscosity weighted `theta` on the
  /// new U.
  void step_momentum(double time, double arrival, double kick, double theta) {
    show();
    const std::vector<Vec2> j = forces(time);
    std::vector<Vec2> load(space.size());
    for (Index q = 0; q < space.n_samples(); ++q)
      for (Index k = 0; k < space.per_cell; ++k)
        load[space.sample(q).dofs[k]] += space.sample(q).weight * space.sample(q).values[k] * j[q];

    std::vector<Vec2> held = discharge;
    boundary.prescribe(arrival, water);
    boundary.hold_discharge(held);
    const std::vector<Vec2> stress = product(viscous, discharge);
    std::vector<double> right_side(2 * std::size_t{space.size()});
    std::vector<double> components(right_side.size());
    for (Index k = 0; k < right_side.size(); ++k) {
      right_side[k] = -kick * dot(load[k / 2] + stress[k / 2], axis(k / 2, k % 2));
      components[k] = dot(held[k / 2] - discharge[k / 2], axis(k / 2, k % 2));
    }
    momentum_solver(static_cast<float>(theta * kick)).solve(right_side, components);
    std::vector<Vec2> rate(space.size());
    for (Index k = 0; k < right_side.size(); ++k) rate[k / 2] += components[k] / kick * axis(k / 2, k % 2);

    if (problem.has_viscosity()) {
      std::vector<Vec2> residual = product(mass, rate);
      const std::vector<Vec2> stress_rate = product(viscous, rate);
      for (Index i = 0; i < space.size(); ++i) residual[i] += load[i] + stress[i] + theta * kick * stress_rate[i];
      boundary.recover(residual, time, kick);
    }
    const std::vector<Vec2> projected_j = projection(load);
    for (Index q = 0; q < space.n_samples(); ++q) {
      const Sample s = space.sample(q);
      const Vec2 laplacian = s.value(rate) + s.value(projected_j);
      const Vec2 pull = tau0[q] * (s.value(discharge) + kick / 2 * s.value(rate) - flux[q]);
      flux[q] +=
          kick / (1 + kick * tau0[q] / 2) * (pull - (settings.projected ? s.value(projected_j) : j[q]) + laplacian);
    }
    for (Index i = 0; i < space.size(); ++i) discharge[i] += kick * rate[i];
  }

  std::vector<Vec2> projection(const std::vector<Vec2> &load) {
    std::vector<Vec2> result(space.size());
    std::vector<double> right_side(space.size());
    std::vector<double> solution(space.size());
    for (const auto part : {&Vec2::x, &Vec2::y}) {
      std::transform(load.begin(), load.end(), right_side.begin(), [part](Vec2 v) { return v.*part; });
      mass_solver.solve(right_side, solution);
      for (Index i = 0; i < space.size(); ++i) result[i].*part = solution[i];
    }
    return result;
  }

  /// Steps xi from `time`, with the sources and the boundary's flux at `flux_time`.
  void step_levels(double time, double flux_time, double step) {
    std::vector<double> volumes(space.size());
    forcing.update_rain(flux_time, forcing.all());
    if (!forcing.rain.empty()) volumes = product(mass, std::vector<double>(forcing.rain.begin(), forcing.rain.end()));
    for (Index i = 0; i < space.size(); ++i) ledger.rain += space.owned[i] ? volumes[i] *= step : 0;
    for (Index q = 0; q < space.n_samples(); ++q)
      for (Index k = 0; k < space.per_cell; ++k)
        volumes[space.sample(q).dofs[k]] += step * space.sample(q).weight * dot(space.sample(q).gradients[k], flux[q]);
    boundary.prescribe(flux_time, water);
    boundary.add_fluxes(step, volumes, ledger);

    // The implicit term takes the initial depth, with room for the water to rise.
    const auto weight = static_cast<float>(settings.implicit_weight * step * step * problem.equations.gravity *
                                           (problem.equations.finite_amplitude ? 1.25 : 1.001));
    if (!level_solver || weight != level_weight) {
      level_weight = weight;
      level_matrix =
          space.matrix(1, !settings.consistent, [&](const Sample &s) { return weight * s.value(start_depth); });
      level_solver.emplace(LinearSolver::Unknowns{space.owned, boundary.held_levels, space.exchange}, level_matrix);
    }
    std::vector<double> change(space.size());
    boundary.prescribe(time + step, water);
    boundary.hold_levels(depth, change);
    level_solver->solve(volumes, change, 1e-14);
    std::vector<double> lack = product(level_matrix, change);
    for (Index i = 0; i < space.size(); ++i) {
      lack[i] -= volumes[i];
      depth[i] += change[i];
      ledger.min_depth = std::min(ledger.min_depth, depth[i]);
    }
    boundary.book_levels(lack, ledger);
  }

  const Settings &settings;
  FunctionSpace space;
  GalerkinBoundary boundary;
  Forcing forcing;
  Exchange pair_exchange;
  Entries mass, viscous, level_matrix;
  LinearSolver mass_solver;
  std::optional<LinearSolver> momentum, level_solver;
  float momentum_weight = 0, level_weight = 0;
  std::vector<double> tau0, start_depth, depth;
  /// U where it lives, U carried on to the whole step, and P.
  std::vector<Vec2> discharge, ahead, flux;
  std::vector<Water> water, means;
  double last_step = 0, chosen_step = 0;
};

} // namespace

std::unique_ptr<Solver> galerkin_solver(const SolverSetup &setup, const Settings &settings) {
  return std::make_unique<GalerkinSolver>(setup, settings);
}

} // namespace shoal::gwce
