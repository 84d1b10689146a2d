#pragma once

#include "fem/spaces.h"

#include <deal.II/lac/full_matrix.h>

namespace shoal::fem {

/// Moves functions between the spaces of two degrees on the same cells. Calls are collective.
class Enrichment {
public:
  Enrichment(const Spaces &plain, const Spaces &rich);

  /// @{
  /// Returns a function of the plain spaces in the rich ones.
  VectorType lift(const VectorType &function) const;
  VectorType lift_pairs(const VectorType &function) const;
  QuadratureVectors lift(const QuadratureVectors &values) const;
  /// @}
  /// Returns the plain interpolant of a rich scalar function.
  VectorType interpolate(const VectorType &function) const;
  /// Turns a right-hand side that is tested with the rich scalar functions into one tested with the plain ones.
  VectorType restrict_tests(const VectorType &rhs) const;

  const Spaces &plain, &rich;

private:
  /// On one cell. The last goes from quadrature points to quadrature points, through the L2 projection.
  dealii::FullMatrix<double> up, down, up_at_points;
};

/// Returns one component of a function or a right-hand side of the vector space, with its ghosts.
VectorType component_of(const Spaces &spaces, const VectorType &pairs, Index component);
/// Adds a number at each unknown to the owned cells that meet there, in proportion to their areas. Collective.
void share_among_cells(const Spaces &spaces, VectorType at_unknowns, std::vector<double> &cells);

} // namespace shoal::fem
