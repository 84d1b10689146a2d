// For U = (h, h u), with U and F interpolated from the nodes, a forward Euler step of the paper's equation (5):
//   (N + beta P, U_t) + (N + P, div F - B) - <N, F2 . n> on walls = 0,   F2 the flux without the pressure.

#include "explicit/wet_only.h"
#include "physics/boundaries/arriving_water.h"
#include "schemes/supg/element.h"
#include "schemes/supg/settings.h"
#include <shoal/base/mpi.h>
#include <shoal/explicit/nodal_solver.h>

namespace shoal::supg {
namespace {

/// The mass matrix is solved once a correction is this part of the lumped solution, or is lost in the depth's digits.
constexpr double mass_tolerance = 1e-8;
constexpr double round_off = 1e-15;

constexpr Vec2 along_x{1, 0};
constexpr Vec2 along_y{0, 1};

class PublishedSolver final : public NodalSolver {
public:
  PublishedSolver(const SolverSetup &setup, const Settings &settings)
      : NodalSolver(setup, false), settings(settings), mass(grid.n_nodes()), stiffness(grid.n_nodes()),
        jacobians(grid.n_cells()), residuals(grid.n_cells()) {
    flux_x = flux_y = sources = load_vector = rates = nodes;
    for (Index cell = 0; cell < grid.n_cells(); ++cell) {
      const Element &element = elements.emplace_back(grid, cell);
      for (Index k = 0; k < 4; ++k) {
        for (const Element::Point &point : element.points) mass[element.nodes[k]] += point.weight * point.shapes[k];
        stiffness[element.nodes[k]] = std::max(stiffness[element.nodes[k]], 1 / element.size);
      }
    }
    std::vector<double> open_length(grid.n_nodes());
    for (const BoundaryPoints::Point &point : boundary.points) {
      open_length[point.owner] += point.site.length;
      stiffness[point.owner] =
          std::max(stiffness[point.owner], boundary_stiffness * open_length[point.owner] / mass[point.owner]);
    }
    for (Index face = 0; face < grid.faces.size(); ++face)
      if (const int number = grid.faces[face].tag.boundary; number >= 0 && is_wall(problem, number))
        walls.push_back(face);
  }

  SavedState initial_state() override {
    require_wet_start(grid, problem, beds, "supg");
    for (Index node = 0; node < grid.n_nodes(); ++node) nodes[node] = initial_water(node);
    return save();
  }

  void load(const SavedState &state, double time) override {
    for (Index node = 0; node < grid.n_owned_nodes; ++node) {
      const double *saved = state.nodes[node];
      nodes[node] = {beds[node] + saved[0], saved[0], {saved[1], saved[2]}};
    }
    refresh_nodes();
    sample_forcing(time);
  }

  SavedState save() override {
    SavedState state{{grid.n_nodes(), 3}, {}, {}, {}};
    for (Index node = 0; node < grid.n_nodes(); ++node)
      std::ranges::copy(std::array{nodes[node].depth, nodes[node].discharge.x, nodes[node].discharge.y},
                        state.nodes[node]);
    return state;
  }

  StepLimit step_limit(double time) override {
    if (forcing.has_changing_drag) update_forcing(forcing, time, {time, time}, nodes);
    double most = 0;
    for (Index node = 0; node < grid.n_owned_nodes; ++node)
      if (const double rate = rate_at(node); rate > most || std::isnan(rate)) most = rate;
    return step_limit_of(most, safety);
  }

  std::vector<double> cell_rates() override {
    std::vector<double> result(grid.n_owned_cells);
    for (Index cell = 0; cell < result.size(); ++cell)
      for (const Index node : grid.cell_nodes[cell]) result[cell] = std::max(result[cell], rate_at(node));
    return result;
  }

  void advance(double time, double step) override {
    update_forcing(forcing, time, {time, time + step}, nodes);
    find_nodal_terms(step);
    add_residuals();
    add_walls();
    add_open_boundaries(time, step);
    find_lumped_rates();
    if (settings.threshold >= 0) {
      capture_shocks();
      find_lumped_rates();
    }
    if (settings.corrections > 0) solve_mass(step);
    double least_depth = infinity;
    for (Index node = 0; node < grid.n_owned_nodes; ++node) {
      nodes[node] += step * rates[node];
      nodes[node].elevation = beds[node] + nodes[node].depth;
      least_depth = std::min(least_depth, nodes[node].depth);
    }
    refresh_nodes();
    require_water(problem, least_depth, "supg");
    ledger.record_step(grid.n_owned_cells, least_depth);
  }

