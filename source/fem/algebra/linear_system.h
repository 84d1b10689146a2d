#pragma once

#include "fem/cell_matrices.h"
#include "fem/spaces.h"

#include <deal.II/lac/full_matrix.h>

namespace shoal::fem {

/// The systems (M + a K + b B) x = rhs in Trilinos's matrices, with B diagonal. M and K act on each component alike.
/// They are assembled once, and again only if the Dirichlet constraints change. All calls are collective.
class LinearSystem {
public:
  /// A cell's matrix for the scalar element. An empty form is 0.
  using Form = std::function<dealii::FullMatrix<double>(const dealii::FEValues<2> &)>;
  /// a and b. Single precision keeps round-off in the step from calling for a new factorisation.
  struct Weights {
    float stiffness = 0, diagonal = 0;
    bool operator<(const Weights &other) const {
      return std::pair(stiffness, diagonal) < std::pair(other.stiffness, other.diagonal);
    }
  };

  LinearSystem(const Spaces &spaces, const Space &space, Form mass, Form stiffness);
  ~LinearSystem();

  /// They are homogeneous, and each stays within one support point.
  void set_dirichlet_constraints(const dealii::AffineConstraints<double> &constraints);
  void set_diagonal(const VectorType &diagonal);
  /// For forms whose data have changed. The Dirichlet constraints must then be set again.
  void assemble_again();

  /// rhs += factor M x, and rhs += factor K x.
  void add_mass(double factor, const VectorType &x, VectorType &rhs) const;
  void add_stiffness(double factor, const VectorType &x, VectorType &rhs) const;

  /// x comes with its Dirichlet values, and 0 elsewhere. `rhs` becomes the reaction A x - rhs, which is 0 where x is
  /// free. Throws a RunError if an iteration fails.
  void solve(Weights weights, VectorType &rhs, VectorType &x);

private:
  struct Trilinos;

  const Space &space;
  std::unique_ptr<Trilinos> trilinos;
};

} // namespace shoal::fem
