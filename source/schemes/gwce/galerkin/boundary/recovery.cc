#include "schemes/gwce/galerkin/boundary/recovery.h"

#include <deal.II/lac/diagonal_matrix.h>
#include <deal.II/lac/solver_cg.h>

namespace shoal::gwce {
namespace {

Vec2 sum_over_ranks(Vec2 own) { return {mpi::sum(own.x), mpi::sum(own.y)}; }

} // namespace

Recovery::Recovery(const fem::Spaces &spaces, const Problem &problem, const Boundary &boundary)
    : flux(spaces.vector.make_vector()), spaces(spaces), boundary(boundary),
      lengths(boundary.totals([](Index) { return 1; })), of_step(flux), for_budget(flux), for_flux(flux) {
  flux.update_ghost_values();
  totals.stresses = totals.flux = std::vector<Vec2>(problem.boundaries.names.size());
  for (const fem::BoundaryFace &face : boundary.faces)
    for (const auto &point : face.quadrature_points)
      weights.push_back(problem.viscosity.checked(point.point) * point.length);
  is_viscous = !mpi::any(std::find(weights.begin(), weights.end(), 0) != weights.end());
}

void Recovery::begin_step(double time) {
  of_step = 0;
  step_span = 0;
  flux_time = time;
}

void Recovery::record(double span, const VectorType &reaction) {
  for (VectorType *integral : {&of_step, &for_budget, &for_flux}) integral->add(span, reaction);
}

void Recovery::record(double span, const ForceSums &sums) {
  step_span += span;
  forces = {forces.advected + span * sums.advected, forces.pressure + span * sums.pressure,
            forces.forces + span * sums.forces};
}

void Recovery::add_by_boundary(const std::function<Vec2(Index)> &of_site, std::vector<Vec2> &sums) const {
  std::vector<Vec2> gained(sums.size());
  for (Index s = 0; s < boundary.size(); ++s) gained[boundary.id(s)] += boundary.site(s).length * of_site(s);
  for (std::size_t b = 0; b < sums.size(); ++b) sums[b] += sum_over_ranks(gained[b]);
}

void Recovery::sum_budget() {
  for_budget.update_ghost_values();
  add_by_boundary(
      [&](Index s) { return fem::pair_at(for_budget, boundary.dof(s)) / lengths.local_element(boundary.dof(s)); },
      totals.stresses);
  for_budget = 0;
  for (const auto part : {&ForceSums::advected, &ForceSums::pressure, &ForceSums::forces})
    totals.forces.*part += sum_over_ranks(std::exchange(forces.*part, {}));
}

void Recovery::vmult(VectorType &result, const VectorType &x) const {
  x.update_ghost_values();
  result = 0;
  auto weight = weights.begin();
  for (const fem::BoundaryFace &face : boundary.faces)
    for (const auto &point : face.quadrature_points)
      face.distribute(point, *weight++ * face.get_value(point, x), result);
  result.compress(dealii::VectorOperation::add);
  x.zero_out_ghost_values();
}

VectorType Recovery::solve(const VectorType &reaction) const {
  VectorType result = spaces.vector.make_vector();
  VectorType right_side = result;
  dealii::DiagonalMatrix<VectorType> lumped_inverse(result);
  result = 1;
  vmult(lumped_inverse.get_vector(), result);
  for (Index k = 0; k < spaces.vector.n_owned(); ++k)
    if (double &entry = lumped_inverse.get_vector().local_element(k); lengths.local_element(k / 2) > 0) {
      entry = 1 / std::abs(entry);
      right_side.local_element(k) = reaction.local_element(k);
    }
  result = 0;
  if (const double size = right_side.l2_norm(); size > 0 && size < infinity) {
    // A mass matrix reaches round-off in far fewer steps.
    constexpr unsigned most_iterations = 200;
    constexpr double tolerance = 1e-14;
    dealii::IterationNumberControl control(most_iterations, tolerance * size, false, false);
    dealii::SolverCG<VectorType>(control).solve(*this, result, right_side, lumped_inverse);
  }
  result.update_ghost_values();
  return result;
}

void Recovery::recover() {
  if (!is_viscous || step_span == 0) return;
  of_step /= std::exchange(step_span, 0);
  flux = solve(of_step);
  const VectorType integral = solve(for_flux);
  add_by_boundary([&](Index s) { return fem::pair_at(integral, boundary.dof(s)); }, totals.flux);
  for_flux = 0;
}

std::vector<RecoveredFlux> Recovery::points() const {
  std::vector<RecoveredFlux> result;
  for (Index f = 0; f < boundary.faces.size() && is_viscous; ++f)
    for (const auto &point : boundary.faces[f].quadrature_points)
      result.push_back({boundary.id(f * boundary.sites_per_face), point.point, point.normal, point.length, flux_time,
                        boundary.faces[f].get_value(point, flux)});
  return result;
}

} // namespace shoal::gwce
