// The rule by which a Mesh's cells are cut.

#include "mesh/manifolds.h"
#include <shoal/mesh/mesh.h>

namespace shoal {
namespace {

/// The children are 0 to 3, and 4 names the vertex at the centre.
Key child_key(Key parent, Index child) { return scramble(5 * parent + child + 1); }

} // namespace

// A file's bent edges are left to the finite element mapping.
bool Mesh::follows(Index manifold) const { return manifold != no_index && settings.source == "generator"; }

Vertex Mesh::midpoint(const Vertex &a, const Vertex &b, bool on_boundary) const {
  Vertex middle{pair_key(a.key, b.key), 0.5 * (a.point + b.point), (a.bed + b.bed) / 2};
  if (settings.source == "annulus") {
    const Vec2 bisector = a.point / norm(a.point) + b.point / norm(b.point);
    middle.point = (norm(a.point) + norm(b.point)) / (2 * norm(bisector)) * bisector;
  }
  for (const auto &circle : settings.circles) {
    if (on_boundary && circle.passes_through(a.point) && circle.passes_through(b.point))
      middle.point =
          circle.centre + circle.radius / norm(middle.point - circle.centre) * (middle.point - circle.centre);
  }
  return middle;
}

Vertex Mesh::centre(const Element &element, const std::array<Vertex, 4> &midpoints) const {
  // A quadrilateral's centre is the transfinite one, which follows curved edges.
  const double of_midpoints = element.n == 4 ? 0.5 : 1. / 3;
  const double of_corners = element.n == 4 ? -0.25 : 0;
  const Vertex &origin = element.corners[0];
  Vertex result{child_key(element.key, 4), origin.point, origin.bed};
  for (Index k = 0; k < element.n; ++k) {
    result.point +=
        of_midpoints * (midpoints[k].point - origin.point) + of_corners * (element.corners[k].point - origin.point);
    result.bed += (element.corners[k].bed - origin.bed) / element.n;
  }
  if (!follows(element.manifold)) return result;
  std::vector<Vec2> points;
  std::vector<double> weights;
  for (Index k = 0; k < element.n; ++k) {
    points.insert(points.end(), {element.corners[k].point, midpoints[k].point});
    weights.insert(weights.end(), {of_corners, of_midpoints});
  }
  result.point = blend(*coarse.manifolds, element.manifold, points, weights);
  return result;
}

std::array<Element, 4> Mesh::corner_quadrilaterals(const Element &parent) const {
  const Index n = parent.n;
  std::array<Vertex, 4> middle;
  for (Index k = 0; k < n; ++k) {
    const Vertex &a = parent.corners[k];
    const Vertex &b = parent.corners[(k + 1) % n];
    middle[k] = midpoint(a, b, parent.tags[k].boundary >= 0);
    if (const Index manifold = parent.edge_manifolds[k]; follows(manifold))
      middle[k].point = blend(*coarse.manifolds, manifold, std::array{a.point, b.point}, std::array{0.5, 0.5});
  }
  const Vertex inner = centre(parent, middle);
  std::array<Element, 4> result;
  // Each child keeps its parent's orientation: its corner k is the parent's.
  for (Index k = 0; k < n; ++k) {
    const Index before = (k + n - 1) % n;
    result[k] = {child_key(parent.key, k), 4, {}, {}};
    result[k].corners[k] = parent.corners[k];
    result[k].corners[(k + 1) % 4] = middle[k];
    result[k].corners[(k + 2) % 4] = inner;
    result[k].corners[(k + 3) % 4] = middle[before];
    result[k].tags[k] = parent.tags[k];
    result[k].tags[(k + 3) % 4] = parent.tags[before];
    result[k].edge_manifolds.fill(result[k].manifold = parent.manifold);
    result[k].edge_manifolds[k] = parent.edge_manifolds[k];
    result[k].edge_manifolds[(k + 3) % 4] = parent.edge_manifolds[before];
  }
  return result;
}

std::array<Element, 4> Mesh::children(const Element &parent) const {
  std::array<Element, 4> result = corner_quadrilaterals(parent);
  if (parent.n == 4) return result;
  result[3] = {child_key(parent.key, 3), 3, {}, {}};
  result[3].edge_manifolds.fill(result[3].manifold = parent.manifold);
  for (Index k = 0; k < 3; ++k) {
    const Element kite = result[k];
    result[k] = {kite.key,
                 3,
                 {kite.corners[k], kite.corners[k + 1], kite.corners[(k + 3) % 4]},
                 {kite.tags[k], {}, kite.tags[(k + 3) % 4]},
                 {kite.edge_manifolds[k], kite.manifold, kite.edge_manifolds[(k + 3) % 4], no_index},
                 kite.manifold};
    result[3].corners[k] = kite.corners[k + 1];
  }
  return result;
}

void Mesh::refine_coarse_mesh(bool into_quadrilaterals) {
  CoarseMesh finer{{}, {}, {}, {}, {}, coarse.boundaries, coarse.weirs, coarse.manifolds};
  KeyMap indices(4 * coarse.cells.size());
  for (Index c = 0; c < coarse.cells.size(); ++c)
    for (const Element &child : into_quadrilaterals ? corner_quadrilaterals(element(c)) : children(element(c))) {
      if (child.n == 0) continue;
      CoarseMesh::Cell &cell = finer.cells.emplace_back(CoarseMesh::Cell{0, 0, 0, no_index});
      for (Index k = 0; k < child.n; ++k) {
        cell[k] = indices.insert(child.corners[k].key, finer.points.size());
        if (cell[k] < finer.points.size()) continue;
        finer.points.push_back(child.corners[k].point);
        if (!coarse.bed.empty()) finer.bed.push_back(child.corners[k].bed);
      }
      for (Index k = 0; k < child.n; ++k) {
        const Index next = cell[(k + 1) % child.n];
        if (child.tags[k].boundary >= 0) finer.edges.push_back({cell[k], next, child.tags[k]});
        if (coarse.manifolds) finer.curving[{cell[k], next}] = {child.edge_manifolds[k], child.manifold};
      }
    }
  coarse = std::move(finer);
  index_edges();
}

} // namespace shoal
