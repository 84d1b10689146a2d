#include "base/dispatch.h"
#include "base/tolerances.h"
#include "explicit/dry_depths.h"
#include "explicit/wet_only.h"
#include "schemes/fevm/triangulation.h"
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/base/registry.h>
#include <shoal/discretization/stores.h>
#include <shoal/explicit/cell_geometry.h>
#include <shoal/explicit/cell_viscosity.h>
#include <shoal/explicit/nodal_solver.h>

namespace shoal::fevm {
namespace {

struct Settings {
  int corrections = 2;
  RungeKutta method = RungeKutta::rk3;
};

constexpr const char *published_name = "fevm as published";
/// The part of the critical step that the automatic one takes.
constexpr double safety = 0.8;

/// The Courant number at which the scheme turns unstable.
double critical_courant(const Settings &settings) { return settings.method == RungeKutta::rk3 ? 0.375 : 0.25; }

class FevmSolver final : public WithStores<NodalSolver> {
public:
  FevmSolver(const SolverSetup &setup, const Settings &settings)
      : WithStores(setup, false), settings(settings), stages(stages_of(settings.method)), tables(forcing),
        triangulation(grid, tables), open(grid, problem, ledger, boundary, triangulation.at_boundary) {
    tables.equations = problem.equations;
    tables.datum = problem.datum;
    tables.as_published = problem.as_published;
    tables.dry_depth.assign(tables.triangles.size(), tables.as_published ? -infinity : problem.dry_depth);
    const std::vector<double> dry_depths = dry_depths_of(grid, problem, beds);
    for (Index t = 0; t < first_triangle.back() && !tables.as_published; ++t)
      tables.dry_depth[t] = dry_depths[tables.triangles.cell[t]];
    tables.mass = tables.triangles.lumped_masses(padded(grid.n_nodes() + 1));
    std::fill(tables.mass.begin() + grid.n_owned_nodes, tables.mass.end(), 0);
    tables.bed = tables.depth = tables.start_depth = change = residual = Column(tables.mass.size(), 0);
    for (Index node = 0; node < grid.n_nodes(); ++node) tables.bed[node] = beds[node] - tables.datum;
    tables.surface.assign(tables.mass.size(), {});
    tables.balance = NodalBalance(tables.triangles, tables.mass, grid.node_exchange);
    tables.balance.coupling = tables.discharge_x = tables.discharge_y = tables.start_x = tables.start_y =
        tables.gain_x = tables.gain_y = Column(tables.triangles.size(), 0);
    if (problem.has_drag() && !tables.as_published) tables.drag = tables.gain_x;
    if (!problem.has_viscosity()) return;
    viscosity.emplace(grid, problem);
    tables.viscous_x = tables.viscous_y = tables.gain_x;
  }

  SavedState initial_state() override {
    if (tables.as_published) require_wet_start(grid, problem, beds, published_name);
    for (Index node = 0; node < grid.n_nodes(); ++node) tables.depth[node] = initial_water(node).depth;
    for (Index t = 0; t < first_triangle.back(); ++t) {
      const Vec2 velocity = problem.equations.velocity(
          problem.initial_water(centre(t), mean_of(t, [&](Index node) { return beds[node]; })));
      const double depth = mean_of(t, [&](Index node) {
        return problem.equations.flow_depth({beds[node] + tables.depth[node], tables.depth[node], {}});
      });
      tables.discharge_x[t] = depth * velocity.x;
      tables.discharge_y[t] = depth * velocity.y;
    }
    return save();
  }

