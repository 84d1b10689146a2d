#pragma once

#include "fem/spaces.h"

#include <deal.II/lac/full_matrix.h>

namespace shoal::fem {

class CellValues;

/// The systems (M + a K + b B) x = load in Trilinos's matrices, with B diagonal. M and K act on each component alike.
/// They are assembled once, and again only if the held unknowns change. All calls are collective.
class LinearSystem {
public:
  /// A cell's matrix for the scalar element. An empty form is 0.
  using Form = std::function<dealii::FullMatrix<double>(const CellValues &)>;
  /// a and b. Single precision keeps round-off in the step from calling for a new factorisation.
  struct Weights {
    float stiffness = 0, diagonal = 0;
    bool operator<(const Weights &other) const {
      return std::pair(stiffness, diagonal) < std::pair(other.stiffness, other.diagonal);
    }
  };

  LinearSystem(const Spaces &spaces, const Space &space, Form mass, Form stiffness);
  ~LinearSystem();

  /// Homogeneous constraints, each of which stays within one support point.
  void hold(const Constraints &constraints);
  void set_diagonal(const Vector &diagonal);

  /// load += factor M x, and load += factor K x.
  void add_mass(double factor, const Vector &x, Vector &load) const;
  void add_stiffness(double factor, const Vector &x, Vector &load) const;

  /// x comes with its held part, and 0 elsewhere. `load` becomes the reaction A x - load, which is 0 where x is free.
  /// Throws a RunError if an iteration fails.
  void solve(Weights weights, Vector &load, Vector &x);

private:
  struct Trilinos;

  const Space &space;
  std::unique_ptr<Trilinos> trilinos;
};

} // namespace shoal::fem
