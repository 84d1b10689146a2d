#include "base/dispatch.h"
#include "explicit/dry_depths.h"
#include "schemes/gwce/flux/boundary/wall_flow.h"
#include "schemes/gwce/flux/carried_momentum.h"
#include "schemes/gwce/flux/level_system.h"
#include "schemes/gwce/flux/recovery.h"
#include <shoal/explicit/cell_geometry.h>
#include <shoal/explicit/exact_stress.h>
#include <shoal/explicit/nodal_solver.h>

namespace shoal::gwce {
namespace {

/// The columns of a saved node.
enum Saved : unsigned { depth, u, v, u_ahead, v_ahead, rise, rise_ahead, damping, u_recovered, v_recovered, n_saved };
/// A saved triangle has P, its implicit coefficient, and the lead of P.
constexpr unsigned per_triangle = 5;
/// The part of the critical step that the automatic one takes.
constexpr double safety = 0.9;
/// The rate of a wave that is yet to come, in units of its speed over the cell's size.
constexpr double rate_per_crossing = 1.5;

class FluxSolver final : public WithStores<NodalSolver> {
public:
  FluxSolver(const SolverSetup &setup, const Settings &settings)
      : WithStores(setup, false), settings(settings), open(grid, problem, ledger, boundary),
        exact_stress(grid, problem, true), dry_depths(dry_depths_of(grid, problem, beds)) {
    usage.local_steps = usage.local_steps && !settings.consistent && settings.implicit_weight == 0;
  }

  SavedState initial_state() override {
    SavedState state = blank_state();
    state.same_mesh = false;
    state.set("last step", 0);
    for (Index node = 0; node < grid.n_nodes(); ++node) {
      const Water water = initial_water(node);
      const Vec2 velocity = problem.equations.velocity(water);
      const std::array<double, n_saved> values{water.depth, velocity.x, velocity.y, velocity.x, velocity.y};
      std::copy(values.begin(), values.end(), state.nodes[node]);
    }
    return state;
  }

  void load(const SavedState &state, double time) override {
    levels.load(state, grid.n_cells());
    last_step = state.number("last step");
    system.reset();
    recovery.reset();
    layout.emplace(grid, problem, settings, levels, FluxLayout::Ground{beds, dry_depths}, forcing);
    FluxLayout &tables = *layout;
    sample_forcing(time, tables.mass.size(), tables.position);
    walls.emplace(grid, problem, tables);
    // The multiple counts in the limits of lumped mass.
    if (settings.implicit_weight > 0)
      tables.wave_factor = usage.fixed_step ? 0 : (settings.consistent ? 0.5 : 1) / settings.step_multiple;
    if (settings.consistent || settings.implicit_weight > 0) system.emplace(tables, settings);
    if (!problem.equations.advection && !problem.has_viscosity()) recovery.emplace(grid, tables);
    for (Index node = 0; node < grid.n_nodes(); ++node) {
      const Index i = tables.position[node];
      const double *saved = state.nodes[node];
      tables.depth[i] = saved[depth];
      tables.u[i] = saved[u];
      tables.v[i] = saved[v];
      tables.rise[i] = saved[rise];
      tables.rise_ahead[i] = saved[rise_ahead];
      if (system) system->damping[i] = saved[damping];
      if (recovery && state.same_mesh) recovery->corrections[i] = {saved[u_recovered], saved[v_recovered]};
      tables.surface[i] = {tables.depth[i] + tables.bed[i] + Forcing::entry(forcing.head, i),
                           {saved[u_ahead], saved[v_ahead]},
                           problem.equations.finite_amplitude ? saved[depth]
                                                              : problem.equations.still_level - beds[node]};
    }
    if (!tables.shown.empty()) tables.shown = tables.depth;
    load_triangles(state);
    if (last_step == 0) find_first_rise();

    open_level = 0;
    for (const Index cell : open.cells()) open_level = levels.of(cell);
    open_level = static_cast<int>(mpi::max(open_level));
    find_least_rate();
  }

