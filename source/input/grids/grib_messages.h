#pragma once

#include "input/field/timeline.h"

namespace shoal {

/// What GDAL does not tell of a GRIB field, from the sections of its message (WMO Manual on Codes, FM 92).
struct GribField {
  /// The message's place in the file, in bytes; and which of its fields this is, from 0.
  std::size_t offset = 0, size = 0;
  int number = 0;
  /// The bytes that define its grid.
  std::string grid = {};
  /// Its vectors lie along the grid, and not east and north.
  bool is_along_grid = false;
  /// Its rows run to the west.
  bool runs_west = false;
  /// Only for a Gaussian grid: the latitudes of its first and last rows.
  std::optional<std::array<double, 2>> latitudes = {};
  /// Only in edition 1, where GDAL misreads a field that has one value.
  std::optional<double> constant = {};
  /// The code of the centre that made it.
  std::size_t centre = 0;
  RecordTimes::Statistic statistic = RecordTimes::Statistic::instant;
  /// Of a mean or a total: the seconds before its valid time over which it gathered.
  double span = 0;
};

bool starts_as_grib(const Path &path);
/// In the order of GDAL's bands. A file that is cut short is an InputError.
std::vector<GribField> grib_fields(const Path &path);

} // namespace shoal
