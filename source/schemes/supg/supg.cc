#include "base/dispatch.h"
#include "explicit/plain_terms.h"
#include "explicit/runge_kutta.h"
#include "explicit/wet_only.h"
#include "physics/boundaries/arriving_water.h"
#include "schemes/supg/kernels.h"
#include "schemes/supg/settings.h"
#include <shoal/base/log.h>
#include <shoal/base/registry.h>
#include <shoal/discretization/stores.h>
#include <shoal/explicit/cell_geometry.h>
#include <shoal/explicit/exact_stress.h>
#include <shoal/explicit/nodal_solver.h>
#include <shoal/physics/boundary_flux.h>
#include <shoal/physics/boundary_points.h>

namespace shoal::supg {
namespace {

/// As published, a solve of the mass matrix fails after this many corrections. Bilinear squares need about 160.
constexpr int most_corrections = 2000;
/// No Euler step is stable with beta = 1. As published it runs all the same, with the steps of the paper's beta.
constexpr double papers_beta = 0.95;

/// Critical Courant numbers: the nearer the mass matrix is to the consistent one, the faster its shortest waves.
constexpr double courant_when_lumped = 0.55;
constexpr double courant_with_one_correction = 0.3;
constexpr double courant_with_more = 0.125;

/// With forward Euler steps and an exact solve it is min(1/3, 1 - beta) in one dimension.
double critical_courant(const Settings &settings, double beta) {
  if (settings.mass == "lumped") return courant_when_lumped;
  const double limit = settings.corrections <= 1 ? courant_with_one_correction : courant_with_more;
  return settings.method == RungeKutta::euler ? std::min(limit, (1 - beta) / 2) : limit;
}

class SupgSolver final : public WithStores<NodalSolver> {
public:
  SupgSolver(const SolverSetup &setup, const Settings &settings)
      : WithStores(setup, true), settings(settings), stages(stages_of(settings.method)),
        exact_stress(grid, problem, true), tables(forcing) {
    tables.equations = problem.equations;
    tables.datum = problem.datum;
    tables.smagorinsky = problem.smagorinsky;
    tables.beta = settings.beta;
    tables.threshold = settings.threshold;
    const Index count = padded(grid.n_nodes() + 1);
    for (Index cell = 0; cell < grid.n_cells(); ++cell) tables.triangles.add_cell(grid, cell);
    tables.triangles.pad(count - 1);
    tables.mass = tables.triangles.lumped_masses(count);
    tables.bed = tables.stiffness = Column(count, 0);
    measure_triangles();
    measure_boundary();
    std::fill(tables.mass.begin() + grid.n_owned_nodes, tables.mass.end(), 0);
    for (Index node = 0; node < grid.n_nodes(); ++node) tables.bed[node] = beds[node] - tables.datum;
    tables.values = tables.start = tables.load = tables.defect = tables.rates = Array<Triple>(count);
    tables.states.assign(count, {});
  }

  SavedState initial_state() override {
    require_wet_start(grid, problem, beds, "supg");
    SavedState state{{grid.n_nodes(), 3}, {}, {}, {}};
    for (Index node = 0; node < grid.n_nodes(); ++node) {
      const Water water = initial_water(node);
      std::copy_n(std::array{water.depth, water.discharge.x, water.discharge.y}.begin(), 3, state.nodes[node]);
    }
    return state;
  }

  void load(const SavedState &state, double time) override {
    for (Index node = 0; node < grid.n_owned_nodes; ++node)
      tables.values[node] = {state.nodes[node][0], {state.nodes[node][1], state.nodes[node][2]}};
    sample_forcing(time, tables.mass.size());
    if (forcing.has_drag || !forcing.coriolis.empty() || !forcing.force_x.empty() || !forcing.rain.empty())
      tables.sources = tables.load;
    show();
  }

