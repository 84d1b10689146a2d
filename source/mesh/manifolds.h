#pragma once

#include <shoal/mesh/coarse_mesh.h>

#include <span>

namespace dealii {
template <int, int> class Manifold;

} // namespace dealii

namespace shoal {

/// deal.II's manifolds, by the numbers of a mesh's Curving.
struct Manifolds {
  std::vector<std::shared_ptr<const dealii::Manifold<2, 2>>> list;
};

/// The weighted mean of points on a manifold.
Vec2 blend(const Manifolds &manifolds, Index manifold, std::span<const Vec2> points, std::span<const double> weights);

/// Gives a manifold to each edge that is not straight. An edge is its two ends and then its inner points.
void bend_edges(CoarseMesh &mesh, const std::vector<std::vector<Index>> &edges);

} // namespace shoal
