#include <shoal/explicit/cell_viscosity.h>

namespace shoal {

CellViscosity::CellViscosity(const Grid &grid, const Problem &problem)
    : force(grid.n_cells()), rates(grid.n_cells()), grid(grid), problem(problem), exact_stress(grid, problem, false),
      flow(grid.n_cells()) {
  weights = gradient_table(grid);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    base_viscosity.push_back(problem.viscosity.checked(grid.centres[cell]));
    mixing_areas.push_back(problem.local_smagorinsky.checked(grid.centres[cell]) * grid.areas[cell]);
  }
  for (Index cell = 0; cell < grid.n_cells() && grid.metric.geographic; ++cell)
    curvatures.push_back(grid.metric.curvature(grid.centres[cell]));
  for (Index face = 0; face < grid.n_near_faces; ++face)
    if (const auto [first, second] = grid.faces[face].cells; second != no_index)
      links.push_back(
          {first, second, grid.metric.displacement(grid.centres[first], grid.centres[second]), grid.face_normal(face)});
}

void CellViscosity::update(const std::vector<Water> &water, double time) {
  find_flow(water);
  sum_over_links();
  exact_stress.apply(time, [&](Index cell, Vec2 stress) { force[cell] += stress; });
  greatest_rate = 0;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    force[cell] = force[cell] / grid.areas[cell];
    // The axes turn along a parallel, so the eastward derivative of a vector a is a_x + curvature k x a.
    if (const Flow &own = flow[cell]; !curvatures.empty())
      force[cell] += own.viscosity * std::max(own.depth, 0.) * curvatures[cell] *
                     turn_left(Vec2{own.du.x, own.dv.x} + curvatures[cell] * turn_left(own.velocity));
    rates[cell] /= grid.areas[cell];
    greatest_rate = std::max(greatest_rate, rates[cell]);
  }
  greatest_rate = mpi::max(greatest_rate);
}

// nu = base + mixing area * sqrt(2 S:S), with the gradients by least squares over the wet neighbours.
void CellViscosity::find_flow(const std::vector<Water> &water) {
  for (Index cell = 0; cell < grid.n_cells(); ++cell)
    flow[cell] = {problem.equations.velocity(water[cell]), {}, {}, 0, problem.equations.flow_depth(water[cell])};
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    Flow &own = flow[cell];
    for (Index entry = grid.cell_nodes.start[cell]; entry < grid.cell_nodes.start[cell + 1]; ++entry)
      if (const Index other = grid.neighbour(cell, grid.cell_face_entries[entry]);
          other != no_index && flow[other].depth > 0) {
        own.du += (flow[other].velocity.x - own.velocity.x) * weights[entry];
        own.dv += (flow[other].velocity.y - own.velocity.y) * weights[entry];
      }
    const double strain = std::sqrt(2 * (square(own.du.x) + square(own.dv.y)) + square(own.du.y + own.dv.x));
    own.viscosity = base_viscosity[cell] + mixing_areas[cell] * strain;
  }
  grid.cell_exchange.update(flow);
}

// The integrals of nu D du/dn over the inner faces.
void CellViscosity::sum_over_links() {
  constexpr double dry_depth = 1e-12;
  std::fill(force.begin(), force.end(), Vec2{});
  std::fill(rates.begin(), rates.end(), 0);
  for (const Link &link : links) {
    const Flow &a = flow[link.first];
    const Flow &b = flow[link.second];
    if (std::min(a.depth, b.depth) <= dry_depth) continue;
    // The two-point difference gives the derivative along `between`, and the cells' gradients the rest of the normal.
    const double stretch = dot(link.normal, link.normal) / dot(link.normal, link.between);
    const Vec2 rest = 0.5 * (link.normal - stretch * link.between);
    Vec2 derivative = stretch * (b.velocity - a.velocity) + Vec2{dot(a.du + b.du, rest), dot(a.dv + b.dv, rest)};
    if (!curvatures.empty())
      derivative +=
          link.normal.x / 2 * turn_left(curvatures[link.first] * a.velocity + curvatures[link.second] * b.velocity);
    // nu times the harmonic mean depth, over the product of the depths.
    const double weight = (a.viscosity + b.viscosity) / (a.depth + b.depth);
    force[link.first] += weight * a.depth * b.depth * derivative;
    force[link.second] -= weight * a.depth * b.depth * derivative;
    rates[link.first] += weight * b.depth * stretch;
    rates[link.second] += weight * a.depth * stretch;
  }
}

} // namespace shoal