  SavedState save() override {
    SavedState state{{grid.n_nodes(), 3}, {}, {}, {}};
    for (Index node = 0; node < grid.n_owned_nodes; ++node)
      std::copy_n(
          std::array{tables.values[node].level, tables.values[node].discharge.x, tables.values[node].discharge.y}
              .begin(),
          3, state.nodes[node]);
    grid.node_exchange.update(state.nodes.values.data(), 3);
    return state;
  }

  StepLimit step_limit(double time) override {
    if (forcing.has_changing_drag) {
      update_sources(time, {time, time});
      show();
    }
    return step_limit_of(survey.rate, safety);
  }

  std::vector<double> cell_rates() override {
    std::vector<double> rates(grid.n_owned_cells);
    for (Index t = 0; t < tables.triangles.size(); ++t)
      for (Index k = 0; k < 3 && tables.triangles.cell[t] < grid.n_owned_cells; ++k) {
        const State &state = tables.states[tables.triangles.nodes[k][t]];
        const double rate = (std::sqrt(tables.equations.gravity * state.depth) + norm(state.velocity)) /
                            (tables.size[t] * settings.critical_courant);
        if (double &most = rates[tables.triangles.cell[t]]; rate > most || std::isnan(rate)) most = rate;
      }
    return rates;
  }

  void advance(double time, double step) override {
    for (const Stage &stage : stages) {
      find_rates(time + stage.start * step, {time, time + step}, stage.weight * step);
      kernels.finish_stage(tables, stage.kept, step);
      forcing.update_head(time + stage.end * step, forcing.all());
      show();
      require_water(problem, survey.least_depth, "supg");
    }
    ledger.record_step(grid.n_owned_cells, survey.least_depth);
  }

  void add_face_volumes(double step, std::vector<double> &volumes) override {
    refresh_nodes();
    add_inner_face_volumes(step, volumes);
    boundary.add_outflow(grid, volumes);
  }

  double depth_at(Index node) const override { return tables.values[node].level; }

  void pour(Index node, double depth) override {
    Triple &own = tables.values[node];
    own = {own.level + depth, momentum_kept(tables.equations, own.level, own.level + depth) * own.discharge};
  }

  void take_beds() override {
    for (Index node = 0; node < grid.n_nodes(); ++node) tables.bed[node] = beds[node] - tables.datum;
  }

  void settle() override {
    show();
    require_water(problem, survey.least_depth, "supg");
  }

private:
  void measure_triangles() {
    tables.size = tables.consistency = Column(tables.triangles.size(), 1);
    if (!problem.coriolis.is_zero()) tables.rotation.assign(tables.triangles.size(), 0);
    if (tables.threshold >= 0) tables.residuals.assign(tables.triangles.size(), {});
    if (tables.threshold >= 0 || settings.corrections > 0) tables.jacobians.assign(tables.triangles.size(), {});
    if (problem.has_viscosity()) {
      tables.viscosity = tables.mixing_area = Column(tables.triangles.size(), 0);
      tables.viscous_rate = tables.stiffness;
    }
    for (Index t = 0; t < tables.triangles.size() && tables.triangles.cell[t] != no_index; ++t) {
      const Index cell = tables.triangles.cell[t];
      const double steepest = std::max({norm(tables.triangles.gradient(t, 0)), norm(tables.triangles.gradient(t, 1)),
                                        norm(tables.triangles.gradient(t, 2))});
      tables.size[t] = grid.hanging[cell] == 0 ? cell_size(grid, cell) : 1 / steepest;
      if (!tables.rotation.empty()) tables.rotation[t] = square(problem.coriolis(grid.centres[cell]) * tables.size[t]);
      if (problem.has_viscosity()) {
        tables.viscosity[t] = problem.viscosity.checked(grid.centres[cell]);
        tables.mixing_area[t] = problem.local_smagorinsky.checked(grid.centres[cell]) * grid.areas[cell];
      }
      for (Index k = 0; k < 3; ++k) {
        const Index node = tables.triangles.nodes[k][t];
        tables.stiffness[node] = std::max(tables.stiffness[node], 1 / (tables.size[t] * settings.critical_courant));
        // The consistent mass is at least a quarter of the lumped one.
        if (problem.has_viscosity())
          tables.viscous_rate[node] +=
              (settings.mass == "lumped" ? 3 : 12) * tables.triangles.weight[t] * tables.viscosity[t] *
              dot(tables.triangles.gradient(t, k), tables.triangles.gradient(t, k)) / tables.mass[node];
      }
    }
  }

