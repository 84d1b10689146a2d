#pragma once

#include "base/deal_ii.h"

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace shoal::fem {

/// A finite element function has its ghosts and constrained unknowns filled in, and a right-hand side has neither.
using VectorType = dealii::LinearAlgebra::distributed::Vector<double>;

/// Lagrange elements on a triangulation, with one component or two. They are continuous unless an element is given.
class Space {
public:
  /// Whether functions are the same on opposite periodic sides. The coordinates themselves are not.
  enum class Sides { joined, apart };
  Space(const dealii::Triangulation<2> &triangulation, unsigned degree, Sides sides = Sides::joined);
  Space(const dealii::Triangulation<2> &triangulation, const dealii::FiniteElement<2> &element);
  /// Two components: unknown 2 i + c is component c at the scalar space's unknown i.
  struct Pairs {};
  Space(const Space &scalar, Pairs tag);

  /// For a space of one component whose triangulation has changed. Collective.
  void renew();

  /// Returns a vector of zeros, with room for the ghosts.
  VectorType make_vector() const { return VectorType(partitioner); }
  /// Returns an empty set of constraints, with room for those of the relevant unknowns.
  dealii::AffineConstraints<double> no_constraints() const;
  /// Fills in the constrained unknowns and the ghosts from the other entries. Collective.
  void distribute(VectorType &function) const;
  dealii::DoFHandler<2>::active_cell_iterator on(const dealii::Triangulation<2>::active_cell_iterator &cell) const {
    return {&cell->get_triangulation(), cell->level(), cell->index(), &dof_handler};
  }
  Index n_owned() const { return partitioner->locally_owned_size(); }
  /// With the ghosts.
  Index n_local() const { return n_owned() + partitioner->n_ghost_indices(); }

  dealii::DoFHandler<2> dof_handler;
  dealii::IndexSet locally_relevant_dofs;
  /// Those of hanging nodes and of periodic sides.
  dealii::AffineConstraints<double> constraints;
  /// On any rank.
  bool has_constraints = false;
  std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;

private:
  void constrain(Sides sides = Sides::joined);
};

/// The two components at a local unknown of the scalar space.
inline Vec2 pair_at(const VectorType &vector, Index i) {
  return {vector.local_element(2 * i), vector.local_element(2 * i + 1)};
}
inline void set_pair(VectorType &vector, Index i, Vec2 value) {
  vector.local_element(2 * i) = value.x;
  vector.local_element(2 * i + 1) = value.y;
}
/// For a right-hand side, whose ghosts gather this rank's part, and may not be read as a function's.
inline void add_pair(VectorType &vector, Index i, Vec2 value) {
  vector.local_element(2 * i) += value.x;
  vector.local_element(2 * i + 1) += value.y;
}

} // namespace shoal::fem
