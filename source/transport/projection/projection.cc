#include "transport/projection/projection.h"
#include "base/dense.h"
#include "base/tolerances.h"
#include "transport/projection/raviart_thomas.h"

#include <fmt/format.h>

namespace shoal {

Projection::Projection(const Grid &grid, const Problem &problem)
    : grid(grid), is_open(open_faces(grid, problem)), schur_start{0} {
  std::vector<Exchange::Item> offered;
  std::vector<Exchange::Item> wanted;
  for (Index face = 0; face < grid.faces.size() && mpi::size() > 1; ++face)
    (grid.owns_face(face) ? offered : wanted).push_back({grid.face_key(face), face});
  face_exchange = Exchange(offered, wanted);
  for (Index cell = 0; cell < grid.n_cells(); ++cell)
    schur_start.push_back(schur_start.back() + square(grid.cell_nodes[cell].size()));
}

// With a = A^-1 1 and alpha = sum a, the cell's fluxes change by a d / alpha - S Lambda, S = A^-1 - a a^T / alpha.
void Projection::eliminate(Index cell, double weight, std::vector<LinearSolver::Entry> &entries) {
  const auto faces = grid.cell_faces(cell);
  const Index n = faces.size();
  auto inverse = raviart_thomas_mass(grid, cell);
  for (Index i = 0; i < n; ++i)
    for (Index j = 0; j < n; ++j)
      if (i != j && active[faces[i]] * active[faces[j]] == 0) inverse[i * n + j] = 0;
  invert(inverse, n);
  std::array<double, max_vertices> a{};
  double alpha = 0;
  for (Index k = 0; k < n * n; ++k) {
    inverse[k] *= active[faces[k / n]];
    a[k / n] += inverse[k];
    alpha += inverse[k];
  }
  for (Index i = 0; i < n && alpha > 0; ++i) {
    parts[grid.cell_nodes.start[cell] + i] = a[i] / alpha;
    for (Index j = 0; j < n; ++j) {
      const double value = schur[schur_start[cell] + i * n + j] = weight * (inverse[i * n + j] - a[i] * a[j] / alpha);
      if (active[faces[i]] * active[faces[j]] > 0) entries.push_back({faces[i], faces[j], value});
    }
  }
}

void Projection::prepare(const std::vector<double> &weights) {
  active.assign(grid.faces.size(), 0);
  std::vector<bool> owned(grid.faces.size());
  for (Index face = 0; face < grid.n_near_faces; ++face) {
    const auto [first, second] = grid.faces[face].cells;
    active[face] = weights[first] > 0 && (second == no_index ? is_open[face] : weights[second] > 0) ? 1 : 0;
    owned[face] = grid.owns_face(face);
  }
  face_exchange.update(active);
  parts.assign(grid.cell_nodes.entries.size(), 0);
  schur.assign(schur_start.back(), 0);
  std::vector<LinearSolver::Entry> entries;
  entries.reserve(schur.size());
  for (Index cell = 0; cell < grid.n_cells(); ++cell)
    if (weights[cell] > 0) eliminate(cell, weights[cell], entries);
  std::vector<bool> fixed(grid.faces.size());
  for (Index face = 0; face < grid.faces.size(); ++face) fixed[face] = active[face] == 0 || is_open[face];
  basins = Basins(grid, active, is_open);
  for (const Index face : basins.pinned_faces) fixed[face] = true;
  solver.emplace(LinearSolver::Unknowns{owned, fixed, face_exchange}, entries);
}

std::vector<double> Projection::imbalance(const std::vector<double> &face_volumes,
                                          const std::vector<double> &outflow) const {
  std::vector<double> result = outflow;
  for (Index face = 0; face < grid.n_near_faces; ++face) {
    const auto [first, second] = grid.faces[face].cells;
    result[first] -= face_volumes[face];
    if (second != no_index) result[second] += face_volumes[face];
  }
  grid.cell_exchange.update(result);
  return result;
}

double Projection::relative(const std::vector<double> &imbalances, const std::vector<double> &face_volumes) const {
  std::array<double, 2> most{};
  auto &[lack, volume] = most;
  for (const double value : imbalances) lack = std::max(lack, std::isnan(value) ? infinity : std::abs(value));
  for (const double value : face_volumes) volume = std::max(volume, std::abs(value));
  mpi::reduce(most, mpi::Operation::max);
  return lack > 0 ? lack / std::max(lack, volume) : 0;
}

bool Projection::is_balanced(double left, int passes) {
  constexpr int most_passes = 4;
  // The goal is round-off, but the last pass may leave a little more.
  constexpr double goal = 2e-14;
  constexpr double acceptable = 1e-12;
  if (left < goal || (passes == most_passes && left < acceptable)) return true;
  if (passes < most_passes) return false;
  throw RunError(
      fmt::format("the projection did not converge: an imbalance of {:.1e} is left. Look for very thin cells.", left));
}

double Projection::apply(std::vector<double> &face_volumes, std::vector<double> &outflow,
                         const std::vector<double> &volumes) {
  for (Index face = 0; face < grid.n_near_faces; ++face)
    if (active[face] == 0 && grid.faces[face].cells[1] != no_index) face_volumes[face] = 0;
  double defect = 0;
  // Further passes remove what the solver's error has left.
  for (int pass = 0;; ++pass) {
    std::vector<double> lack = imbalance(face_volumes, outflow);
    defect = std::max(defect, basins.spread_defects(grid, lack, outflow, volumes));
    if (is_balanced(relative(lack, face_volumes), pass)) return defect;
    std::vector<double> right_side(grid.faces.size());
    std::vector<double> multipliers(grid.faces.size());
    for (Index cell = 0; cell < grid.n_cells(); ++cell)
      for (Index entry = grid.cell_nodes.start[cell]; entry < grid.cell_nodes.start[cell + 1]; ++entry)
        right_side[grid.cell_face_entries[entry]] += parts[entry] * lack[cell];
    solver->solve(right_side, multipliers, projection_tolerance);
    for (Index cell = 0; cell < grid.n_cells(); ++cell) {
      const auto faces = grid.cell_faces(cell);
      const double *row = &schur[schur_start[cell]];
      for (Index i = 0; i < faces.size(); ++i) {
        double change = parts[grid.cell_nodes.start[cell] + i] * lack[cell];
        for (const Index other : faces) change -= *row++ * multipliers[other];
        if (grid.faces[faces[i]].cells[0] == cell && faces[i] < grid.n_near_faces) face_volumes[faces[i]] += change;
      }
    }
  }
}

} // namespace shoal
