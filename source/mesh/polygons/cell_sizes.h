#pragma once

#include "geometry/spatial_index.h"
#include <functional>

namespace shoal {

/// The wanted length of edges, made to grow gently from where it is small. A mesher that reads a field only at its
/// nodes would miss a small fine region, and make poor cells at its rim.
class CellSizes {
public:
  /// `wanted` gives NaN where it has no value, and is `checked` inside the polygons. They start at the origin.
  CellSizes(std::function<double(Vec2)> wanted, const std::function<double(Vec2)> &checked,
            const std::vector<PolygonIndex::Polygon> &polygons, Vec2 size);

  double operator()(Vec2 point) const;
  /// About how many triangles it gives.
  double n_cells() const { return count; }

private:
  std::function<double(Vec2)> wanted;
  /// On a lattice over the polygons.
  double spacing;
  std::array<long, 2> shape;
  std::vector<double> sizes;
  double count = 0;
};

/// Lowers the sizes on a lattice, whose rows have `width` points, until they grow by at most `rise` for each spacing.
void limit_growth(std::vector<double> &sizes, long width, double rise);

} // namespace shoal
