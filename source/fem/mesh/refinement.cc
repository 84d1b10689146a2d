#include "fem/carried_functions.h"
#include "fem/mesh/carried_cells.h"
#include "fem/mesh/periodicity.h"

#include <deal.II/distributed/grid_refinement.h>
#include <deal.II/grid/filtered_iterator.h>
#include <deal.II/grid/grid_refinement.h>

namespace shoal::fem {
namespace {

/// Flags the cells that are to go one level towards their own. False if there are none on any rank.
bool flag_cells(dealii::Triangulation<2> &triangulation, const CarriedCells &cells, double most_cells) {
  const auto owned = triangulation.active_cell_iterators() | dealii::IteratorFilters::LocallyOwnedCell();
  const auto flag = [&](bool refines) {
    for (const auto &cell : triangulation.active_cell_iterators()) {
      cell->clear_refine_flag();
      cell->clear_coarsen_flag();
    }
    for (const auto &cell : owned) {
      if (refines && cell->level() < cells.wanted_level(cell)) cell->set_refine_flag();
      if (cell->level() > cells.wanted_level(cell)) cell->set_coarsen_flag();
    }
    triangulation.prepare_coarsening_and_refinement();
    std::array<double, 2> counts{};
    for (const auto &cell : owned)
      counts = {counts[0] + (cell->refine_flag_set() != 0 ? 1 : 0), counts[1] + (cell->coarsen_flag_set() ? 1 : 0)};
    mpi::reduce(counts, mpi::Operation::sum);
    return counts;
  };
  auto [refined, merged] = flag(true);
  // A refined cell becomes four, and four merged ones become one.
  if (static_cast<double>(triangulation.n_global_active_cells()) + 3 * refined - 0.75 * merged > most_cells) {
    refined = 0;
    merged = flag(false)[1];
  }
  return refined + merged > 0;
}

} // namespace

std::vector<Key> refine_greatest(const Grid &grid, const std::vector<double> &estimates, double fraction) {
  auto &domain = dynamic_cast<Domain &>(*grid.shapes);
  dealii::Triangulation<2> &triangulation = domain.triangulation.to_change();
  dealii::Vector<double> criteria(triangulation.n_active_cells());
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    criteria[domain.cells[cell].iterator->active_cell_index()] = square(estimates[cell]);
  if (domain.mesh.has_triangles()) {
    mpi::reduce({criteria.data(), criteria.size()}, mpi::Operation::sum);
    dealii::GridRefinement::refine_and_coarsen_fixed_fraction(triangulation, criteria, fraction, 0);
  } else {
    dealii::parallel::distributed::GridRefinement::refine_and_coarsen_fixed_fraction(
        dynamic_cast<dealii::parallel::distributed::Triangulation<2> &>(triangulation), criteria, fraction, 0);
  }
  // Where the estimates are all alike, neither threshold parts them.
  const double greatest = mpi::max(criteria.linfty_norm());
  for (const auto &cell : triangulation.active_cell_iterators()) {
    cell->clear_coarsen_flag();
    if (fraction == 1 || criteria[cell->active_cell_index()] >= (1 - 1e-6) * greatest) cell->set_refine_flag();
  }
  triangulation.execute_coarsening_and_refinement();
  balance_periodic_sides(triangulation);
  std::vector<Key> keys;
  for (const Triangulation::Leaf &leaf : domain.triangulation.leaves()) keys.push_back(leaf.element.key);
  return mpi::joined(mpi::all_gather(keys));
}

std::optional<Grid> adapt(const Grid &grid, const std::vector<int> &levels, double most_cells, Cargo &cargo) {
  auto &domain = dynamic_cast<Domain &>(*grid.shapes);
  auto &triangulation =
      dynamic_cast<dealii::parallel::distributed::Triangulation<2> &>(domain.triangulation.to_change());
  CarriedCells cells(grid, levels, cargo);
  if (!flag_cells(triangulation, cells, most_cells)) return std::nullopt;
  CarriedFunctions functions(grid, cargo);
  // deal.II changes a cell by one level at a time.
  for (bool goes_on = true; goes_on;) {
    cells.pack(triangulation);
    functions.pack();
    triangulation.execute_coarsening_and_refinement();
    const bool has_changed = cells.unpack(triangulation);
    functions.unpack();
    goes_on = has_changed && flag_cells(triangulation, cells, most_cells);
  }
  Grid next = domain.lay_out();
  next.shapes = grid.shapes;
  cells.unload(next, cargo);
  functions.unload(next, cargo);
  return next;
}

} // namespace shoal::fem