  SavedState save() override {
    SavedState state = blank_state();
    const FluxLayout &tables = *layout;
    for (Index node = 0; node < grid.n_nodes(); ++node) {
      const Index i = tables.position[node];
      const std::array<double, n_saved> values{tables.depth[i],
                                               tables.u[i],
                                               tables.v[i],
                                               tables.surface[i].velocity.x,
                                               tables.surface[i].velocity.y,
                                               tables.rise[i],
                                               tables.rise_ahead[i],
                                               system ? system->damping[i] : 0,
                                               recovered(i).x,
                                               recovered(i).y};
      std::copy(values.begin(), values.end(), state.nodes[node]);
    }
    grid.node_exchange.update(state.nodes.values.data(), n_saved);
    for (Index t = 0; t < tables.triangles.size(); ++t)
      if (const Index cell = tables.triangles.cell[t]; cell != no_index) {
        const std::array values{
            tables.flux_x[t], tables.flux_y[t], tables.balance.stiffness.empty() ? 0 : tables.balance.stiffness[t],
            tables.lead_x.empty() ? 0 : tables.lead_x[t], tables.lead_y.empty() ? 0 : tables.lead_y[t]};
        std::copy(values.begin(), values.end(),
                  state.details[cell] + 1 + per_triangle * (t - tables.first_triangle[cell]));
      }
    levels.save(state);
    state.set("last step", last_step);
    state.version = 2;
    return state;
  }

  void expect(const std::vector<double> &speeds) override {
    incoming = speeds;
    find_least_rate();
  }

  StepLimit step_limit(double time) override {
    StepLimit limit = present_limit();
    if (usage.local_steps && limit.critical > 0 && levels.is_due(1 / limit.critical) &&
        levels.review(grid, problem.equations.gravity,
                      {cell_rates(), observe(), open.cells(), incoming, busy_cells, usage.longest_step})) {
      const std::vector<int> before = layout->node_levels();
      load(save(), time);
      layout->restagger(before);
      limit = present_limit();
    }
    return limit;
  }

  void advance(double time, double step) override { advance_with(time, step, {}); }

  void advance_with(double time, double step, const std::function<void(Interval)> &between) override {
    const double shortest = std::ldexp(step, -levels.top());
    if (usage.sections) layout->balance.start_tally();
    for (Index substep = 0; substep < 1U << levels.top(); ++substep) {
      advance_levels(levels.highest_at(substep), time + substep * shortest,
                     {substep == 0 ? (last_step + shortest) / 2 : shortest, shortest});
      if (between) between({time + substep * shortest, time + (substep + 1) * shortest});
    }
    if (recovery) recovery->advance(open, step);
    last_step = shortest;
    levels.count_step();
  }

  std::vector<double> cell_rates() override {
    Column node_rates(layout->mass.size());
    kernels.find_rates(*layout, {0, layout->levels.back().nodes.end}, node_rates);
    layout->exchange.update(node_rates);
    std::vector<double> rates(grid.n_owned_cells);
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      rates[cell] = incoming[cell] > 0 ? forced_rate(cell) : 0;
      for (const Index node : grid.cell_nodes[cell])
        rates[cell] = std::max(rates[cell], node_rates[layout->position[node]]);
    }
    return rates;
  }

  void add_face_volumes(double step, std::vector<double> &volumes) override {
    boundary.add_outflow(grid, volumes);
    if (!usage.tracers) return;
    for (Index node = 0; node < grid.n_owned_nodes; ++node) {
      const Index i = layout->position[node];
      nodes[node].discharge = layout->surface[i].depth * Vec2{layout->u[i], layout->v[i]};
    }
    grid.node_exchange.update(nodes);
    add_inner_face_volumes(step, volumes);
  }

  bool moves_water_among_nodes() const override { return true; }
  std::vector<double> vertex_gains(Index cell) const override {
    return layout->balance.vertex_gains(grid, cell, layout->first_triangle[cell]);
  }

  Index substeps() const override { return 1U << levels.top(); }
  // Each substep feels the slope at its start.
  double bed_lead() const override { return 0.5 - 0.5 / substeps(); }
  double depth_at(Index node) const override { return layout->depth[layout->position[node]]; }
  void pour(Index node, double depth) override { layout->pour(layout->position[node], depth); }
  void settle() override { layout->exchange.update(layout->surface); }

  void take_beds() override { layout->move_bed(beds, settings); }

private:
  SavedState blank_state() const {
    const unsigned triangles = usage.adaptive                                                     ? max_vertices - 2
                               : grid.cell_nodes.entries.size() > 3 * std::size_t{grid.n_cells()} ? 4
                                                                                                  : 1;
    const auto width = static_cast<unsigned>(1 + per_triangle * mpi::max(triangles));
    return {{grid.n_nodes(), n_saved}, {}, {grid.n_cells(), width, not_a_number}, {}};
  }

