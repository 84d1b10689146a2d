#include "explicit/cells/plain_cell_solver.h"

namespace shoal {

PlainCellSolver::PlainCellSolver(const SolverSetup &setup, double safety)
    : CellSolver(setup), crossed(grid.n_near_faces), safety(safety) {
  for (Index face = 0; face < grid.n_near_faces; ++face) {
    const Vec2 normal = grid.face_normal(face);
    sides.push_back({normal / norm(normal), norm(normal)});
  }
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) weights.push_back(gradient_weights(grid, cell));
}

void PlainCellSolver::load(const SavedState &state, double time) {
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    const double *saved = state.cells[cell];
    means[cell] = {beds[cell] + saved[0], saved[0], {saved[1], saved[2]}};
  }
  observe();
  sample_forcing(time);
}

double PlainCellSolver::rate_in(Index cell, bool with_incoming) const {
  const Water &water = means[cell];
  if (!std::isfinite(water.depth + water.discharge.x + water.discharge.y)) return not_a_number;
  const double speed = celerity_of(problem.equations, water) + norm(problem.equations.velocity(water));
  return rate_of(cell, with_incoming ? std::max(speed, incoming[cell]) : speed) +
         (viscosity ? viscosity->rates[cell] : 0);
}

StepLimit PlainCellSolver::step_limit(double time) {
  update_viscosity(time);
  if (forcing.has_changing_drag) update_forcing(forcing, time, {time, time}, means);
  double most = 0;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    if (const double rate = rate_in(cell, !usage.fixed_step); rate > most || std::isnan(rate)) most = rate;
  return step_limit_of(most, safety);
}

std::vector<double> PlainCellSolver::cell_rates() {
  std::vector<double> rates(grid.n_owned_cells);
  for (Index cell = 0; cell < rates.size(); ++cell) rates[cell] = rate_in(cell, true);
  return rates;
}

void PlainCellSolver::add_face_volumes(double /*step*/, std::vector<double> &volumes) {
  for (Index face = 0; face < grid.n_near_faces; ++face) volumes[face] += std::exchange(crossed[face], 0);
  boundary.add_outflow(grid, volumes);
}

Water PlainCellSolver::source_in(Index cell, double step) const {
  Water source = source_of(problem, forcing, cell, means[cell], step);
  if (viscosity) source.discharge += viscosity->force[cell];
  const auto faces = grid.cell_faces(cell);
  for (Index k = 0; k < faces.size() && !forcing.head.empty(); ++k)
    if (const Index other = grid.neighbour(cell, faces[k]); other != no_index)
      source.discharge -= square(celerity_of(problem.equations, means[cell])) *
                          (forcing.head[other] - forcing.head[cell]) * weights[cell][k];
  return source;
}

Water PlainCellSolver::flux_at_boundary(Index point) const {
  const Vec2 normal = boundary.points[point].site.normal;
  const Water &inside = boundary.inside[point];
  const BoundaryFlux flux = boundary_flux(problem.equations, inside, normal, boundary.prescribed[point]);
  return change_of(flux.volume, flux.advected + (flux.pressure + pressure_of(problem.equations, inside)) * normal);
}

double PlainCellSolver::fill_thin_cells(double least, double resting) {
  double created = 0;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    Water &water = means[cell];
    if (problem.equations.finite_amplitude && water.depth < least)
      created += grid.areas[cell] * (least - std::exchange(water.depth, least));
    water.elevation = beds[cell] + water.depth;
    if (problem.equations.flow_depth(water) <= resting) water.discharge = {};
  }
  observe();
  return created;
}

void PlainCellSolver::record_step() {
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    ledger.min_depth = std::min(ledger.min_depth, means[cell].depth);
  ledger.cell_steps += grid.n_owned_cells;
}

} // namespace shoal
