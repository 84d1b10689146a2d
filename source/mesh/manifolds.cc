#include "mesh/manifolds.h"
#include "base/deal_ii.h"

#include <deal.II/grid/manifold.h>

namespace shoal {
namespace {

/// The curve through an edge's nodes whose distance from the chord is a polynomial along it.
class BentEdge final : public dealii::ChartManifold<2, 2, 1> {
public:
  BentEdge(const CoarseMesh &mesh, const std::vector<Index> &nodes)
      : start(mesh.points[nodes[0]]), chord(mesh.points[nodes[1]] - start) {
    for (const Index node : nodes) knots.push_back(in_chords(mesh.points[node]));
  }

  /// Files round their coordinates, which bends every edge by a little.
  bool is_straight() const {
    const double rounding = 1e-9 + 1e-14 * norm(start) / norm(chord);
    return std::all_of(knots.begin(), knots.end(), [&](Vec2 knot) { return !(std::abs(knot.y) > rounding); });
  }

  std::unique_ptr<dealii::Manifold<2>> clone() const override { return std::make_unique<BentEdge>(*this); }

  dealii::Point<1> pull_back(const dealii::Point<2> &point) const override {
    return dealii::Point<1>(in_chords(to_vec(point)).x);
  }

  dealii::Point<2> push_forward(const dealii::Point<1> &along) const override {
    double offset = 0;
    for (const Vec2 &knot : knots) {
      double lagrange = 1;
      for (const Vec2 &other : knots) lagrange *= &other == &knot ? 1 : (along[0] - other.x) / (knot.x - other.x);
      offset += lagrange * knot.y;
    }
    return to_point(start + along[0] * chord + offset * turn_left(chord));
  }

private:
  Vec2 in_chords(Vec2 point) const {
    return Vec2{dot(chord, point - start), cross(chord, point - start)} / dot(chord, chord);
  }

  Vec2 start, chord;
  std::vector<Vec2> knots;
};

} // namespace

Vec2 blend(const Manifolds &manifolds, Index manifold, std::span<const Vec2> points, std::span<const double> weights) {
  std::vector<dealii::Point<2>> around;
  for (const Vec2 point : points) around.push_back(to_point(point));
  return to_vec(manifolds.list[manifold]->get_new_point(around, {weights.data(), weights.size()}));
}

void bend_edges(CoarseMesh &mesh, const std::vector<std::vector<Index>> &edges) {
  auto manifolds = std::make_shared<Manifolds>();
  for (const std::vector<Index> &nodes : edges) {
    const BentEdge edge(mesh, nodes);
    if (edge.is_straight() || mesh.curving.contains({nodes[0], nodes[1]})) continue;
    mesh.curving[{nodes[0], nodes[1]}] =
        mesh.curving[{nodes[1], nodes[0]}] = {static_cast<Index>(manifolds->list.size())};
    manifolds->list.push_back(edge.clone());
  }
  if (!manifolds->list.empty()) mesh.manifolds = manifolds;
}

} // namespace shoal
