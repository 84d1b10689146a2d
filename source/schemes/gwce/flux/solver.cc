#include <shoal/base/dispatch.h>
#include <shoal/discretization/stores.h>
#include <shoal/explicit/cell_geometry.h>
#include <shoal/explicit/exact_stress.h>
#include <shoal/explicit/incoming_speeds.h>
#include <shoal/explicit/nodal_solver.h>
#include <shoal/explicit/thin_sheets.h>
#include <shoal/schemes/gwce/flux/level_system.h>
#include <shoal/schemes/gwce/flux/recovery.h>

namespace shoal::gwce {
namespace {

/// The columns of a saved node.
enum Saved : unsigned { depth, u, v, u_ahead, v_ahead, rise, rise_ahead, damping, u_recovered, v_recovered, n_saved };
/// A saved triangle has P and its implicit coefficient.
constexpr unsigned per_triangle = 3;

class FluxSolver final : public NodalSolver, public Stores {
public:
  FluxSolver(const SolverSetup &setup, const Settings &settings)
      : NodalSolver(setup, true), settings(settings), boundary(grid, problem, ledger),
        exact_stress(grid, problem, true), incoming(incoming_speeds(grid, problem)) {
    usage.local_steps = usage.local_steps && !settings.consistent && settings.implicit_weight == 0;
  }

  SavedState initial_state() override {
    warn_of_thin_sheets(grid, problem, beds);
    SavedState state = blank_state();
    state.same_mesh = false;
    for (Index node = 0; node < grid.n_nodes(); ++node) {
      const Water water = initial_water(node);
      const Vec2 velocity =
          problem.equations.flow_depth(water) > problem.dry_depth ? problem.equations.velocity(water) : Vec2{};
      const std::array<double, n_saved> values{water.depth, velocity.x, velocity.y, velocity.x, velocity.y};
      std::copy(values.begin(), values.end(), state.nodes[node]);
    }
    return state;
  }

  void load(const SavedState &state, double time) override {
    levels.load(state, grid.n_cells());
    last_step = state.scalars[StepLevels::n_scalars];
    system.reset();
    recovery.reset();
    tables.emplace(grid, problem, settings, levels, beds, time);
    FluxLayout &d = *tables;
    // The multiple counts in the limits of lumped mass.
    if (settings.implicit_weight > 0)
      d.wave_factor = usage.fixed_step ? 0 : (settings.consistent ? 0.5 : 1) / settings.step_multiple;
    if (settings.consistent || settings.implicit_weight > 0) system.emplace(d, settings);
    if (!problem.equations.advection && !problem.has_viscosity()) recovery.emplace(grid, d);
    for (Index node = 0; node < grid.n_nodes(); ++node) {
      const Index i = d.position[node];
      const double *saved = state.nodes[node];
      d.depth[i] = saved[depth];
      d.u[i] = saved[u];
      d.v[i] = saved[v];
      d.rise[i] = saved[rise];
      d.rise_ahead[i] = saved[rise_ahead];
      if (system && state.nodes.width > damping) system->damping[i] = saved[damping];
      if (recovery && state.same_mesh && state.nodes.width > v_recovered)
        recovery->corrections[i] = {saved[u_recovered], saved[v_recovered]};
      d.surface[i] = {d.depth[i] + d.bed[i] + (d.forcing.head.empty() ? 0 : d.forcing.head[i]),
                      {saved[u_ahead], saved[v_ahead]},
                      problem.equations.finite_amplitude ? saved[depth] : problem.equations.still_level - beds[node]};
    }
    if (!d.shown.empty()) d.shown = d.depth;
    load_triangles(state);
    if (last_step == 0) find_first_rise();

    open_level = 0;
    for (const Index cell : boundary.cells()) open_level = levels.of(cell);
    open_level = static_cast<int>(mpi::max(open_level));
    least_rate = 0;
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
      if (incoming[cell] > 0)
        least_rate = std::max(least_rate, std::ldexp(forced_rate(cell), levels.of(cell) - levels.top()));
  }

