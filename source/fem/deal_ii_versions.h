#pragma once

// All that differs between the versions of deal.II from 9.4 on. No other file tests the version.

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/lac/affine_constraints.h>

#if DEAL_II_VERSION_GTE(9, 7, 0)
#include <deal.II/numerics/solution_transfer.h>
#else
#include <deal.II/distributed/solution_transfer.h>
#endif

namespace shoal::fem {

#if DEAL_II_VERSION_GTE(9, 7, 0)
template <typename Vector> using SolutionTransfer = dealii::SolutionTransfer<2, Vector>;
#else
template <typename Vector> using SolutionTransfer = dealii::parallel::distributed::SolutionTransfer<2, Vector>;
#endif

/// What a change of the mesh does to a cell.
#if DEAL_II_VERSION_GTE(9, 6, 0)
using dealii::CellStatus;
constexpr CellStatus cell_will_persist = CellStatus::cell_will_persist;
constexpr CellStatus cell_will_be_refined = CellStatus::cell_will_be_refined;
constexpr CellStatus children_will_be_coarsened = CellStatus::children_will_be_coarsened;
#else
using CellStatus = dealii::Triangulation<2>::CellStatus;
constexpr CellStatus cell_will_persist = CellStatus::CELL_PERSIST;
constexpr CellStatus cell_will_be_refined = CellStatus::CELL_REFINE;
constexpr CellStatus children_will_be_coarsened = CellStatus::CELL_COARSEN;
#endif

/// Empties the constraints, and makes room for those of the locally relevant degrees of freedom.
inline void reinit(dealii::AffineConstraints<double> &constraints, [[maybe_unused]] const dealii::IndexSet &owned,
                   const dealii::IndexSet &relevant) {
  constraints.clear();
#if DEAL_II_VERSION_GTE(9, 6, 0)
  constraints.reinit(owned, relevant);
#else
  constraints.reinit(relevant);
#endif
}

/// Returns the constant function of each component, which algebraic multigrid needs.
inline std::vector<std::vector<bool>> constant_modes(const dealii::DoFHandler<2> &dof_handler) {
  const dealii::ComponentMask all(dof_handler.get_fe().n_components(), true);
#if DEAL_II_VERSION_GTE(9, 7, 0)
  return dealii::DoFTools::extract_constant_modes(dof_handler, all);
#else
  std::vector<std::vector<bool>> modes;
  dealii::DoFTools::extract_constant_modes(dof_handler, all, modes);
  return modes;
#endif
}

} // namespace shoal::fem
