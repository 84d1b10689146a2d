#include <shoal/base/dispatch.h>
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/base/registry.h>
#include <shoal/discretization/stores.h>
#include <shoal/explicit/cell_geometry.h>
#include <shoal/explicit/cell_viscosity.h>
#include <shoal/explicit/nodal_solver.h>
#include <shoal/explicit/thin_sheets.h>
#include <shoal/explicit/wet_only.h>
#include <shoal/schemes/fevm/triangulation.h>

namespace shoal::fevm {
namespace {

struct Settings {
  int corrections = 2;
  std::string method;
};

constexpr const char *published_name = "fevm as published";

/// The Courant number at which the scheme turns unstable.
double critical_courant(const Settings &settings) { return settings.method == "rk3" ? 0.375 : 0.25; }

class FevmSolver final : public NodalSolver, public Stores {
public:
  FevmSolver(const SolverSetup &setup, const Settings &settings)
      : NodalSolver(setup, true), settings(settings), stages(stages_of(settings.method)), triangulation(grid, d),
        boundary(grid, problem, ledger, triangulation.at_boundary), least_rate(incoming_rate()) {
    d.equations = problem.equations;
    d.friction = problem.friction;
    d.datum = problem.datum;
    d.as_published = problem.as_published;
    d.dry_depth = d.as_published ? -infinity : problem.dry_depth;
    d.mass = d.triangles.lumped_masses(padded(grid.n_nodes() + 1));
    std::fill(d.mass.begin() + grid.n_owned_nodes, d.mass.end(), 0);
    d.bed = d.depth = d.start_depth = change = residual = Column(d.mass.size(), 0);
    for (Index node = 0; node < grid.n_nodes(); ++node) d.bed[node] = beds[node] - d.datum;
    d.surface.assign(d.mass.size(), {});
    d.balance = NodalBalance(d.triangles, d.mass, grid.node_exchange);
    d.balance.coupling = d.discharge_x = d.discharge_y = d.start_x = d.start_y = d.gain_x = d.gain_y =
        Column(d.triangles.size(), 0);
    if (problem.friction.kind != FrictionLaw::Kind::none && !d.as_published) d.drag = d.gain_x;
    if (!problem.has_viscosity()) return;
    viscosity.emplace(grid, problem);
    d.viscous_x = d.viscous_y = d.gain_x;
  }

  SavedState initial_state() override {
    if (d.as_published) require_wet_start(grid, problem, beds, published_name);
    else warn_of_thin_sheets(grid, problem, beds);
    for (Index node = 0; node < grid.n_nodes(); ++node) d.depth[node] = initial_water(node).depth;
    for (Index t = 0; t < first_triangle.back(); ++t) {
      const Vec2 velocity = problem.equations.velocity(
          problem.initial_water(centre(t), mean_of(t, [&](Index node) { return beds[node]; })));
      const double depth = mean_of(t, [&](Index node) {
        return problem.equations.flow_depth({beds[node] + d.depth[node], d.depth[node], {}});
      });
      d.discharge_x[t] = depth * velocity.x;
      d.discharge_y[t] = depth * velocity.y;
    }
    return save();
  }

  void load(const SavedState &state, double time) override {
    for (Index node = 0; node < grid.n_nodes(); ++node) d.depth[node] = state.nodes[node][0];
    std::vector<Vec2> points(d.triangles.size(), problem.inner_point);
    for (Index t = 0; t < first_triangle.back(); ++t) {
      const Index cell = d.triangles.cell[t];
      const double *saved = state.details[cell] + std::min(2 * (t - first_triangle[cell]), state.details.width - 2);
      if (is_cut_once(state, cell) || std::isnan(*saved)) saved = state.cells[cell];
      d.discharge_x[t] = saved[0];
      d.discharge_y[t] = saved[1];
      points[t] = centre(t);
    }
    d.cell_forcing = Forcing(problem, points, time);
    points = grid.points;
    points.resize(d.mass.size(), problem.inner_point);
    d.node_forcing = Forcing(problem, points, time);
    kernels.step_depths(d, 0);
    grid.node_exchange.update(d.surface);
    rate = kernels.step_discharges(d, 0, 0);
  }

  SavedState save() override {
    const unsigned most_triangles = usage.adaptive ? max_vertices - 2 : d.also_beyond[0].empty() ? 2 : 4;
    SavedState state{{grid.n_nodes(), 1}, {grid.n_cells(), 2}, {grid.n_cells(), 2 * most_triangles}, {4}};
    std::copy_n(d.depth.begin(), grid.n_nodes(), state.nodes.values.begin());
    grid.node_exchange.update(state.nodes.values);
    for (Index cell = 0; cell < grid.n_cells(); ++cell) {
      std::copy_n(std::array{mean_discharge(cell).x, mean_discharge(cell).y}.begin(), 2, state.cells[cell]);
      for (Index t = first_triangle[cell]; t < first_triangle[cell + 1]; ++t)
        std::copy_n(std::array{d.discharge_x[t], d.discharge_y[t]}.begin(), 2,
                    state.details[cell] + 2 * (t - first_triangle[cell]));
    }
    return state;
  }