  void load(const SavedState &state, double time) override {
    for (Index node = 0; node < grid.n_nodes(); ++node) tables.depth[node] = state.nodes[node][0];
    std::vector<Vec2> points(tables.triangles.size(), problem.inner_point);
    for (Index t = 0; t < first_triangle.back(); ++t) {
      const Index cell = tables.triangles.cell[t];
      const double *saved = state.details[cell] + std::min(2 * (t - first_triangle[cell]), state.details.width - 2);
      if (std::isnan(*saved)) saved = state.cells[cell];
      tables.discharge_x[t] = saved[0];
      tables.discharge_y[t] = saved[1];
      points[t] = centre(t);
    }
    tables.cell_forcing = Forcing(problem, points, time, Forcing::of_both);
    sample_forcing(time, tables.mass.size(), {}, Forcing::Part(Forcing::of_volume | Forcing::of_head));
    kernels.step_depths(tables, 0);
    grid.node_exchange.update(tables.surface);
    rate = kernels.step_discharges(tables, 0, 0, true);
  }

  SavedState save() override {
    const unsigned most_triangles = usage.adaptive ? max_vertices - 2 : tables.also_beyond[0].empty() ? 2 : 4;
    SavedState state{{grid.n_nodes(), 1}, {grid.n_cells(), 2}, {grid.n_cells(), 2 * most_triangles}, {}};
    std::copy_n(tables.depth.begin(), grid.n_nodes(), state.nodes.values.begin());
    grid.node_exchange.update(state.nodes.values);
    for (Index cell = 0; cell < grid.n_cells(); ++cell) {
      std::copy_n(std::array{mean_discharge(cell).x, mean_discharge(cell).y}.begin(), 2, state.cells[cell]);
      for (Index t = first_triangle[cell]; t < first_triangle[cell + 1]; ++t)
        std::copy_n(std::array{tables.discharge_x[t], tables.discharge_y[t]}.begin(), 2,
                    state.details[cell] + 2 * (t - first_triangle[cell]));
    }
    return state;
  }

  void expect(const std::vector<double> &speeds) override {
    incoming = speeds;
    least_rate = incoming_rate();
  }

  StepLimit step_limit(double time) override {
    if (viscosity) viscosity->update(observe(), time);
    for (Index t = 0; t < first_triangle[grid.n_owned_cells] && viscosity; ++t) {
      tables.viscous_x[t] = viscosity->force[tables.triangles.cell[t]].x;
      tables.viscous_y[t] = viscosity->force[tables.triangles.cell[t]].y;
    }
    const double forced =
        usage.fixed_step ? 0 : std::max(least_rate / critical_courant(settings), open.drain_rate(tables));
    return step_limit_of(
        std::max(rate / critical_courant(settings), forced) + (viscosity ? viscosity->greatest_rate : 0), safety);
  }

  std::vector<double> cell_rates() override {
    Column own(tables.triangles.size());
    kernels.find_rates(tables, own);
    std::vector<double> rates(grid.n_owned_cells);
    for (Index cell = 0; cell < rates.size(); ++cell)
      rates[cell] = *std::max_element(own.data() + first_triangle[cell], own.data() + first_triangle[cell + 1]) /
                    critical_courant(settings);
    return rates;
  }

  void advance(double time, double step) override {
    double least_depth = 0;
    if (usage.sections) tables.balance.start_tally();
    for (const Stage &stage : stages) {
      update_sources(time + stage.start * step, {time, time + step});
      kernels.find_fluxes(tables, step);
      add_rain(step, stage.weight);
      open.add_fluxes(tables, stage, time, step);
      correct_mass();
      if (tables.equations.finite_amplitude && !tables.as_published)
        tables.balance.limit(tables.depth, static_cast<Index>(tables.mass.size()), tables.triangles.size());
      if (usage.sections) tables.balance.tally(tables.triangles.size(), stage.weight);
      open.hold_levels(tables, stage);
      forcing.update_head(time + stage.end * step, forcing.all());
      least_depth = kernels.step_depths(tables, stage.kept);
      grid.node_exchange.update(tables.surface);
      if (tables.as_published) check_depths(least_depth);
      rate = kernels.step_discharges(tables, stage.kept, step, &stage == &stages.back());
      triangulation.exchange.update(tables.discharge_x);
      triangulation.exchange.update(tables.discharge_y);
    }
    ledger.record_step(grid.n_owned_cells, least_depth);
  }

