#pragma once

#include <span>
#include <vector>

namespace shoal {

/// No bed on Earth is lower [m].
constexpr double lowest_ground = -11000;

/// Those of the values that mark missing data although their file does not say so: the usual marks, such as -9999,
/// unless there are data of their size, and in a bed any lone pit below the lowest ground. `bed_factor` makes the
/// values elevations in metres, and is 0 if they are no bed.
std::vector<double> undeclared_voids(std::span<const double> values, double bed_factor);

} // namespace shoal
