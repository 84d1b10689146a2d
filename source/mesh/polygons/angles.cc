// Delaunay refinement, after Ruppert (1995), J. Algorithms 18, 548-585. Moving a node is tried first, since every added
// one shortens the time step.

#include "mesh/polygons/angles.h"
#include "mesh/polygons/edited_triangles.h"

namespace shoal {
namespace {

using Triangle = EditedTriangles::Triangle;
using Edge = EditedTriangles::Edge;

/// The margin is for large cells on the sphere.
constexpr double wanted_angle = least_mesh_angle + 1.5 * degree;
/// No constraint is split into pieces below this part of the size. Inner lines that nearly meet would ask for that.
constexpr double least_piece_with_lines = 0.04;
constexpr double least_piece_of_outline = 1e-5;

class Mending {
public:
  Mending(const CoarseMesh &given, std::vector<Vec2> corners, const SizeFunction &size) : mesh(given), size(size) {
    std::ranges::sort(corners, comes_before);
    for (const Vec2 point : mesh.points) is_corner.push_back(std::ranges::binary_search(corners, point, comes_before));
    const bool has_lines = std::ranges::any_of(given.edges, [&](const CoarseMesh::Edge &edge) {
      return mesh.apex({edge.first, edge.second}) != no_index && mesh.apex({edge.second, edge.first}) != no_index;
    });
    least_piece = has_lines ? least_piece_with_lines : least_piece_of_outline;
  }

  /// All nodes of a channel that is one cell wide lie on its banks, where a scheme with nodal depths has no water.
  void open_channels() {
    std::vector<bool> is_on_shore(mesh.points.size());
    const auto is_shore = [&](Index from, Index to) { return mesh.apex({to, from}) == no_index; };
    for (Index a = 0; a < mesh.points.size(); ++a)
      is_on_shore[a] = std::ranges::any_of(mesh.stars[a], [&](const Edge &far) { return is_shore(a, far[0]); });
    const auto is_ear = [&](Index a, Index b) {
      return is_shore(b, mesh.apex({a, b})) && is_shore(mesh.apex({a, b}), a);
    };
    std::vector<Index> added;
    for (const Triangle &triangle : mesh.triangles())
      for (std::size_t k = 0; k < 3; ++k) {
        const Index a = triangle[k];
        const Index b = triangle[(k + 1) % 3];
        if (!is_on_shore[a] || !is_on_shore[b] || mesh.apex({a, b}) == no_index || mesh.is_constraint({a, b})) continue;
        const Vec2 middle = 0.5 * (mesh.points[a] + mesh.points[b]);
        const double least = size(middle) / 2;
        const auto has_room = [&](Index point) { return norm(mesh.points[point] - middle) > least; };
        if (!is_ear(a, b) && !is_ear(b, a) &&
            std::ranges::all_of(std::array{a, mesh.apex({a, b}), mesh.apex({b, a})}, has_room))
          added.push_back(mesh.split(Edge{a, b}, middle));
      }
    for (const Index point : added) move(point);
  }

  void mend() {
    // Nodes rest in the last rounds, since refinement alone is sure to end.
    constexpr int most_rounds = 60;
    constexpr int rounds_with_moves = 30;
    for (int round = 0; round < most_rounds; ++round) {
      std::vector<Triangle> poor = mesh.triangles();
      std::erase_if(poor, [&](const Triangle &triangle) { return !is_poor(triangle); });
      std::ranges::stable_sort(poor, {}, [&](const Triangle &triangle) { return mesh.least_angle(triangle); });
      const std::size_t n_points = mesh.points.size();
      constexpr int rounds_without_refinement = 3;
      for (const Triangle &triangle : poor) {
        for (const Index point : triangle) mesh.flip_round(point);
        for (const Index point : triangle)
          if (round < rounds_with_moves && is_poor(triangle)) move(point);
        if (round >= rounds_without_refinement && is_poor(triangle)) refine(triangle);
      }
      if (poor.empty() || (round > rounds_with_moves && mesh.points.size() == n_points)) return;
    }
  }

  EditedTriangles mesh;

private:
  /// Returns the triangle with its shortest side first, so that its last corner has the least angle.
  Triangle from_shortest_side(Triangle triangle) const {
    const auto side = [&](std::size_t k) { return length({triangle[k], triangle[(k + 1) % 3]}); };
    const std::array sides{side(0), side(1), side(2)};
    std::rotate(triangle.begin(), triangle.begin() + (std::ranges::min_element(sides) - sides.begin()), triangle.end());
    return triangle;
  }

  double length(Edge edge) const { return norm(mesh.points[edge[1]] - mesh.points[edge[0]]); }

  /// True if its least angle is small, and lies between two constraints.
  bool is_wedge(const Triangle &triangle) const {
    const auto [a, b, tip] = from_shortest_side(triangle);
    return mesh.least_angle(triangle) < wanted_angle && mesh.is_constraint({b, tip}) && mesh.is_constraint({tip, a});
  }

  bool is_poor(const Triangle &triangle) const {
    return mesh.least_angle(triangle) < wanted_angle && mesh.has(triangle) && !is_wedge(triangle);
  }