  void add_face_volumes(double step, std::vector<double> &volumes) override {
    add_inner_face_volumes(step, volumes);
    boundary.add_outflow(grid, volumes);
  }

private:
  void show_nodes() override {}

  double rate_at(Index node) const {
    const double speed = celerity_of(problem.equations, nodes[node]) + norm(problem.equations.velocity(nodes[node]));
    return stiffness[node] * speed / settings.critical_courant + drag_of(problem, forcing, node, nodes[node]);
  }

  void find_nodal_terms(double step) {
    for (Index node = 0; node < grid.n_nodes(); ++node) {
      const Water &water = nodes[node];
      flux_x[node] = flux_of(problem.equations, water, along_x);
      flux_y[node] = flux_of(problem.equations, water, along_y);
      sources[node] = source_of(problem, forcing, node, water, step);
      sources[node].discharge -= drag_of(problem, forcing, node, water) * water.discharge;
      if (node < grid.n_owned_nodes) ledger.rain += step * mass[node] * sources[node].depth;
      load_vector[node] = {};
    }
  }

  /// div F - B, with B = g h grad H and the case's other sources.
  Water residual_at(const Element &element, const Element::Point &point) const {
    const auto gradient = [&](const auto &values) {
      const auto [by_x, by_y] = element.derivatives(point, values);
      return Vec2{by_x, by_y};
    };
    const Water water = element.value(point, nodes);
    Vec2 push = pressure_height(problem.equations, water) * gradient(beds);
    if (!forcing.head.empty()) push += problem.equations.flow_depth(water) * gradient(forcing.head);
    return element.derivatives(point, flux_x)[0] + element.derivatives(point, flux_y)[1] +
           change_of(0, problem.equations.gravity * push) - element.value(point, sources);
  }

  Water mean_in(Index cell) const {
    Water sum;
    for (const Index node : grid.cell_nodes[cell]) sum += nodes[node];
    return 1. / grid.cell_nodes[cell].size() * sum;
  }

  /// Takes (N + part P, V) at one point from `target`.
  void subtract_weighted(Index cell, const Element::Point &point, double part, const Water &v,
                         std::vector<Water> &target) const {
    const Jacobians &mean = jacobians[cell];
    if (settings.has_streamline_weight)
      elements[cell].subtract(point, v, part * mean.streamline.x * v, part * mean.streamline.y * v, target);
    else elements[cell].subtract(point, v, mean.upwinded(v, part * along_x), mean.upwinded(v, part * along_y), target);
  }

  void add_residuals() {
    for (Index cell = 0; cell < grid.n_cells(); ++cell) {
      const Element &element = elements[cell];
      jacobians[cell] = {problem.equations, mean_in(cell), element.size};
      for (Index q = 0; q < 4; ++q) {
        residuals[cell][q] = residual_at(element, element.points[q]);
        subtract_weighted(cell, element.points[q], 1, residuals[cell][q], load_vector);
      }
    }
  }

  /// <N, F2 . n>, so that only the pressure acts on a wall.
  void add_walls() {
    for (const Index face : walls) {
      const auto [a, b] = grid.faces[face].nodes;
      const Water at_a = carried_flux(problem.equations, nodes[a], grid.face_normal(face));
      const Water at_b = carried_flux(problem.equations, nodes[b], grid.face_normal(face));
      load_vector[a] += 1. / 6 * (2 * at_a + at_b);
      load_vector[b] += 1. / 6 * (at_a + 2 * at_b);
    }
  }

  /// The flux F_n of (8) joins the case's data with the characteristic that leaves.
  void add_open_boundaries(double time, double step) {
    const auto water_at = [&](Index node) { return nodes[node]; };
    for (Index p = 0; p < boundary.size(); ++p) {
      const Index cell = grid.faces[boundary.points[p].face].cells[0];
      boundary.inside[p] =
          arriving_water(problem, boundary.points[p], grid.cell_nodes[cell], grid.points, water_at, time);
    }
    boundary.prescribe(time, {time, time + step});
    for (Index p = 0; p < boundary.size(); ++p) {
      const auto &[site, number, face, node] = boundary.points[p];
      const BoundaryFlux flux = boundary_flux(problem.equations, nodes[node], site.normal, boundary.prescribed[p]);
      load_vector[node] += site.length * (carried_flux(problem.equations, nodes[node], site.normal) -
                                          change_of(flux.volume, flux.advected + flux.pressure * site.normal));
      ledger.record_outflow(boundary, p, step * site.length * flux.volume);
    }
  }

