// In format 1 the Galerkin solver had straight cells, and kept no budget of momentum. Each unknown held the depth and
// three pairs, of which the first is the discharge U, and each quadrature point held U + D.

#include "checkpoint/upgrade.h"
#include "fem/mesh/places.h"
#include <shoal/explicit/cell_geometry.h>

namespace shoal {
namespace {

constexpr Index old_per_dof = 7, old_per_point = 2;
/// In version 1 an unknown holds the level, three other scalars and the same pairs. A point holds D at two times.
constexpr Index per_dof = 10, first_pair = 4, per_point = 4;

Block converted_details(const Block &old, const Grid &grid, const Problem &problem) {
  const fem::Domain &domain = fem::Domain::of(grid);
  const dealii::FiniteElement<2> &element = *domain.element;
  const fem::Places places(domain);
  const Index n_dofs = element.n_dofs_per_cell();
  Block details(grid.n_cells(), per_dof * n_dofs + per_point * domain.quadrature.size());
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    const auto old_dof = [&](Index k) { return old[cell] + old_per_dof * places.of_dof(cell, k); };
    for (Index k = 0; k < n_dofs; ++k) {
      const Index place = places.of_dof(cell, k);
      const double bed =
          problem.bed ? problem.bed->checked(CellMap(grid, cell).point(to_vec(element.unit_support_point(place))))
                      : domain.blend(element.unit_support_point(k),
                                     [&](Index v) { return grid.file_bed[domain.cells[cell].nodes[v]]; });
      double *dof = details[cell] + per_dof * place;
      dof[0] = old_dof(k)[0] + (bed - problem.datum);
      std::copy(old_dof(k) + 1, old_dof(k) + old_per_dof, dof + first_pair);
    }
    for (Index q = 0; q < domain.quadrature.size(); ++q)
      for (Index c = 0; c < 2; ++c) {
        const Index place = places.of_point(cell, q);
        double defect = old[cell][old_per_dof * n_dofs + old_per_point * place + c];
        for (Index k = 0; k < n_dofs; ++k)
          defect -= element.shape_value(k, domain.quadrature.point(q)) * old_dof(k)[1 + c];
        double *point = details[cell] + per_dof * n_dofs + per_point * place;
        point[c] = point[2 + c] = defect;
      }
  }
  return details;
}

/// Cells that now follow a curve or the sphere hold another volume under the same level. That counts as remeshing.
void record_change_of_volume(SavedParts &parts, const Resumption &run) {
  const std::vector<Water> &means = run.solver.observe();
  const double volume = sum_over_cells(run.grid, [&](Index cell) { return run.grid.areas[cell] * means[cell].depth; });
  SavedState &ledger = parts.at("ledger");
  double expected = parts.at("clock").number("initial volume") + ledger.number("rain");
  for (const auto &[name, range] : ledger.names) expected += name.starts_with("inflow at ") ? ledger.number(name) : 0;
  ledger.set("remeshed", volume - expected);
}

} // namespace

void upgrade_first_galerkin_flow(SavedParts &parts, const Resumption &run) {
  SavedState &flow = parts.at("flow");
  flow.details = converted_details(flow.details, run.grid, run.problem);
  flow.set("datum", run.problem.datum);
  flow.set("stress by boundary", std::vector<double>(flow.list("flux by boundary").size()));
  for (const char *name : {"initial momentum", "advected momentum", "momentum from pressure", "momentum from forces"})
    flow.set(name, std::array{0., 0.});
  run.solver.load(flow, parts.at("clock").number("time"));
  const Vec2 momentum = run.solver.momentum_budget()->final;
  flow.set("initial momentum", std::array{momentum.x, momentum.y});
  if (fem::Domain::of(run.grid).are_curved() || run.grid.metric.geographic) record_change_of_volume(parts, run);
}

} // namespace shoal