  /// Moves a node to where the least angle of its triangles is greatest, by a compass search. One on a constraint
  /// slides along it.
  void move(Index point) {
    if (point < is_corner.size() && is_corner[point]) return;
    std::vector<Vec2> ways;
    if (const std::vector<Index> ends = mesh.constraints_at(point); ends.empty())
      for (int k = 0; k < 12; ++k) ways.push_back({std::cos(k * pi / 6), std::sin(k * pi / 6)});
    else
      for (const Index end : ends) ways.push_back((mesh.points[end] - mesh.points[point]) / length({point, end}));
    double shortest = infinity;
    for (const Edge &far : mesh.stars[point])
      shortest = std::min({shortest, length({point, far[0]}), length({point, far[1]})});
    Vec2 &place = mesh.points[point];
    // No edge is made much shorter for the sake of an angle.
    const double least_length = std::min(shortest, size(place) / 2);
    const auto quality = [&] {
      double least = infinity;
      for (const auto [b, c] : mesh.stars[point]) {
        if (std::min(length({point, b}), length({point, c})) < least_length) return -infinity;
        if (const double angle = mesh.least_angle({point, b, c});
            angle < least && (angle <= 0 || !is_wedge({point, b, c})))
          least = angle;
      }
      return least;
    };
    double best = quality();
    for (double step = shortest / 4; step > shortest / 100;) {
      const Vec2 start = place;
      Vec2 chosen = start;
      for (const Vec2 way : ways) {
        place = start + step * way;
        if (const double own = quality(); own > best + 1e-6) std::tie(best, chosen) = std::pair(own, place);
      }
      place = chosen;
      if (chosen == start) step /= 2;
    }
    mesh.flip_round(point);
  }

  /// Adds the centre of the triangle's circle, or splits the constraint that hides it or lies too near it.
  void refine(Triangle triangle) {
    triangle = from_shortest_side(triangle);
    const Vec2 origin = mesh.points[triangle[0]];
    const Vec2 one = mesh.points[triangle[1]] - origin;
    const Vec2 other = mesh.points[triangle[2]] - origin;
    const Vec2 centre = origin + turn_left(dot(other, other) * one - dot(one, one) * other) / (2 * cross(one, other));
    // A point nearer to the shortest side serves as well, if that side subtends the wanted angle there (Ungor, 2004).
    const Vec2 middle = origin + 0.5 * one;
    const Vec2 target = middle + std::min(1., 0.45 / std::tan(wanted_angle / 2) * norm(one) / norm(centre - middle)) *
                                     (centre - middle);
    const auto is_left = [&](Vec2 from, Vec2 to, Vec2 point) { return cross(to - from, point - from) > 0; };
    // Walks straight from the middle of the side to the triangle that holds the target.
    for (auto [a, b, c] = triangle;;) {
      const Edge exit = is_left(middle, target, mesh.points[c]) ? Edge{b, c} : Edge{c, a};
      if (is_left(mesh.points[exit[0]], mesh.points[exit[1]], target)) return insert({a, b, c}, target);
      if (mesh.is_constraint(exit)) return halve(exit);
      std::tie(a, b, c) = std::tuple(exit[1], exit[0], mesh.apex({exit[1], exit[0]}));
    }
  }

  void insert(const Triangle &holder, Vec2 point) {
    // A constraint that subtends more than this would make a flat triangle with the point.
    const double widest = std::cos(pi - 2 * wanted_angle);
    for (const Index corner : holder)
      for (const Index end : mesh.constraints_at(corner)) {
        const Vec2 a = mesh.points[corner] - point;
        const Vec2 b = mesh.points[end] - point;
        const Edge facing = cross(a, b) > 0 ? Edge{corner, end} : Edge{end, corner};
        if (dot(a, b) < widest * norm(a) * norm(b) && mesh.apex(facing) != no_index) return halve(facing);
      }
    mesh.split(holder, point);
  }

  void halve(Edge edge) {
    const Vec2 middle = 0.5 * (mesh.points[edge[0]] + mesh.points[edge[1]]);
    for (const auto [a, b] : {edge, Edge{edge[1], edge[0]}})
      if (const Index c = mesh.apex({a, b});
          c != no_index && is_wedge({a, b, c}) && from_shortest_side({a, b, c})[2] != c)
        return;
    if (length(edge) / 2 > least_piece * size(middle)) mesh.split(edge, middle);
  }

  const SizeFunction &size;
  double least_piece;
  /// For the points that were there at the start.
  std::vector<bool> is_corner;
};

} // namespace

CoarseMesh with_wide_angles(const CoarseMesh &mesh, std::vector<Vec2> corners, const SizeFunction &size,
                            bool opens_channels) {
  const auto is_wide = [&](const CoarseMesh::Cell &cell) {
    return least_angle_of(mesh.points[cell[0]], mesh.points[cell[1]], mesh.points[cell[2]]) >= wanted_angle;
  };
  if (!opens_channels && std::ranges::all_of(mesh.cells, is_wide)) return mesh;
  Mending work(mesh, std::move(corners), size);
  if (opens_channels) work.open_channels();
  work.mend();
  return work.mesh.mesh();
}

} // namespace shoal
