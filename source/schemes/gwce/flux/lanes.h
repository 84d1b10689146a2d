#pragma once

// For *.simd.cc files only.

#include "explicit/cells/bed_steps.h"
#include "explicit/kernel_parts.h"
#include "schemes/gwce/flux/kernels.h"

namespace shoal::simd {
namespace {

using gwce::FluxTables;
using gwce::Timing;

/// The records of gwce's nodes, one in each lane.
struct Surface {
  Real level;
  Vector velocity;
  Real depth;
};
struct Impulse {
  Vector slope_and_advection, viscous;
};
struct Drive {
  Vector discharge, rest;
};

/// Of a set with a bit for each triangle: those from t on.
SHOAL_INLINE unsigned lanes_of(const std::vector<std::uint8_t> &set, Index t) {
  return set[t / batch] >> t % batch & ((1U << lanes) - 1);
}
SHOAL_INLINE void set_lanes(std::vector<std::uint8_t> &set, Index t, unsigned members) {
  set[t / batch] ^= (members ^ lanes_of(set, t)) << t % batch;
}

/// One bit for each triangle from t on that has a dry node, as push_nodes() has found in this step.
SHOAL_INLINE unsigned idle_lanes(const FluxTables &tables, Index t) { return lanes_of(tables.idle, t); }

SHOAL_INLINE SteppedWater stepped_water(const std::array<Surface, 3> &nodes, Real dry_depth) {
  return {
      {nodes[0].level, nodes[1].level, nodes[2].level}, {nodes[0].depth, nodes[1].depth, nodes[2].depth}, dry_depth};
}

/// If so, push_nodes() starts the triangles' volumes with the upwinding of sheets and the smoothing of bores.
SHOAL_INLINE bool starts_volumes(const FluxTables &tables) {
  return tables.equations.finite_amplitude && (tables.equations.advection || tables.forcing.has_drag);
}

/// The part of tau0 dt that acts on the old P. The automatic tau0 leans to the new one once that would change sign.
SHOAL_INLINE Real old_part(const FluxTables &tables, Real relaxation) {
  return tables.automatic_tau0 ? min(0.5 * relaxation, 1.) : 0.5 * relaxation;
}

/// What the walls leave of a velocity.
SHOAL_INLINE Vector along_walls(const FluxTables &tables, Index i, const Vector &a) {
  if (tables.walls[i / batch] == gwce::Walls::none) return a;
  const Real xy = load(tables.wall_xy, i);
  return {load(tables.wall_xx, i) * a.x + xy * a.y, xy * a.x + load(tables.wall_yy, i) * a.y};
}

/// 1 / (the mass of a node's triangles that are at work), or 0 if it has none.
SHOAL_INLINE Real per_active_mass(const FluxTables &tables, Index i) {
  const Real mass = load(tables.mass, i);
  const Real active_mass = mass - load(tables.idle_mass, i);
  return ((active_mass > gwce::least_active_part * mass) & (mass > 0.)) ? 1. / active_mass : zero;
}

} // namespace
} // namespace shoal::simd