  SavedState save() override {
    SavedState state = blank_state();
    const FluxLayout &d = *tables;
    for (Index node = 0; node < grid.n_nodes(); ++node) {
      const Index i = d.position[node];
      const std::array<double, n_saved> values{d.depth[i],
                                               d.u[i],
                                               d.v[i],
                                               d.surface[i].velocity.x,
                                               d.surface[i].velocity.y,
                                               d.rise[i],
                                               d.rise_ahead[i],
                                               system ? system->damping[i] : 0,
                                               recovered(i).x,
                                               recovered(i).y};
      std::copy(values.begin(), values.end(), state.nodes[node]);
    }
    grid.node_exchange.update(state.nodes.values.data(), n_saved);
    for (Index t = 0; t < d.triangles.size(); ++t)
      if (const Index cell = d.triangles.cell[t]; cell != no_index) {
        const std::array values{d.flux_x[t], d.flux_y[t], d.balance.stiffness.empty() ? 0 : d.balance.stiffness[t]};
        std::copy(values.begin(), values.end(), state.details[cell] + 1 + per_triangle * (t - d.first_triangle[cell]));
      }
    levels.save(state);
    state.scalars[StepLevels::n_scalars] = last_step;
    return state;
  }

  StepLimit step_limit(double time) override {
    StepLimit limit = present_limit();
    if (usage.local_steps && limit.critical > 0 && levels.is_due(1 / limit.critical) &&
        levels.review(grid, problem.equations.gravity,
                      {cell_rates(), observe(), boundary.cells(), incoming, busy_cells, usage.longest_step})) {
      load(save(), time);
      limit = present_limit();
    }
    return limit;
  }

  void advance(double time, double step) override { advance_with(time, step, {}); }

  void advance_with(double time, double step, const std::function<void(Interval)> &between) override {
    const double shortest = std::ldexp(step, -levels.top());
    for (Index substep = 0; substep < 1U << levels.top(); ++substep) {
      advance_levels(levels.highest_at(substep), time + substep * shortest,
                     {substep == 0 ? (last_step + shortest) / 2 : shortest, shortest});
      if (between) between({time + substep * shortest, time + (substep + 1) * shortest});
    }
    if (recovery) recovery->advance(boundary, step);
    last_step = shortest;
    levels.count_step();
  }

  std::vector<double> cell_rates() override {
    Column node_rates(tables->mass.size());
    kernels.find_rates(*tables, {0, tables->levels.back().nodes.end}, node_rates);
    tables->exchange.update(node_rates);
    std::vector<double> rates(grid.n_owned_cells);
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      rates[cell] = incoming[cell] > 0 ? forced_rate(cell) : 0;
      for (const Index node : grid.cell_nodes[cell])
        rates[cell] = std::max(rates[cell], node_rates[tables->position[node]]);
    }
    return rates;
  }

  void add_face_volumes(double step, std::vector<double> &volumes) override {
    for (Index node = 0; node < grid.n_owned_nodes; ++node) {
      const Index i = tables->position[node];
      nodes[node].discharge = tables->surface[i].depth * Vec2{tables->u[i], tables->v[i]};
    }
    grid.node_exchange.update(nodes);
    add_inner_face_volumes(step, volumes);
    boundary.points.add_outflow(grid, volumes);
  }

  Index substeps() const override { return 1U << levels.top(); }
  // Each substep feels the slope at its start.
  double bed_lead() const override { return 0.5 - 0.5 / substeps(); }
  double depth_at(Index node) const override { return tables->depth[tables->position[node]]; }
  void pour(Index node, double depth) override { tables->pour(tables->position[node], depth); }
  void settle() override { tables->exchange.update(tables->surface); }

  void move_bed(const std::vector<double> &moved) override {
    beds = moved;
    boundary.points.follow_bed(beds);
    tables->move_bed(beds, settings);
  }