  /// Of the depth times this velocity.
  template <typename Velocity> Vec2 mean_at_corners(Index t, const Velocity &velocity) const {
    Vec2 sum;
    for (const auto &corner : layout->triangles.nodes)
      sum += layout->surface[corner[t]].depth / 3 * velocity(corner[t]);
    return sum;
  }

  /// A triangle that has no saved flux starts with its nodes' mean discharge.
  void load_triangles(const SavedState &state) {
    FluxLayout &tables = *layout;
    for (Index t = 0; t < tables.triangles.size(); ++t) {
      const Index cell = tables.triangles.cell[t];
      if (cell == no_index) continue;
      const double *saved = state.details[cell] + 1 + per_triangle * (t - tables.first_triangle[cell]);
      Vec2 flux{saved[0], saved[1]};
      if (std::isnan(flux.x)) {
        flux = mean_at_corners(t, [&](Index i) { return Vec2{tables.u[i], tables.v[i]}; });
      } else if (!tables.balance.stiffness.empty()) {
        tables.balance.stiffness[t] = saved[2];
      }
      tables.flux_x[t] = flux.x;
      tables.flux_y[t] = flux.y;
      if (tables.lead_x.empty()) continue;
      Vec2 lead{saved[3], saved[4]};
      if (std::isnan(lead.x))
        lead = mean_at_corners(t, [&](Index i) { return tables.surface[i].velocity - Vec2{tables.u[i], tables.v[i]}; });
      tables.lead_x[t] = lead.x;
      tables.lead_y[t] = lead.y;
    }
  }

  /// xi_t at the start, from continuity. Without it the first steps make an error of first order.
  void find_first_rise() {
    FluxLayout &tables = *layout;
    Column gain(tables.mass.size(), 0);
    for (Index t = 0; t < tables.triangles.size(); ++t) {
      const bool is_wet =
          std::all_of(tables.triangles.nodes.begin(), tables.triangles.nodes.end(),
                      [&](const auto &corner) { return tables.surface[corner[t]].depth > tables.dry_depth[t]; });
      for (Index k = 0; k < 3 && is_wet; ++k)
        gain[tables.triangles.nodes[k][t]] +=
            3 * tables.triangles.weight[t] * dot(tables.triangles.gradient(t, k), {tables.flux_x[t], tables.flux_y[t]});
    }
    for (const BoundaryPoints::Point &point : boundary.points) {
      const Surface &water = tables.surface[tables.position[point.owner]];
      gain[tables.position[point.owner]] -= point.site.length * water.depth * dot(water.velocity, point.site.normal);
    }
    for (Index i = 0; i < gain.size(); ++i)
      if (tables.mass[i] > 0 && tables.surface[i].depth > tables.film[i])
        tables.rise[i] = tables.rise_ahead[i] = gain[i] / tables.mass[i] + Forcing::entry(forcing.rain, i);
  }

  /// Implicit waves take what comes into standing water in their stride.
  double forced_rate(Index cell) const {
    const Index node = grid.cell_nodes[cell][0];
    const bool is_deep =
        settings.implicit_weight > 0 && problem.equations.gravity * initial_water(node).depth > square(incoming[cell]);
    return (is_deep ? layout->wave_factor : 1) * rate_per_crossing * incoming[cell] / cell_size(grid, cell);
  }

  void find_least_rate() {
    least_rate = 0;
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
      if (incoming[cell] > 0)
        least_rate = std::max(least_rate, std::ldexp(forced_rate(cell), levels.of(cell) - levels.top()));
  }

  StepLimit present_limit() {
    Column unwanted;
    double rate =
        usage.fixed_step ? 0 : std::max(least_rate, std::ldexp(open.drain_rate(*layout), open_level - levels.top()));
    for (int level = 0; level <= levels.top(); ++level) {
      const double own =
          std::ldexp(kernels.find_rates(*layout, layout->levels[level].nodes, unwanted), level - levels.top());
      if (own > rate || std::isnan(own)) rate = own;
    }
    if (settings.implicit_weight > 0 && !usage.fixed_step && problem.equations.is_nonlinear())
      rate = std::max(rate, layout->bore_rate());
    return step_limit_of(rate, safety);
  }