  const std::vector<Water> &observe() override {
    NodalSolver::observe();
    for (Index cell = 0; cell < grid.n_cells(); ++cell) means[cell].discharge = mean_discharge(cell);
    return means;
  }

  void add_face_volumes(double step, std::vector<double> &volumes) override {
    boundary.add_outflow(grid, volumes);
    if (!usage.tracers) return;
    refresh_nodes();
    add_inner_face_volumes(step, volumes);
  }

  bool moves_water_among_nodes() const override { return true; }
  std::vector<double> vertex_gains(Index cell) const override {
    return tables.balance.vertex_gains(grid, cell, first_triangle[cell]);
  }

  double depth_at(Index node) const override { return tables.depth[node]; }

  void pour(Index node, double depth) override {
    taken.resize(grid.n_nodes());
    taken[node] -= std::min(depth, 0.);
    tables.depth[node] += depth;
  }

  void take_beds() override {
    for (Index node = 0; node < grid.n_nodes(); ++node) tables.bed[node] = beds[node] - tables.datum;
  }

  void settle() override {
    kernels.step_depths(tables, 0);
    grid.node_exchange.update(tables.surface);
    taken.resize(grid.n_nodes());
    grid.node_exchange.update(taken);
    for (Index t = 0; t < first_triangle.back(); ++t) {
      const double depth = mean_of(t, [&](Index node) { return tables.surface[node].depth; });
      const double kept =
          momentum_kept(tables.equations, depth + mean_of(t, [&](Index node) { return taken[node]; }), depth);
      tables.discharge_x[t] *= kept;
      tables.discharge_y[t] *= kept;
    }
    taken.clear();
    rate = kernels.step_discharges(tables, 0, 0, true);
  }

private:
  template <typename Value> std::invoke_result_t<Value, Index> mean_of(Index t, const Value &value) const {
    return (value(tables.triangles.nodes[0][t]) + value(tables.triangles.nodes[1][t]) +
            value(tables.triangles.nodes[2][t])) /
           3;
  }
  Vec2 centre(Index t) const {
    return mean_of(t, [&](Index node) { return grid.vertex(tables.triangles.cell[t], node); });
  }
  Vec2 mean_discharge(Index cell) const {
    Vec2 sum;
    for (Index t = first_triangle[cell]; t < first_triangle[cell + 1]; ++t)
      sum += 3 * tables.triangles.weight[t] / grid.areas[cell] * Vec2{tables.discharge_x[t], tables.discharge_y[t]};
    return sum;
  }

  /// The paper assumes positive depths, but its formulas divide only by those of edges and triangles.
  void check_depths(double least_depth) const {
    if (!mpi::any(least_depth < 0 && tables.equations.finite_amplitude)) return;
    double least_edge = infinity;
    for (Index t = 0; t < first_triangle.back(); ++t)
      for (Index k = 0; k < 3; ++k)
        least_edge = std::min(least_edge, (tables.surface[tables.triangles.nodes[k][t]].depth +
                                           tables.surface[tables.triangles.nodes[(k + 1) % 3][t]].depth) /
                                              2);
    require_water(problem, least_edge, published_name);
    log::warn("as published, fevm has let the depth at a node fall below zero. Its default form does not.");
  }

  void update_sources(double time, Interval step) {
    const auto in_triangle = [&](Index t) {
      const double depth = mean_of(t, [&](Index node) { return tables.surface[node].depth; });
      return Forcing::Flow{
          depth, depth > tables.dry_depth[t] ? Vec2{tables.discharge_x[t], tables.discharge_y[t]} / depth : Vec2{}};
    };
    tables.cell_forcing.update(time, step, {0, first_triangle.back()}, in_triangle,
                               tables.cell_forcing.loses_momentum ? Forcing::of_both : Forcing::of_momentum);
    if (forcing.has_responding_volume) show_nodes();
    forcing.update(
        time, step, {0, grid.n_owned_nodes}, [&](Index node) { return nodes[node]; }, Forcing::of_volume);
  }

