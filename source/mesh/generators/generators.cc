#include <shoal/mesh/coarse_mesh.h>

namespace shoal {
namespace {

/// ns x nt cells on the points place(i, j), for i up to ns and j up to nt. If `closed`, j = nt is j = 0 again. The
/// boundaries 0 to 3 are the sides i = 0, i = ns, j = 0 and j = nt.
template <typename Place> CoarseMesh lattice(Index ns, Index nt, bool closed, const Place &place) {
  CoarseMesh mesh;
  const Index rows = closed ? nt : nt + 1;
  const auto at = [&](Index i, Index j) { return j % rows * (ns + 1) + i; };
  for (Index j = 0; j < rows; ++j)
    for (Index i = 0; i <= ns; ++i) mesh.points.push_back(place(i, j));
  for (Index j = 0; j < nt; ++j) {
    for (Index i = 0; i < ns; ++i) mesh.cells.push_back({at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)});
    mesh.edges.push_back({at(0, j), at(0, j + 1), {0}});
    mesh.edges.push_back({at(ns, j), at(ns, j + 1), {1}});
  }
  for (Index i = 0; i < ns && !closed; ++i) {
    mesh.edges.push_back({at(i, 0), at(i + 1, 0), {2}});
    mesh.edges.push_back({at(i, nt), at(i + 1, nt), {3}});
  }
  return mesh;
}

double between(double first, double last, Index i, Index n) { return i == n ? last : first + (last - first) * i / n; }

} // namespace

CoarseMesh rectangle_mesh(Vec2 lower, Vec2 upper, Index nx, Index ny) {
  CoarseMesh mesh = lattice(nx, ny, false, [&](Index i, Index j) {
    return Vec2{between(lower.x, upper.x, i, nx), between(lower.y, upper.y, j, ny)};
  });
  mesh.boundaries = {{"left"}, {"right"}, {"bottom"}, {"top"}};
  return mesh;
}

CoarseMesh annulus_mesh(Vec2 radii, Vec2 angles, Index radial, Index angular) {
  const bool closed = angles.y - angles.x == 360;
  CoarseMesh mesh = lattice(radial, angular, closed, [&](Index i, Index j) {
    const double angle = degree * between(angles.x, angles.y, j, angular);
    return between(radii.x, radii.y, i, radial) * Vec2{std::cos(angle), std::sin(angle)};
  });
  mesh.boundaries = {{"inner", {"left"}}, {"outer", {"right"}}, {"start", {"bottom"}}, {"end", {"top"}}};
  mesh.boundaries.resize(closed ? 2 : 4);
  return mesh;
}

} // namespace shoal