  void hold_back_rain(const std::vector<double> &parts) override {
    tables->forcing.soaking.resize(tables->depth.size());
    for (Index node = 0; node < parts.size(); ++node) tables->forcing.soaking[tables->position[node]] = parts[node];
  }

private:
  SavedState blank_state() const {
    const unsigned triangles = usage.adaptive                                                     ? max_vertices - 2
                               : grid.cell_nodes.entries.size() > 3 * std::size_t{grid.n_cells()} ? 4
                                                                                                  : 1;
    const auto width = static_cast<unsigned>(1 + per_triangle * mpi::max(triangles));
    return {{grid.n_nodes(), n_saved},
            {},
            {grid.n_cells(), width, not_a_number},
            std::vector<double>(StepLevels::n_scalars + 1)};
  }

  /// A triangle that has no saved flux starts with its nodes' mean discharge.
  void load_triangles(const SavedState &state) {
    FluxLayout &d = *tables;
    for (Index t = 0; t < d.triangles.size(); ++t) {
      const Index cell = d.triangles.cell[t];
      if (cell == no_index) continue;
      const double *saved = state.details[cell] + 1 + per_triangle * (t - d.first_triangle[cell]);
      Vec2 flux{saved[0], saved[1]};
      if (std::isnan(flux.x)) {
        flux = {};
        for (const auto &corner : d.triangles.nodes)
          flux += d.surface[corner[t]].depth / 3 * Vec2{d.u[corner[t]], d.v[corner[t]]};
      } else if (!d.balance.stiffness.empty()) {
        d.balance.stiffness[t] = saved[2];
      }
      d.flux_x[t] = flux.x;
      d.flux_y[t] = flux.y;
    }
  }

  /// xi_t at the start, from continuity. Without it the first steps make an error of first order.
  void find_first_rise() {
    FluxLayout &d = *tables;
    Column gain(d.mass.size(), 0);
    for (Index t = 0; t < d.triangles.size(); ++t) {
      const bool is_wet = std::all_of(d.triangles.nodes.begin(), d.triangles.nodes.end(),
                                      [&](const auto &corner) { return d.surface[corner[t]].depth > d.dry_depth; });
      for (Index k = 0; k < 3 && is_wet; ++k)
        gain[d.triangles.nodes[k][t]] +=
            3 * d.triangles.weight[t] * dot(d.triangles.gradient(t, k), {d.flux_x[t], d.flux_y[t]});
    }
    for (const BoundaryPoints::Point &point : boundary.points.points) {
      const Surface &water = d.surface[d.position[point.owner]];
      gain[d.position[point.owner]] -= point.site.length * water.depth * dot(water.velocity, point.site.normal);
    }
    for (Index i = 0; i < gain.size(); ++i)
      if (d.mass[i] > 0 && d.surface[i].depth > d.dry_depth)
        d.rise[i] = d.rise_ahead[i] = gain[i] / d.mass[i] + (d.forcing.rain.empty() ? 0 : d.forcing.rain[i]);
  }

  /// Implicit waves take what comes into standing water in their stride.
  double forced_rate(Index cell) const {
    const Index node = grid.cell_nodes[cell][0];
    const bool is_deep =
        settings.implicit_weight > 0 && problem.equations.gravity * initial_water(node).depth > square(incoming[cell]);
    return (is_deep ? tables->wave_factor : 1) * 1.5 * incoming[cell] / cell_size(grid, cell);
  }

  StepLimit present_limit() {
    Column unwanted;
    double rate = usage.fixed_step
                      ? 0
                      : std::max(least_rate, std::ldexp(boundary.drain_rate(*tables), open_level - levels.top()));
    for (int level = 0; level <= levels.top(); ++level) {
      const double own =
          std::ldexp(kernels.find_rates(*tables, tables->levels[level].nodes, unwanted), level - levels.top());
      if (own > rate || std::isnan(own)) rate = own;
    }
    return step_limit_of(rate, 0.9);
  }

