#pragma once

#include <shoal/mesh/coarse_mesh.h>

#include <set>

namespace shoal {

/// Of a triangle, in radians. It is negative if the corners run clockwise.
double least_angle_of(Vec2 first, Vec2 second, Vec2 third);

/// Anticlockwise triangles that can be edited one place at a time. The outline and some inner edges are constraints,
/// which may be split but are never flipped.
class EditedTriangles {
public:
  using Triangle = std::array<Index, 3>;
  using Edge = std::array<Index, 2>;

  /// The mesh's `edges` are the constraints.
  explicit EditedTriangles(const CoarseMesh &mesh);
  /// It has only points and cells.
  CoarseMesh mesh() const;

  /// Returns the third corner of the triangle to the left of the edge, or no_index.
  Index apex(Edge edge) const;
  bool has(const Triangle &triangle) const { return apex({triangle[0], triangle[1]}) == triangle[2]; }
  bool is_constraint(Edge edge) const { return constraints.contains(std::minmax(edge[0], edge[1])); }
  /// Returns the other ends of the constraints at a point.
  std::vector<Index> constraints_at(Index point) const;
  double least_angle(const Triangle &triangle) const {
    return least_angle_of(points[triangle[0]], points[triangle[1]], points[triangle[2]]);
  }
  /// Returns each triangle once.
  std::vector<Triangle> triangles() const;

  /// Flips edges, from these on, as long as that raises a least angle. This leads to Delaunay's triangulation.
  void flip(std::vector<Edge> edges);
  /// The same from the edges of the triangles at a point.
  void flip_round(Index point);
  /// Each adds a point, on an edge or in a triangle, flips round it, and returns its index.
  Index split(Edge edge, Vec2 point);
  Index split(const Triangle &triangle, Vec2 point);

  std::vector<Vec2> points;
  /// By point: the far edge of each of its triangles.
  std::vector<std::vector<Edge>> stars;

private:
  Index add(Vec2 point);
  void add(const Triangle &triangle);
  void remove(const Triangle &triangle);

  std::set<std::pair<Index, Index>> constraints;
};

} // namespace shoal
