#pragma once
/// Periodic sides in deal.II's mesh, and the constraints that join the unknowns on them.
#include <shoal/base/types.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

namespace shoal::fem {

/// Returns the boundary id of the lower (0) or upper (1) periodic side across an axis. Those of boundaries are less.
constexpr dealii::types::boundary_id periodic_id(Index axis, Index side) { return (1U << 30U) + 2 * axis + side; }

/// Returns true for a face on a boundary, and false for an inner one or one on a periodic side.
template <typename Face> bool is_on_boundary(const Face &face) {
  return face->at_boundary() && face->boundary_id() < periodic_id(0, 0);
}

/// Tells p4est of the periodic sides, so that ghosts and the balance of levels reach across them.
void add_periodicity(dealii::Triangulation<2> &triangulation);

/// Refines triangles until those that meet across a periodic side are within one level. Every rank holds them all.
void balance_periodic_sides(dealii::Triangulation<2> &triangulation);

/// The unknowns on the periodic sides of all ranks. deal.II's own constraints for them know only quadrilaterals, and
/// only ghost cells, which can leave a hanging node with a master whose constraint is missing.
class PeriodicUnknowns {
public:
  /// Has none, and so leaves the sides apart.
  PeriodicUnknowns() = default;
  /// Collective.
  explicit PeriodicUnknowns(const dealii::DoFHandler<2> &dof_handler);
  void add_to(dealii::IndexSet &relevant) const;
  /// Unknowns at one place become that on the lower side. Those of a finer face follow the coarser one opposite.
  void constrain(dealii::AffineConstraints<double> &constraints) const;

private:
  struct Unknown {
    dealii::types::global_dof_index dof;
    dealii::types::boundary_id side;
    unsigned component;
    /// Along the side: where its face begins and ends, and where it lies.
    double first, last, place;
  };
  /// Returns those of the same component on the face that lies opposite to this unknown's face.
  std::span<const Unknown> opposite(const Unknown &own) const;

  /// In the order of their sides, components and faces.
  std::vector<Unknown> unknowns;
};

} // namespace shoal::fem