  /// One step of each level up to `top`, all from `time`. `shortest` is the timing of level 0.
  void advance_levels(int top, double time, Timing shortest) {
    FluxLayout &d = *tables;
    const auto timing = [&](int level) { return Timing{shortest.kick * (1U << level), shortest.step * (1U << level)}; };
    const bool open = top >= open_level;
    if (open) boundary.prescribe(d, time, timing(open_level).step);
    for (int level = 0; level <= top; ++level) kernels.push_nodes(d, d.levels[level].triangles, timing(level));
    exact_stress.apply(time, [&](Index node, Vec2 force) {
      for (int level = 0; level <= top; ++level)
        if (const Range nodes = d.levels[level].nodes; d.position[node] >= nodes.begin && d.position[node] < nodes.end)
          d.impulse[d.position[node]].viscous += timing(level).kick * force;
    });
    for (int level = 0; level <= top; ++level) {
      const auto [kick, step] = timing(level);
      const Interval kicked{time + step / 2 - kick, time + step / 2};
      d.forcing.update_forces(time, kicked, d.levels[level].nodes);
      d.forcing.follow(d.levels[level].nodes, [&](Index i) {
        return Forcing::Flow{d.surface[i].depth, d.surface[i].velocity};
      });
      d.forcing.update_rain(time, kicked, d.levels[level].nodes);
      kernels.step_velocities(d, d.levels[level].nodes, timing(level));
    }
    if (open) boundary.hold_velocities(d, timing(open_level));
    d.exchange.update(d.drive);

    // A node gets all of a longer step's water at once, and shows half of it late.
    for (int level = top; level >= 0; --level) {
      kernels.step_fluxes(d, d.levels[level].triangles, timing(level));
      for (const Index node : d.levels[level].fringe) d.early[node] = d.balance.net[node] / 2;
      ledger.cell_steps += d.levels[level].owned_cells;
    }
    for (int level = 0; level <= top && !d.forcing.rain.empty(); ++level) {
      const double step = timing(level).step;
      d.forcing.update_rain(time + step / 2, {time, time + step}, d.levels[level].nodes);
      ledger.rain += kernels.add_rain(d, d.levels[level].nodes, timing(level));
    }
    if (open) boundary.add_fluxes(d, timing(open_level).step);
    if (system) system->correct(boundary, shortest.step);
    else if (open) boundary.centre_fluxes(d, {});
    if (problem.equations.finite_amplitude)
      d.balance.limit(d.depth, d.levels[top].nodes.end, d.levels[top].triangles.end);
    if (open) boundary.hold_levels(d);
    for (int level = 0; level <= top; ++level) {
      d.forcing.update_head(time + timing(level).step, d.levels[level].nodes);
      ledger.min_depth = std::min(ledger.min_depth, kernels.step_levels(d, d.levels[level].nodes, timing(level)));
    }
    d.exchange.update(d.surface);
  }

  Vec2 recovered(Index i) const { return recovery ? recovery->corrections[i] : Vec2{}; }

  void show_nodes() override {
    for (Index node = 0; node < grid.n_owned_nodes; ++node) {
      const Index i = tables->position[node];
      nodes[node] = {tables->depth[i] + beds[node], tables->depth[i],
                     std::max(tables->surface[i].depth, 0.) * (tables->surface[i].velocity + recovered(i))};
    }
  }

  const Settings &settings;
  const FluxKernels kernels = simd::kernels<FluxKernels>();
  OpenBoundary boundary;
  ExactStress exact_stress;
  std::vector<double> incoming;
  StepLevels levels;
  std::optional<FluxLayout> tables;
  std::optional<LevelSystem> system;
  std::optional<VelocityRecovery> recovery;
  int open_level = 0;
  double least_rate = 0;
  /// Of level 0.
  double last_step = 0;
};

} // namespace

std::unique_ptr<Solver> flux_form_solver(const SolverSetup &setup, const Settings &settings) {
  return std::make_unique<FluxSolver>(setup, settings);
}

} // namespace shoal::gwce
