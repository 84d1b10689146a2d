#include "fem/space.h"
#include "base/parallel/communicator.h"
#include "fem/deal_ii_versions.h"
#include "fem/mesh/periodicity.h"
#include <shoal/base/mpi.h>

#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>

namespace shoal::fem {
namespace {

/// deal.II's own order tells when each cell was refined, and its round-off would tell a resumed run from a whole one.
void number_along_trees(dealii::DoFHandler<2> &dof_handler) {
  const dealii::Triangulation<2> &cells = dof_handler.get_triangulation();
  if (cells.n_global_levels() > 1 && cells.all_reference_cells_are_hyper_cube())
    dealii::DoFRenumbering::hierarchical(dof_handler);
}

} // namespace

Space::Space(const dealii::Triangulation<2> &triangulation, unsigned degree, Sides sides) : dof_handler(triangulation) {
  if (triangulation.all_reference_cells_are_hyper_cube()) dof_handler.distribute_dofs(dealii::FE_Q<2>(degree));
  else dof_handler.distribute_dofs(dealii::FE_SimplexP<2>(degree));
  number_along_trees(dof_handler);
  constrain(sides);
}

Space::Space(const dealii::Triangulation<2> &triangulation, const dealii::FiniteElement<2> &element)
    : dof_handler(triangulation) {
  dof_handler.distribute_dofs(element);
  number_along_trees(dof_handler);
  constrain();
}

void Space::renew() {
  dof_handler.distribute_dofs(*dof_handler.get_fe().clone());
  number_along_trees(dof_handler);
  constrain();
}

Space::Space(const Space &scalar, Pairs /*tag*/) : dof_handler(scalar.dof_handler.get_triangulation()) {
  const dealii::FESystem<2> element(scalar.dof_handler.get_fe(), 2);
  dof_handler.distribute_dofs(element);
  const dealii::IndexSet &owned = dof_handler.locally_owned_dofs();
  std::vector<dealii::types::global_dof_index> numbers(owned.n_elements());
  std::vector<dealii::types::global_dof_index> singles(element.n_dofs_per_cell() / 2);
  std::vector<dealii::types::global_dof_index> pairs(element.n_dofs_per_cell());
  for (const auto &cell : dof_handler.active_cell_iterators()) {
    if (!cell->is_locally_owned()) continue;
    cell->get_dof_indices(pairs);
    scalar.on(cell)->get_dof_indices(singles);
    for (Index k = 0; k < pairs.size(); ++k)
      if (const auto [component, i] = element.system_to_component_index(k); owned.is_element(pairs[k]))
        numbers[owned.index_within_set(pairs[k])] = 2 * singles[i] + component;
  }
  dof_handler.renumber_dofs(numbers);
  constrain();
}

void Space::constrain(Sides sides) {
  const PeriodicUnknowns periodic = sides == Sides::joined ? PeriodicUnknowns(dof_handler) : PeriodicUnknowns();
  locally_relevant_dofs = dealii::DoFTools::extract_locally_relevant_dofs(dof_handler);
  periodic.add_to(locally_relevant_dofs);
  reinit(constraints, dof_handler.locally_owned_dofs(), locally_relevant_dofs);
  dealii::DoFTools::make_hanging_node_constraints(dof_handler, constraints);
  periodic.constrain(constraints);
  constraints.close();
  has_constraints = mpi::any(constraints.n_constraints() > 0);
  partitioner = std::make_shared<dealii::Utilities::MPI::Partitioner>(dof_handler.locally_owned_dofs(),
                                                                      locally_relevant_dofs, mpi::communicator());
}

dealii::AffineConstraints<double> Space::no_constraints() const {
  dealii::AffineConstraints<double> empty;
  reinit(empty, dof_handler.locally_owned_dofs(), locally_relevant_dofs);
  return empty;
}

void Space::distribute(VectorType &function) const {
  function.zero_out_ghost_values();
  if (has_constraints) constraints.distribute(function);
  function.update_ghost_values();
}

} // namespace shoal::fem
