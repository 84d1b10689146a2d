/// The largest inputs that are taken.
#pragma once

/// Sizes beyond these are refused before memory is taken. The manual lists them.
namespace shoal::limits {

/// Of the mesh, after refinement.
constexpr double cells_per_rank = 5e7;
/// In one read from a netCDF file. A side of a GDAL raster may have a hundredth of it.
constexpr double raster_values = 1e9;
/// The output times of a run.
constexpr double output_records = 1e8;
/// Of parameter files that include one another.
constexpr int include_depth = 16;

} // namespace shoal::limits