  void measure_boundary() {
    Column length(tables.mass.size(), 0);
    for (const BoundaryPoints::Point &point : boundary.points)
      if (!is_wall(problem, point.boundary)) length[point.owner] += point.site.length;
    for (Index node = 0; node < grid.n_owned_nodes; ++node)
      tables.stiffness[node] = std::max(tables.stiffness[node], boundary_stiffness * length[node] /
                                                                    (tables.mass[node] * settings.critical_courant));
  }

  void show() {
    survey = kernels.show(tables);
    grid.node_exchange.update(tables.states);
  }

  void update_sources(double time, Interval step) {
    forcing.update(time, step, forcing.all(), [&](Index i) {
      return Forcing::Flow{tables.states[i].depth, tables.states[i].velocity};
    });
  }

  /// `share` is the time for which these rates count in the budget.
  void find_rates(double time, Interval step, double share) {
    update_sources(time, step);
    ledger.rain += share * kernels.find_sources(tables);
    kernels.add_residuals(tables);
    add_boundary_terms(time, step, share);
    kernels.divide(tables, false);
    if (tables.threshold >= 0) {
      grid.node_exchange.update(tables.rates);
      kernels.capture_shocks(tables);
      kernels.divide(tables, false);
    }
    for (int correction = 0; correction < settings.corrections; ++correction) {
      grid.node_exchange.update(tables.rates);
      kernels.find_defect(tables);
      kernels.divide(tables, true);
    }
  }

  /// Weakly: the boundary's flux takes the place of the node's own.
  void add_boundary_terms(double time, Interval step, double share) {
    // An outflow looks at the other nodes of its cell, which may be ghosts.
    if (problem.boundaries.with_kind(Prescription::Kind::outflow) != nullptr) grid.node_exchange.update(tables.values);
    for (Index p = 0; p < boundary.size(); ++p)
      boundary.inside[p] = arriving_water(
          problem, boundary.points[p], grid.cell_nodes[grid.faces[boundary.points[p].face].cells[0]], grid.points,
          [&](Index node) { return water_at(node); }, time);
    boundary.prescribe(time, step);
    for (Index p = 0; p < boundary.size(); ++p) boundary.inside[p] = water_at(boundary.points[p].owner);
    exact_stress.apply(time, [&](Index node, Vec2 force) { tables.load[node].discharge += force; });
    for (Index p = 0; p < boundary.size(); ++p) {
      const auto &[site, number, face, node] = boundary.points[p];
      const BoundaryFlux flux =
          boundary_flux(tables.equations, boundary.inside[p], site.normal, boundary.prescribed[p]);
      const Vec2 own = tables.equations.advection
                           ? dot(boundary.inside[p].discharge, site.normal) * tables.states[node].velocity
                           : Vec2{};
      tables.load[node].level -= site.length * flux.volume;
      tables.load[node].discharge -= site.length * (flux.advected - own + flux.pressure * site.normal);
      ledger.record_outflow(boundary, p, share * site.length * flux.volume);
    }
  }

  Water water_at(Index node) const {
    return {tables.values[node].level + beds[node], tables.values[node].level, tables.values[node].discharge};
  }

  void show_nodes() override {
    for (Index node = 0; node < grid.n_owned_nodes; ++node) nodes[node] = water_at(node);
  }

