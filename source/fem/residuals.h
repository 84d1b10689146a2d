#pragma once

#include "fem/mesh/boundary_faces.h"

#include <deal.II/lac/full_matrix.h>

// The parts of a residual estimate of a function's error in the H1 seminorm. Each gives a square for every owned cell,
// and is collective. doc/adaptivity.md derives their constants.
namespace shoal::fem {

/// From the jumps of the normal derivative across the cells' faces, summed over the function's components.
std::vector<double> jump_residuals(const Spaces &spaces, const Space &space, const VectorType &function);

/// From the divergence of a flux that stands for the function's gradient.
class FluxResiduals {
public:
  /// The L2 projection of which this is the right-hand side.
  using Projector = std::function<VectorType(VectorType &rhs)>;
  /// What the flux should be along the normal at a point of the face of this number, if that is known.
  using Outflow = std::function<std::optional<double>(Index face, const BoundaryFace::QuadraturePoint &)>;

  FluxResiduals(const Spaces &spaces, const std::vector<BoundaryFace> &faces, Projector project);

  /// The flux is given at the quadrature points. In a cell, the residual is what its divergence has beyond the weak
  /// one; on the boundary, what it has beyond the outflow.
  std::vector<double> of(const QuadratureVectors &flux, const Outflow &outflow) const;

private:
  /// The flux as a polynomial: its values at the cell's unknowns.
  std::vector<Vec2> fitted(const QuadratureVectors &flux, Index cell) const;

  const Spaces &spaces;
  const std::vector<BoundaryFace> &faces;
  Projector project;
  /// The L2 projection on the unit cell, from quadrature points to unknowns.
  dealii::FullMatrix<double> fit;
};

} // namespace shoal::fem