  void find_lumped_rates() {
    for (Index node = 0; node < grid.n_owned_nodes; ++node) rates[node] = 1 / mass[node] * load_vector[node];
    grid.node_exchange.update(rates);
  }

  /// The paper describes its operator but gives no formula. Here, with the level in U and each norm a cell's RMS,
  ///   nu = size / 2 * min(speed, |R + U_t| / (|grad U| + threshold * depth * c / size)).
  void capture_shocks() {
    for (Index cell = 0; cell < grid.n_cells(); ++cell) {
      const Element &element = elements[cell];
      const Jacobians &mean = jacobians[cell];
      std::array<std::array<Water, 2>, 4> slopes;
      double miss = 0;
      double steepness = 0;
      for (Index q = 0; q < 4; ++q) {
        const Element::Point &point = element.points[q];
        slopes[q] = element.derivatives(point, nodes);
        for (Water &slope : slopes[q]) slope.depth = slope.elevation;
        miss += point.weight / grid.areas[cell] * mean.energy(residuals[cell][q] + element.value(point, rates));
        steepness += point.weight / grid.areas[cell] * (mean.energy(slopes[q][0]) + mean.energy(slopes[q][1]));
      }
      const double floor = settings.threshold * mean.c * mean.c * mean.c / (problem.equations.gravity * element.size);
      const double viscosity =
          miss > 0 ? element.size / 2 * std::min(mean.speed, std::sqrt(miss) / (std::sqrt(steepness) + floor)) : 0;
      for (Index q = 0; q < 4; ++q)
        element.subtract(element.points[q], {}, viscosity * slopes[q][0], viscosity * slopes[q][1], load_vector);
    }
  }

  /// In units of discharge per second.
  double greatest_size(const std::vector<Water> &values) const {
    const double c = std::sqrt(problem.equations.gravity * problem.greatest_depth);
    double most = 0;
    for (Index node = 0; node < grid.n_owned_nodes; ++node)
      most = std::max(most, square(c * values[node].depth) + dot(values[node].discharge, values[node].discharge));
    return std::sqrt(mpi::max(most));
  }

  /// Corrects the rates by M_L^-1 (load - (M + beta P) rates) until they settle. Each iterate conserves water.
  void solve_mass(double step) {
    const double discharge = problem.greatest_depth * std::sqrt(problem.equations.gravity * problem.greatest_depth);
    const double goal = std::max(mass_tolerance * greatest_size(rates), round_off * discharge / step);
    for (int round = 0; round < settings.corrections; ++round) {
      correction = load_vector;
      for (Index cell = 0; cell < grid.n_cells(); ++cell)
        for (const Element::Point &point : elements[cell].points)
          subtract_weighted(cell, point, settings.beta, elements[cell].value(point, rates), correction);
      for (Index node = 0; node < grid.n_owned_nodes; ++node)
        rates[node] += correction[node] = 1 / mass[node] * correction[node];
      grid.node_exchange.update(rates);
      if (greatest_size(correction) <= goal) return;
    }
    throw Breakdown("the mass matrix could not be solved; a lower 'Scheme/supg/Beta' makes it more regular");
  }

  const Settings &settings;
  /// The faces.
  std::vector<Index> walls;
  /// By node: the lumped mass, and 1 / (the least size round it).
  std::vector<double> mass, stiffness;
  std::vector<Water> flux_x, flux_y, sources, load_vector, rates, correction;
  /// By cell.
  std::vector<Element> elements;
  std::vector<Jacobians> jacobians;
  std::vector<std::array<Water, 4>> residuals;
};

} // namespace

std::unique_ptr<Solver> published_solver(const SolverSetup &setup, const Settings &settings) {
  return std::make_unique<PublishedSolver>(setup, settings);
}

} // namespace shoal::supg
