#pragma once

#include "fem/spaces.h"

namespace shoal::fem {

/// What FEFaceValues gives on a boundary face of an owned cell, kept because every stage needs it. It has only the
/// shape functions that do not vanish on the face, and its lengths are in metres.
struct BoundaryFace {
  struct QuadraturePoint {
    Vec2 point, normal;
    /// JxW.
    double length;
    /// Its place on the face, from -1 to 1.
    double along;
    /// By the face's degree of freedom.
    std::vector<double> shape_values;
  };

  /// The numbers of the cell and the face in the grid.
  Index cell, face;
  dealii::types::boundary_id boundary_id;
  /// The local degrees of freedom of the scalar space, and their places among the cell's.
  std::vector<Index> dofs, in_cell;
  std::vector<QuadraturePoint> quadrature_points;

  /// Returns the value of a function of the vector space.
  Vec2 get_value(const QuadraturePoint &point, const VectorType &function) const {
    Vec2 sum;
    for (Index a = 0; a < dofs.size(); ++a) sum += point.shape_values[a] * pair_at(function, dofs[a]);
    return sum;
  }
  /// Adds `value` times each shape function at the point to a right-hand side of the vector space.
  void distribute(const QuadraturePoint &point, Vec2 value, VectorType &rhs) const {
    for (Index a = 0; a < dofs.size(); ++a) add_pair(rhs, dofs[a], point.shape_values[a] * value);
  }
  /// Returns the integral of the a-th shape function times the normal.
  Vec2 moment(Index a) const;
};

std::vector<BoundaryFace> boundary_faces(const Spaces &spaces);

} // namespace shoal::fem