  const Settings &settings;
  const Kernels kernels = simd::kernels<Kernels>();
  const std::vector<Stage> stages;
  ExactStress exact_stress;
  Tables tables;
  Survey survey{};
};

class Supg final : public Scheme {
public:
  explicit Supg(const Section &section) {
    const bool published = is_as_published(section);
    const Section ours = section.only_if(!published, "the scheme is as published");
    settings.mass = section.choice("Mass matrix", "beta", {"lumped", "beta", "consistent"},
                                   "With beta, the upwind part of the consistent one is weighted.");
    const double beta = section.only_if(settings.mass == "beta", "the mass matrix is " + settings.mass)
                            .number("Beta", "0.95", "That weight.", {0, 1});
    settings.beta = settings.mass == "beta" ? beta : 1;
    const auto corrections =
        ours.only_if(settings.mass != "lumped", "the mass matrix is lumped")
            .optional_number("Mass corrections", "auto",
                             "Of the lumped solution; by default 1 for beta and 8 for consistent.", {1, 1000});
    settings.corrections =
        settings.mass == "lumped" ? 0 : static_cast<int>(corrections.value_or(settings.mass == "beta" ? 1 : 8));
    if (published && settings.corrections > 0) settings.corrections = most_corrections;
    if (settings.corrections > 1 && settings.corrections < 5)
      section.fail("Mass corrections", "is unstable from 2 to 4. Use 1, or 5 or more.");
    const bool captures = section.flag("Shock capturing", true, "Adds a viscosity where the residual is large.");
    const double threshold =
        section.only_if(captures, "shock capturing is off")
            .number("Shock threshold", published ? "0.001" : "0.01",
                    "Changes across a cell below this part of the depth get little of it. As published, 0.001.",
                    not_negative);
    settings.threshold = captures ? threshold : -1;
    const std::string method = ours.choice("Time stepping", published ? "euler" : "rk2", {"rk2", "euler"},
                                           "The paper takes forward Euler steps.");
    settings.method = published || method == "euler" ? RungeKutta::euler : RungeKutta::rk2;
    const std::string weight =
        section.only_if(published, "the scheme is not as published")
            .choice("Weight", "jacobian", {"jacobian", "streamline"},
                    "As published, streamline is the paper's scalar formula, which is unstable in subcritical flow.");
    settings.has_streamline_weight = published && weight == "streamline";
    settings.critical_courant =
        critical_courant(settings, published && settings.beta == 1 ? papers_beta : settings.beta);
  }

  std::string objection(const Problem &problem, const Mesh & /*mesh*/, const Usage &usage) const override {
    if (settings.critical_courant == 0)
      return "forward Euler steps are unstable with beta = 1. Lower 'Beta', or set 'Time stepping = rk2'.";
    if (problem.as_published && problem.metric.geographic) return objection_to_sphere;
    if (problem.as_published && usage.adaptive)
      return "as published its bilinear elements have no hanging nodes. Set 'Adaptivity/Levels = 0', or 'Scheme/As "
             "published = false'.";
    if (problem.as_published && problem.has_viscosity())
      return "as published it is inviscid. Remove the viscosity, or set 'Scheme/As published = false'.";
    return objection_to_half_linear(problem.equations);
  }
  std::string signature(const Problem &problem) const override {
    return settings.mass + " mass" + (problem.as_published ? ", as published" : "");
  }
  bool has_stores(const Problem &problem) const override { return !problem.as_published; }
  std::unique_ptr<Solver> solver(const SolverSetup &setup) const override {
    if (!setup.problem.as_published) return std::make_unique<SupgSolver>(setup, settings);
    if (settings.mass != "lumped" && settings.beta == 1)
      log::warn("as published, supg with beta = 1 is unstable at any step, as its paper finds. Use 'Mass matrix = "
                "beta' with 'Beta' below 1 for a stable run.");
    return published_solver(setup, settings);
  }

private:
  Settings settings;
};

const Registration<Scheme, Supg> entry("supg", "Streamline-upwind finite elements, for water that stays wet.");

} // namespace
} // namespace shoal::supg
