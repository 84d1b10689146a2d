#pragma once

#include "fem/spaces.h"

namespace shoal::fem {

/// A boundary face of an owned cell, with the shape functions that do not vanish on it. Lengths are in metres.
struct BoundaryFace {
  struct Point {
    Vec2 place, normal;
    double length;
    /// From -1 to 1.
    double along;
    /// By the face's unknown.
    std::vector<double> shapes;
  };

  /// The grid's.
  Index cell, face;
  /// The local unknowns of the scalar space, and their places among the cell's.
  std::vector<Index> dofs, in_cell;
  /// Gauss's.
  std::vector<Point> points;

  Vec2 value(const Point &point, const Vector &pairs) const {
    Vec2 sum;
    for (Index a = 0; a < dofs.size(); ++a) sum += point.shapes[a] * pair_at(pairs, dofs[a]);
    return sum;
  }
  /// Adds value * (each shape function) at the point.
  void test(const Point &point, Vec2 value, Vector &load) const {
    for (Index a = 0; a < dofs.size(); ++a) add_pair(load, dofs[a], point.shapes[a] * value);
  }
  /// The integral of the a-th shape function times the normal.
  Vec2 moment(Index a) const;
};

std::vector<BoundaryFace> boundary_faces(const Spaces &spaces);

} // namespace shoal::fem