  StepLimit step_limit(double time) override {
    if (viscosity) viscosity->update(observe(), time);
    for (Index t = 0; t < first_triangle[grid.n_owned_cells] && viscosity; ++t) {
      d.viscous_x[t] = viscosity->force[d.triangles.cell[t]].x;
      d.viscous_y[t] = viscosity->force[d.triangles.cell[t]].y;
    }
    const double forced =
        usage.fixed_step ? 0 : std::max(least_rate / critical_courant(settings), boundary.drain_rate(d));
    return step_limit_of(
        std::max(rate / critical_courant(settings), forced) + (viscosity ? viscosity->greatest_rate : 0), 0.8);
  }

  std::vector<double> cell_rates() override {
    Column own(d.triangles.size());
    kernels.find_rates(d, own);
    std::vector<double> rates(grid.n_owned_cells);
    for (Index cell = 0; cell < rates.size(); ++cell)
      rates[cell] =
          *std::max_element(&own[first_triangle[cell]], &own[first_triangle[cell + 1]]) / critical_courant(settings);
    return rates;
  }

  void advance(double time, double step) override {
    double least_depth = 0;
    for (const Stage &stage : stages) {
      const double now = time + stage.start * step;
      d.cell_forcing.update_forces(now, {time, time + step}, d.cell_forcing.all());
      d.cell_forcing.follow({0, first_triangle.back()}, [&](Index t) {
        const double depth = mean_of(t, [&](Index node) { return d.surface[node].depth; });
        return Forcing::Flow{depth, depth > d.dry_depth ? Vec2{d.discharge_x[t], d.discharge_y[t]} / depth : Vec2{}};
      });
      if (d.cell_forcing.loses_momentum) d.cell_forcing.update_rain(now, {time, time + step}, d.cell_forcing.all());
      d.node_forcing.update_rain(now, {time, time + step}, d.node_forcing.all());
      kernels.find_fluxes(d, step);
      add_rain(step, stage.weight);
      boundary.add_fluxes(d, stage, time, step);
      correct_mass();
      if (d.equations.finite_amplitude && !d.as_published)
        d.balance.limit(d.depth, static_cast<Index>(d.mass.size()), d.triangles.size());
      boundary.hold_levels(d, stage);
      d.node_forcing.update_head(time + stage.end * step, d.node_forcing.all());
      least_depth = kernels.step_depths(d, stage.kept);
      grid.node_exchange.update(d.surface);
      if (d.as_published) check_depths(least_depth);
      rate = kernels.step_discharges(d, stage.kept, step);
      triangulation.exchange.update(d.discharge_x);
      triangulation.exchange.update(d.discharge_y);
    }
    ledger.min_depth = std::min(ledger.min_depth, least_depth);
    ledger.cell_steps += grid.n_owned_cells;
  }

  const std::vector<Water> &observe() override {
    NodalSolver::observe();
    for (Index cell = 0; cell < grid.n_cells(); ++cell) means[cell].discharge = mean_discharge(cell);
    return means;
  }

  void add_face_volumes(double step, std::vector<double> &volumes) override {
    refresh_nodes();
    add_inner_face_volumes(step, volumes);
    boundary.at_nodes.add_outflow(grid, volumes);
  }

  void advance_with(double time, double step, const std::function<void(Interval)> &between) override {
    advance(time, step);
    between({time, time + step});
  }

  double depth_at(Index node) const override { return d.depth[node]; }

  void pour(Index node, double depth) override {
    taken.resize(grid.n_nodes());
    taken[node] -= std::min(depth, 0.);
    d.depth[node] += depth;
  }

  void move_bed(const std::vector<double> &moved) override {
    beds = moved;
    boundary.at_nodes.follow_bed(beds);
    for (Index node = 0; node < grid.n_nodes(); ++node) d.bed[node] = beds[node] - d.datum;
  }

  void settle() override {
    kernels.step_depths(d, 0);
    grid.node_exchange.update(d.surface);
    taken.resize(grid.n_nodes());
    grid.node_exchange.update(taken);
    for (Index t = 0; t < first_triangle.back(); ++t) {
      const double depth = mean_of(t, [&](Index node) { return d.surface[node].depth; });
      const double kept =
          momentum_kept(d.equations, depth + mean_of(t, [&](Index node) { return taken[node]; }), depth);
      d.discharge_x[t] *= kept;
      d.discharge_y[t] *= kept;
    }
    taken.clear();
    rate = kernels.step_discharges(d, 0, 0);
  }