  void add_rain(double step, double weight) {
    double total = 0;
    for (Index node = 0; node < grid.n_owned_nodes && !forcing.rain.empty(); ++node) {
      // In the linear equations a depth may be below 0.
      const double water = tables.equations.finite_amplitude ? tables.depth[node] : std::max(tables.depth[node], 0.);
      const double volume = tables.mass[node] * std::max(tables.as_published ? -infinity : -greatest_loss * water,
                                                         step * forcing.rain[node]);
      tables.balance.net[node] += volume;
      total += volume;
    }
    ledger.rain += weight * total;
  }

  /// Guermond and Pasquetti's series for the inverse mass matrix. Its last term moves volumes, so that water is
  /// conserved.
  void correct_mass() {
    for (int term = 1; term <= settings.corrections; ++term) {
      const Column &load = term == 1 ? tables.balance.net : residual;
      for (Index node = 0; node < grid.n_owned_nodes; ++node) change[node] = load[node] / tables.mass[node];
      for (const Boundary::Held &held : open.held) change[held.node] = held.change;
      grid.node_exchange.update(change);
      if (term < settings.corrections) tables.balance.add_defect(change, residual = tables.balance.net);
      else tables.balance.move_defect(change);
    }
  }

  /// A node shows the mean velocity of the water round it.
  void show_nodes() override {
    std::vector<double> volumes(grid.n_nodes());
    std::fill(nodes.begin(), nodes.end(), Water{});
    for (Index t = 0; t < first_triangle.back(); ++t)
      for (const auto &corner : tables.triangles.nodes) {
        nodes[corner[t]].discharge += tables.triangles.weight[t] * Vec2{tables.discharge_x[t], tables.discharge_y[t]};
        volumes[corner[t]] +=
            tables.triangles.weight[t] * mean_of(t, [&](Index node) { return tables.surface[node].depth; });
      }
    for (Index node = 0; node < grid.n_owned_nodes; ++node)
      nodes[node] = {beds[node] + tables.depth[node], tables.depth[node],
                     (volumes[node] > least_divisor ? tables.surface[node].depth / volumes[node] : 0) *
                         nodes[node].discharge};
  }

  const Settings &settings;
  const Kernels kernels = simd::kernels<Kernels>();
  const std::vector<Stage> stages;
  Tables tables;
  const Triangulation triangulation;
  const std::vector<Index> &first_triangle = triangulation.first_triangle;
  Boundary open;
  std::optional<CellViscosity> viscosity;
  Column change, residual;
  /// The depth that pour() has taken from each node.
  Column taken;
  double rate = 0;
  double least_rate = 0;
};

class Fevm final : public Scheme {
public:
  explicit Fevm(const Section &section) {
    settings.corrections = section.integer(
        "Mass corrections", 2, "Terms of the series for the inverse mass matrix; 0 is the lumped model.", {0, 20});
    const bool published = is_as_published(section);
    const std::string method = section.only_if(!published, "the scheme is as published")
                                   .choice("Time stepping", published ? "rk2" : "rk3", {"rk3", "rk2"},
                                           "The paper's rk2 slowly amplifies short waves.");
    settings.method = published || method == "rk2" ? RungeKutta::rk2 : RungeKutta::rk3;
  }

  std::string objection(const Problem &problem, const Mesh & /*mesh*/, const Usage & /*usage*/) const override {
    return objection_to_half_linear(problem.equations);
  }
  std::string signature(const Problem &problem) const override {
    return problem.as_published ? "staggered, as published" : "staggered";
  }
  bool has_stores(const Problem &problem) const override { return !problem.as_published; }
  std::unique_ptr<Solver> solver(const SolverSetup &setup) const override {
    return std::make_unique<FevmSolver>(setup, settings);
  }

private:
  Settings settings;
};

const Registration<Scheme, Fevm> entry("fevm",
                                       "Levels at the nodes and discharges in the cells, for rivers and jumps.");

} // namespace
} // namespace shoal::fevm
