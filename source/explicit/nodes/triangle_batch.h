/// Gathers from the nodes of triangles, and scatters to them. For `*.simd.cc` files only.
#pragma once

#include "base/simd_vectors.h"
#include "explicit/nodes/triangles.h"

namespace shoal::simd {
namespace {

/// Within each four lanes, lane k gets lane k + Shift.
template <int Shift> SHOAL_INLINE Real rotated(Real x) {
  Mask order{};
  for (Index l = 0; l < lanes; ++l) order[l] = l / 4 * 4 + (l + Shift) % 4;
#ifdef __clang__
  Real result{};
  for (Index l = 0; l < lanes; ++l) result[l] = x[order[l]];
  return result;
#else
  return __builtin_shuffle(x, order);
#endif
}
/// The same for each number of a record.
template <int Shift> SHOAL_INLINE Four rotated(const Four &m) {
  return {rotated<Shift>(m.a), rotated<Shift>(m.b), rotated<Shift>(m.c), rotated<Shift>(m.d)};
}

/// One triangle in each lane.
struct TriangleBatch {
  /// From triangle t on.
  SHOAL_INLINE TriangleBatch(const Triangles &triangles, Index t)
      : nodes{triangles.nodes[0].data() + t, triangles.nodes[1].data() + t, triangles.nodes[2].data() + t},
        weight(load(triangles.weight.data() + t)), d1{load(triangles.dx1.data() + t), load(triangles.dy1.data() + t)},
        d2{load(triangles.dx2.data() + t), load(triangles.dy2.data() + t)},
        shares_nodes(lanes >= 4 && triangles.are_of_quadrilaterals) {}

  /// The same for the first stage of a sweep, which also asks for the triangles that come next.
  static SHOAL_INLINE TriangleBatch first_at(const Triangles &triangles, Index t) {
    for (const Column *column : {&triangles.weight, &triangles.dx1, &triangles.dy1, &triangles.dx2, &triangles.dy2})
      with_prefetch(column->data() + t);
    return {triangles, t};
  }

  /// Of the linear function with these values at the nodes.
  SHOAL_INLINE Vector gradient(Real f0, Real f1, Real f2) const { return (f1 - f0) * d1 + (f2 - f0) * d2; }
  /// Of node k's shape function.
  SHOAL_INLINE Vector shape_gradient(Index k) const { return k == 1 ? d1 : k == 2 ? d2 : -d1 - d2; }
  /// Times the triangle's share [m^2].
  SHOAL_INLINE Real area() const { return 3. * weight; }

  /// The records of the three nodes.
  template <typename T> SHOAL_INLINE std::array<Four, 3> corners(const Array<T> &array) const {
    const Four first = gather_records(array, nodes[0]);
    if (shares_nodes) return {first, rotated<1>(first), rotated<3>(first)};
    return {first, gather_records(array, nodes[1]), gather_records(array, nodes[2])};
  }
  /// The same, as named() gives them.
  template <typename Named, typename T> SHOAL_INLINE std::array<Named, 3> corners_as(const Array<T> &array) const {
    const auto [p, q, r] = corners(array);
    return {named<Named>(p), named<Named>(q), named<Named>(r)};
  }
  /// The values of the three nodes.
  SHOAL_INLINE std::array<Real, 3> corner_values(const Column &column) const {
    const Real first = gather(column, nodes[0]);
    if (shares_nodes) return {first, rotated<1>(first), rotated<3>(first)};
    return {first, gather(column, nodes[1]), gather(column, nodes[2])};
  }

  /// Adds a record to each of the three nodes.
  template <typename T>
  SHOAL_INLINE void add_to_corners(Array<T> &array, const Four &p, const Four &q, const Four &r) const {
    if (shares_nodes)
      return scatter_add_records(
          array, nodes[0],
          {by_node(p.a, q.a, r.a), by_node(p.b, q.b, r.b), by_node(p.c, q.c, r.c), by_node(p.d, q.d, r.d)});
    scatter_add_records(array, nodes[0], p);
    scatter_add_records(array, nodes[1], q);
    scatter_add_records(array, nodes[2], r);
  }
  /// Adds volumes that sum to zero to the nodes.
  SHOAL_INLINE void hand_out(Column &net, Real to_first, Real to_second) const {
    if (shares_nodes) return scatter_add(net, nodes[0], by_node(-to_first - to_second, to_first, to_second));
    scatter_add(net, nodes[0], -to_first - to_second);
    scatter_add(net, nodes[1], to_first);
    scatter_add(net, nodes[2], to_second);
  }

  /// The indices of each corner, by lane.
  std::array<const Index *, 3> nodes;
  /// As in Triangles.
  Real weight;
  /// The gradients of the shape functions of nodes 1 and 2.
  Vector d1, d2;

private:
  /// What a quadrilateral's four triangles give each of its nodes.
  static SHOAL_INLINE Real by_node(Real p, Real q, Real r) { return p + rotated<3>(q) + rotated<1>(r); }

  /// Each four lanes are one quadrilateral, whose nodes are read and written once.
  bool shares_nodes;
};

} // namespace
} // namespace shoal::simd