  void hold_back_rain(const std::vector<double> &parts) override {
    d.node_forcing.soaking.assign(parts.begin(), parts.end());
    d.node_forcing.soaking.resize(d.mass.size());
  }

private:
  template <typename Value> std::invoke_result_t<Value, Index> mean_of(Index t, const Value &value) const {
    return (value(d.triangles.nodes[0][t]) + value(d.triangles.nodes[1][t]) + value(d.triangles.nodes[2][t])) / 3;
  }
  /// The scalar counts a quadrilateral's triangles. A released checkpoint has none, and two triangles.
  bool is_cut_once(const SavedState &state, Index cell) const {
    return state.scalars.empty() && grid.cell_nodes[cell].size() == 4;
  }
  Vec2 centre(Index t) const {
    return mean_of(t, [&](Index node) { return grid.points[node]; });
  }
  Vec2 mean_discharge(Index cell) const {
    Vec2 sum;
    for (Index t = first_triangle[cell]; t < first_triangle[cell + 1]; ++t)
      sum += 3 * d.triangles.weight[t] / grid.areas[cell] * Vec2{d.discharge_x[t], d.discharge_y[t]};
    return sum;
  }

  /// The paper assumes positive depths, but its formulas divide only by those of edges and triangles.
  void check_depths(double least_depth) const {
    if (!mpi::any(least_depth < 0 && d.equations.finite_amplitude)) return;
    double least_edge = infinity;
    for (Index t = 0; t < first_triangle.back(); ++t)
      for (Index k = 0; k < 3; ++k)
        least_edge = std::min(
            least_edge,
            (d.surface[d.triangles.nodes[k][t]].depth + d.surface[d.triangles.nodes[(k + 1) % 3][t]].depth) / 2);
    require_water(problem, least_edge, published_name);
    log::warn("as published, fevm has let the depth at a node fall below zero. Its default form does not.");
  }

  void add_rain(double step, double weight) {
    double total = 0;
    for (Index node = 0; node < grid.n_owned_nodes && !d.node_forcing.rain.empty(); ++node) {
      const double volume =
          d.mass[node] * std::max(d.as_published ? -infinity : -0.5 * d.depth[node], step * d.node_forcing.rain[node]);
      d.balance.net[node] += volume;
      total += volume;
    }
    ledger.rain += weight * total;
  }

  /// Guermond and Pasquetti's series for the inverse mass matrix. Its last term moves volumes, so that water is
  /// conserved.
  void correct_mass() {
    for (int term = 1; term <= settings.corrections; ++term) {
      const Column &load = term == 1 ? d.balance.net : residual;
      for (Index node = 0; node < grid.n_owned_nodes; ++node) change[node] = load[node] / d.mass[node];
      for (const Boundary::Held &held : boundary.held) change[held.node] = held.change;
      grid.node_exchange.update(change);
      if (term < settings.corrections) d.balance.add_defect(change, residual = d.balance.net);
      else d.balance.move_defect(change);
    }
  }

  /// A node shows the mean velocity of the water round it.
  void show_nodes() override {
    std::vector<double> volumes(grid.n_nodes());
    std::fill(nodes.begin(), nodes.end(), Water{});
    for (Index t = 0; t < first_triangle.back(); ++t)
      for (const auto &corner : d.triangles.nodes) {
        nodes[corner[t]].discharge += d.triangles.weight[t] * Vec2{d.discharge_x[t], d.discharge_y[t]};
        volumes[corner[t]] += d.triangles.weight[t] * mean_of(t, [&](Index node) { return d.surface[node].depth; });
      }
    for (Index node = 0; node < grid.n_owned_nodes; ++node)
      nodes[node] = {beds[node] + d.depth[node], d.depth[node],
                     (volumes[node] > 1e-100 ? d.surface[node].depth / volumes[node] : 0) * nodes[node].discharge};
  }

  const Settings &settings;
  const Kernels kernels = simd::kernels<Kernels>();
  const std::vector<Stage> stages;
  Tables d;
  const Triangulation triangulation;
  const std::vector<Index> &first_triangle = triangulation.first_triangle;
  Boundary boundary;
  std::optional<CellViscosity> viscosity;
  Column change, residual;
  /// The depth that pour() has taken from each node.
  Column taken;
  double rate = 0;
  double least_rate;
};

class Fevm final : public Scheme {
public:
  explicit Fevm(const Section &section) {
    settings.corrections = section.integer(
        "Mass corrections", 2, "Terms of the series for the inverse mass matrix; 0 is the lumped model.", {0, 20});
    const bool published = is_as_published(section);
    settings.method = section.only_if(!published, "the scheme is as published")
                          .choice("Time stepping", published ? "rk2" : "rk3", {"rk3", "rk2"},
                                  "The paper's rk2 slowly amplifies short waves.");
    if (published) settings.method = "rk2";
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
