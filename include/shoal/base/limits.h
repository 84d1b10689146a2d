#pragma once

/// Sizes beyond these are refused before memory is taken. The manual lists them.
namespace shoal::limits {

constexpr double cells_per_rank = 5e7;
constexpr double raster_values = 1e9;
constexpr double output_records = 1e8;
constexpr int include_depth = 16;

} // namespace shoal::limits
