/// Small numbers that several parts must agree on.
#pragma once

#include <shoal/base/types.h>

namespace shoal {

/// Times that differ by less than this part of their span are the same: it is the round-off of some millions of steps.
constexpr double time_round_off = 1e-9;
/// The same for stored records, whose times are only searched [s].
constexpr double record_round_off = 1e-9;
/// Keeps a denominator above zero without changing any physical value.
constexpr double least_divisor = 1e-100;
/// Of a dry cell in a mean, where a wet one has 1. So it counts only where all are dry.
constexpr double dry_weight = 1e-30;
/// 1 / p and 1 / p^2, with p^3 = p + 1. Its multiples fill a square evenly, and no line of a mesh lies along it.
constexpr Vec2 irrational_stride{0.7548776662, 0.5698402910};
/// Trilinos's multigrid does not join unknowns whose coupling is below this part of their diagonals.
constexpr double weak_coupling = 0.02;
/// One pass of a projection cuts its residual to this part. Passes repeat until the cells balance.
constexpr double projection_tolerance = 1e-9;

} // namespace shoal
