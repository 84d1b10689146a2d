#include "fem/mesh/periodicity.h"

#include <shoal/base/mpi.h>

#include <deal.II/fe/fe.h>
#include <deal.II/grid/grid_tools.h>

#include <set>

namespace shoal::fem {
namespace {

/// Places on a face that are nearer than this part of it are the same.
constexpr double same_place = 1e-6;

template <typename Face> bool is_periodic(const Face &face) { return face->at_boundary() && !is_on_boundary(face); }

Index axis_across(dealii::types::boundary_id side) { return (side - periodic_id(0, 0)) / 2; }

/// Returns where the face begins and ends along its side.
template <typename Face> std::pair<double, double> span_of(const Face &face) {
  const Index along = 1 - axis_across(face->boundary_id());
  return std::minmax({face->vertex(0)[along], face->vertex(1)[along]});
}

} // namespace

void add_periodicity(dealii::Triangulation<2> &triangulation) {
  std::vector<dealii::GridTools::PeriodicFacePair<dealii::Triangulation<2>::cell_iterator>> pairs;
  const std::vector<dealii::types::boundary_id> ids = triangulation.get_boundary_ids();
  for (Index axis = 0; axis < 2; ++axis)
    if (std::ranges::count(ids, periodic_id(axis, 0)) > 0)
      dealii::GridTools::collect_periodic_faces(triangulation, periodic_id(axis, 0), periodic_id(axis, 1), axis, pairs);
  if (!pairs.empty()) triangulation.add_periodicity(pairs);
}

void balance_periodic_sides(dealii::Triangulation<2> &triangulation) {
  while (!triangulation.all_reference_cells_are_hyper_cube()) {
    // By side, where its faces begin.
    std::map<dealii::types::boundary_id, std::set<double>> starts;
    for (const auto &face : triangulation.active_face_iterators())
      if (is_periodic(face)) starts[face->boundary_id()].insert(span_of(face).first);
    bool is_marked = false;
    for (const auto &cell : triangulation.active_cell_iterators())
      for (const auto &face : cell->face_iterators()) {
        if (!is_periodic(face)) continue;
        const auto [first, last] = span_of(face);
        const double slack = same_place * (last - first);
        const std::set<double> &others = starts[face->boundary_id() ^ 1U];
        if (std::distance(others.lower_bound(first - slack), others.lower_bound(last - slack)) <= 2) continue;
        cell->set_refine_flag();
        is_marked = true;
      }
    if (!is_marked) return;
    triangulation.execute_coarsening_and_refinement();
  }
}

PeriodicUnknowns::PeriodicUnknowns(const dealii::DoFHandler<2> &dof_handler) {
  const dealii::FiniteElement<2> &fe = dof_handler.get_fe();
  if (fe.n_dofs_per_vertex() == 0) return;
  std::vector<dealii::types::global_dof_index> dofs(fe.n_dofs_per_cell());
  for (const auto &cell : dof_handler.active_cell_iterators())
    for (const auto &face : cell->face_iterators()) {
      if (!cell->is_locally_owned() || !is_periodic(face)) continue;
      cell->get_dof_indices(dofs);
      const Index axis = axis_across(face->boundary_id());
      const auto [first, last] = span_of(face);
      for (Index k = 0; k < dofs.size(); ++k) {
        dealii::Tensor<1, 2> offset;
        for (const Index v : cell->vertex_indices())
          offset += cell->reference_cell().d_linear_shape_function(fe.unit_support_point(k), v) *
                    (cell->vertex(v) - face->vertex(0));
        if (std::abs(offset[axis]) < same_place * (last - first))
          unknowns.push_back({dofs[k], face->boundary_id(), fe.system_to_component_index(k).first, first, last,
                              face->vertex(0)[1 - axis] + offset[1 - axis]});
      }
    }
  unknowns = mpi::joined(mpi::all_gather(unknowns));
  std::ranges::sort(unknowns, {},
                    [](const Unknown &own) { return std::tuple(own.side, own.component, own.first, own.place); });
}

void PeriodicUnknowns::add_to(dealii::IndexSet &relevant) const {
  std::set<dealii::types::global_dof_index> dofs;
  for (const Unknown &own : unknowns) dofs.insert(own.dof);
  relevant.add_indices(dofs.begin(), dofs.end());
  relevant.compress();
}

std::span<const PeriodicUnknowns::Unknown> PeriodicUnknowns::opposite(const Unknown &own) const {
  const auto face_of = [](const Unknown &other) { return std::tuple(other.side, other.component, other.first); };
  // An end of a face looks for the face that is opposite to its own, and not for the next one.
  const double place = own.place + same_place * (own.first + own.last - 2 * own.place);
  const auto end = std::ranges::upper_bound(unknowns, std::tuple(own.side ^ 1U, own.component, place), {}, face_of);
  return {std::ranges::lower_bound(unknowns, face_of(*std::prev(end)), {}, face_of), end};
}

void PeriodicUnknowns::constrain(dealii::AffineConstraints<double> &constraints) const {
  for (const Unknown &own : unknowns) {
    if (constraints.is_constrained(own.dof)) continue;
    const double slack = same_place * (own.last - own.first);
    const std::span<const Unknown> others = opposite(own);
    const auto twin =
        std::ranges::find_if(others, [&](const Unknown &other) { return std::abs(other.place - own.place) < slack; });
    const bool is_upper = own.side % 2 == 1;
    const bool is_finer = others[0].last - others[0].first > 1.5 * (own.last - own.first);
    if (twin != others.end() ? !is_upper : !is_finer) continue;
    constraints.add_line(own.dof);
    if (twin != others.end()) {
      constraints.add_entry(own.dof, twin->dof, 1);
      continue;
    }
    for (const Unknown &master : others) {
      double lagrange = 1;
      for (const Unknown &other : others)
        if (other.dof != master.dof) lagrange *= (own.place - other.place) / (master.place - other.place);
      constraints.add_entry(own.dof, master.dof, lagrange);
    }
  }
}

} // namespace shoal::fem
