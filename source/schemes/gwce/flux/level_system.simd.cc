#include "schemes/gwce/flux/level_system.h"
#include "schemes/gwce/flux/lanes.h"

namespace shoal::simd {
namespace {

using gwce::LevelSystem;

/// An idle triangle needs no stiffness.
LevelSystem::Fit check_stiffness(const FluxTables &tables, double per_depth) {
  unsigned stale = 0;
  unsigned outgrown = 0;
  for (Index t = 0; t < tables.triangles.size(); t += lanes) {
    const auto [p, q, r] = TriangleBatch(tables.triangles, t).corners_as<Surface>(tables.surface);
    const unsigned idle = idle_lanes(tables, t);
    const Real wanted = per_depth * (p.depth + q.depth + r.depth);
    const Real present = load(tables.balance.stiffness, t);
    stale |= (idle & bits(present != 0.)) | (~idle & bits(~((present >= wanted) & (present <= 2. * wanted))));
    outgrown |= bits(present > 0.) & (idle | bits(present < wanted));
  }
  return {stale != 0, outgrown != 0};
}

void add_slopes(FluxTables &tables, const Column &x) {
  for (Index t = 0; t < tables.triangles.size(); t += lanes) {
    const TriangleBatch cell(tables.triangles, t);
    const auto [p, q, r] = cell.corner_values(x);
    const Vector slope = (load(tables.balance.stiffness, t) != 0. ? cell.weight : zero) * cell.gradient(p, q, r);
    const Four each{slope.x, slope.y, zero, zero};
    cell.add_to_corners(tables.impulse, each, each, each);
  }
}

} // namespace

template <> LevelSystem::Kernels compiled<LevelSystem::Kernels, this_target>() { return {check_stiffness, add_slopes}; }

} // namespace shoal::simd
