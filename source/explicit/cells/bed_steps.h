#pragma once

// Where the bed rises above the water within one cell. For *.simd.cc files only.

#include "explicit/nodes/triangle_batch.h"

namespace shoal::simd {
namespace {

/// How much of the fall from higher ground drives the water below it. A sheet of even depth feels all of it. A film
/// that runs off a roof or a bank spends it on its own friction, and the pond below feels none.
SHOAL_INLINE Real felt_part(Real upper_depth, Real lower_depth) {
  // The ratios of the two depths between which it goes from 0 to 1.
  constexpr double of_film = 1. / 3;
  constexpr double of_sheet = 2. / 3;
  return saturated((upper_depth / (lower_depth + tiny) - of_film) * (1 / (of_sheet - of_film)));
}

/// The water at the three nodes of a triangle.
struct SteppedWater {
  std::array<Real, 3> levels, depths;
  /// Thinner films count as alike, so that round-off does not tell them apart.
  Real dry_depth;

  /// By how much the highest bed is above the lowest level.
  SHOAL_INLINE Real step() const {
    return greatest(levels[0] - depths[0], levels[1] - depths[1], levels[2] - depths[2]) -
           least(levels[0], levels[1], levels[2]);
  }
  SHOAL_INLINE Mask has_step() const { return step() > 0.; }

  /// The part of the level's slope that node k does not feel.
  SHOAL_INLINE Vector spared_slope(const TriangleBatch &cell, Index k) const {
    return cell.gradient(spared_fall(0, k), spared_fall(1, k), spared_fall(2, k));
  }

  /// Water that does not feel a fall cannot climb it either, or it would gain energy. Given the volumes that nodes 1
  /// and 2 gain, this leaves out those that would, and the nodes that give keep them.
  SHOAL_INLINE Vector without_climbing(const Vector &volumes) const {
    const std::array gains{-volumes.x - volumes.y, volumes.x, volumes.y};
    const Real per_given = 1. / (max(gains[0], 0.) + max(gains[1], 0.) + max(gains[2], 0.) + tiny);
    std::array<Real, 3> changes{};
#pragma GCC unroll 3
    for (Index upper = 0; upper < 3; ++upper)
#pragma GCC unroll 2
      for (Index turn = 1; turn < 3; ++turn) {
        const Index lower = (upper + turn) % 3;
        const Real kept = max(gains[upper], 0.) * max(-gains[lower], 0.) * per_given * bank_between(upper, lower);
        changes[upper] -= kept;
        changes[lower] += kept;
      }
    return {volumes.x + changes[1], volumes.y + changes[2]};
  }

  /// The same for what would take more from a node than this area of its water.
  SHOAL_INLINE Vector without_overdrawing(const Vector &volumes, Real area) const {
    const std::array gains{-volumes.x - volumes.y, volumes.x, volumes.y};
    const auto given = [&](Index k) { return min(max(-gains[k], 0.), area * depths[k]); };
    const Real part =
        (given(0) + given(1) + given(2)) / (max(gains[0], 0.) + max(gains[1], 0.) + max(gains[2], 0.) + tiny);
    return {part * max(gains[1], 0.) - given(1), part * max(gains[2], 0.) - given(2)};
  }

  /// From 0 to 1, how far the triangle holds a pond or a stream beside a bank, and not one sheet.
  SHOAL_INLINE Real bank_part() const {
    Real most = zero;
#pragma GCC unroll 3
    for (Index k = 0; k < 3; ++k) most = greatest(most, bank_between((k + 1) % 3, k), bank_between((k + 2) % 3, k));
    return most;
  }

private:
  SHOAL_INLINE Real unfelt_part(Index upper, Index lower) const {
    return 1. - felt_part(depths[upper] + dry_depth, depths[lower] + dry_depth);
  }
  /// From the upper node's bed to the lower one's level.
  SHOAL_INLINE Real fall(Index upper, Index lower) const {
    return max(levels[upper] - depths[upper] - levels[lower], 0.);
  }
  SHOAL_INLINE Real spared_fall(Index upper, Index lower) const {
    return unfelt_part(upper, lower) * fall(upper, lower);
  }
  SHOAL_INLINE Real bank_between(Index upper, Index lower) const {
    return unfelt_part(upper, lower) * min(fall(upper, lower) / (depths[lower] + dry_depth), 1.);
  }
};

} // namespace
} // namespace shoal::simd
