#include "mesh/polygons/edited_triangles.h"

#include <algorithm>

namespace shoal {

EditedTriangles::EditedTriangles(const CoarseMesh &mesh) : points(mesh.points), stars(points.size()) {
  for (const CoarseMesh::Cell &cell : mesh.cells) add(Triangle{cell[0], cell[1], cell[2]});
  for (const CoarseMesh::Edge &edge : mesh.edges) constraints.insert(std::minmax(edge.first, edge.second));
}

std::vector<EditedTriangles::Triangle> EditedTriangles::triangles() const {
  std::vector<Triangle> all;
  for (Index a = 0; a < points.size(); ++a)
    for (const auto [b, c] : stars[a])
      if (a < b && a < c) all.push_back({a, b, c});
  return all;
}

CoarseMesh EditedTriangles::mesh() const {
  CoarseMesh result;
  result.points = points;
  for (const auto [a, b, c] : triangles()) result.cells.push_back({a, b, c, no_index});
  return result;
}

Index EditedTriangles::apex(Edge edge) const {
  for (const auto [b, c] : stars[edge[0]])
    if (b == edge[1]) return c;
  return no_index;
}

std::vector<Index> EditedTriangles::constraints_at(Index point) const {
  std::vector<Index> ends;
  for (const Edge &far : stars[point])
    for (const Index end : far)
      if (is_constraint({point, end}) && std::ranges::count(ends, end) == 0) ends.push_back(end);
  return ends;
}

// The least angle faces the shortest side a, and its sine is twice the area over b c.
double least_angle_of(Vec2 first, Vec2 second, Vec2 third) {
  const Vec2 one = second - first;
  const Vec2 other = third - first;
  const std::array squares{dot(one, one), dot(other, other), dot(other - one, other - one)};
  const double product = std::max({squares[0] * squares[1], squares[1] * squares[2], squares[2] * squares[0]});
  return std::asin(cross(one, other) / std::sqrt(product));
}

Index EditedTriangles::add(Vec2 point) {
  points.push_back(point);
  stars.emplace_back();
  return static_cast<Index>(points.size() - 1);
}

void EditedTriangles::add(const Triangle &triangle) {
  for (std::size_t k = 0; k < 3; ++k) stars[triangle[k]].push_back({triangle[(k + 1) % 3], triangle[(k + 2) % 3]});
}

void EditedTriangles::remove(const Triangle &triangle) {
  for (std::size_t k = 0; k < 3; ++k)
    std::erase(stars[triangle[k]], Edge{triangle[(k + 1) % 3], triangle[(k + 2) % 3]});
}

void EditedTriangles::flip(std::vector<Edge> edges) {
  while (!edges.empty()) {
    const auto [a, b] = edges.back();
    edges.pop_back();
    const Index left = apex({a, b});
    const Index right = apex({b, a});
    if (left == no_index || right == no_index || is_constraint({a, b}) ||
        !(std::min(least_angle({left, a, right}), least_angle({right, b, left})) >
          std::min(least_angle({a, b, left}), least_angle({b, a, right})) + 1e-6))
      continue;
    remove({a, b, left});
    remove({b, a, right});
    add(Triangle{left, a, right});
    add(Triangle{right, b, left});
    edges.insert(edges.end(), {{left, a}, {a, right}, {right, b}, {b, left}});
  }
}

void EditedTriangles::flip_round(Index point) {
  std::vector<Edge> edges = stars[point];
  for (const Edge &far : stars[point]) edges.push_back({point, far[0]});
  flip(edges);
}

Index EditedTriangles::split(Edge edge, Vec2 point) {
  const Index middle = add(point);
  for (const auto [a, b] : {edge, Edge{edge[1], edge[0]}}) {
    const Index c = apex({a, b});
    if (c == no_index) continue;
    remove({a, b, c});
    add(Triangle{a, middle, c});
    add(Triangle{middle, b, c});
  }
  if (constraints.erase(std::minmax(edge[0], edge[1])) > 0) constraints.insert({{edge[0], middle}, {edge[1], middle}});
  flip_round(middle);
  return middle;
}

Index EditedTriangles::split(const Triangle &triangle, Vec2 point) {
  const Index middle = add(point);
  remove(triangle);
  for (std::size_t k = 0; k < 3; ++k) add(Triangle{triangle[k], triangle[(k + 1) % 3], middle});
  flip_round(middle);
  return middle;
}

} // namespace shoal