  /// One step of each level up to `top`, all from `time`. `shortest` is the timing of level 0.
  void advance_levels(int top, double time, Timing shortest) {
    FluxLayout &tables = *layout;
    const auto timing = [&](int level) { return Timing{shortest.kick * (1U << level), shortest.step * (1U << level)}; };
    const auto flow_at = [&](Index i) { return Forcing::Flow{tables.surface[i].depth, tables.surface[i].velocity}; };
    const bool is_open = top >= open_level;
    if (is_open) open.prescribe(tables, time, timing(open_level).step);
    for (int level = 0; level <= top; ++level) {
      const auto [kick, step] = timing(level);
      const Interval kicked{time + step / 2 - kick, time + step / 2};
      forcing.update(time, kicked, tables.levels[level].nodes, flow_at);
    }
    for (int level = 0; level <= top; ++level)
      pushing.push_nodes(tables, tables.levels[level].triangles, timing(level));
    for (int level = 0; level <= top; ++level) walls->correct(tables, level, timing(level).kick);
    exact_stress.apply(time, [&](Index node, Vec2 force) {
      for (int level = 0; level <= top; ++level)
        if (const Range nodes = tables.levels[level].nodes;
            tables.position[node] >= nodes.begin && tables.position[node] < nodes.end)
          tables.impulse[tables.position[node]].viscous += timing(level).kick * force;
    });
    for (int level = 0; level <= top; ++level)
      velocities.step_velocities(tables, tables.levels[level].nodes, timing(level));
    if (is_open) open.hold_velocities(tables, timing(open_level));
    for (Column *component : {&tables.u, &tables.v})
      if (problem.equations.finite_amplitude) tables.exchange.update(*component);
    const Range inner{tables.levels[top].triangles.begin, tables.levels[top].inner_end};
    tables.exchange.update_during(tables.drive, [&] { kernels.step_fluxes(tables, inner, timing(top)); });

    // A node gets all of a longer step's water at once, and shows half of it late.
    for (int level = top; level >= 0; --level) {
      const Range own = tables.levels[level].triangles;
      kernels.step_fluxes(tables, {level == top ? inner.end : own.begin, own.end}, timing(level));
      for (const Index node : tables.levels[level].fringe) tables.early[node] = tables.balance.net[node] / 2;
      ledger.cell_steps += tables.levels[level].owned_cells;
    }
    for (int level = 0; level <= top && !forcing.rain.empty(); ++level) {
      const double step = timing(level).step;
      forcing.update(time + step / 2, {time, time + step}, tables.levels[level].nodes, flow_at, Forcing::of_volume);
      ledger.rain += kernels.add_rain(tables, tables.levels[level].nodes, timing(level));
    }
    if (is_open) open.add_fluxes(tables, timing(open_level).step);
    if (system) system->correct(open, shortest.step);
    else if (is_open) open.centre_fluxes(tables, {});
    if (problem.equations.finite_amplitude)
      tables.balance.limit(tables.depth, tables.levels[top].nodes.end, tables.levels[top].triangles.end);
    if (usage.sections) tables.balance.tally(tables.levels[top].triangles.end, 1);
    if (is_open) open.hold_levels(tables);
    for (int level = 0; level <= top; ++level) {
      forcing.update_head(time + timing(level).step, tables.levels[level].nodes);
      ledger.min_depth =
          std::min(ledger.min_depth, kernels.step_levels(tables, tables.levels[level].nodes, timing(level)));
    }
    if (problem.equations.is_nonlinear()) carried.hand_over(tables, tables.levels[top].triangles.end);
    tables.exchange.update(tables.surface);
  }

  Vec2 recovered(Index i) const { return recovery ? recovery->corrections[i] : Vec2{}; }

  void show_nodes() override {
    for (Index node = 0; node < grid.n_owned_nodes; ++node) {
      const Index i = layout->position[node];
      nodes[node] = {layout->depth[i] + beds[node], layout->depth[i],
                     std::max(layout->surface[i].depth, 0.) *
                         (layout->surface[i].velocity + layout->along_walls(i, recovered(i)))};
    }
  }

  const Settings &settings;
  const PushKernels pushing = simd::kernels<PushKernels>();
  const VelocityKernels velocities = simd::kernels<VelocityKernels>();
  const ContinuityKernels kernels = simd::kernels<ContinuityKernels>();
  OpenBoundary open;
  ExactStress exact_stress;
  /// By cell, over the bed as it was before it moved.
  const std::vector<double> dry_depths;
  StepLevels levels;
  std::optional<FluxLayout> layout;
  std::optional<WallFlow> walls;
  CarriedMomentum carried;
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
