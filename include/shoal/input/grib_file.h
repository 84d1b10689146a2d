#pragma once

#include <shoal/base/errors.h>
#include <shoal/base/files.h>

#include <vector>

namespace shoal {

/// A GRIB file, read through GDAL. All its messages lie on one grid.
class GribFile {
public:
  GribFile(const Path &path, const Location &cited);
  static bool recognises(const Path &path);

  struct Message {
    /// Such as "UGRD" and "10-HTGL".
    std::string element, level;
    /// At which it is valid, in seconds since 1970.
    double date;
  };
  std::vector<Message> messages;
  /// In rows from the top, with NaN for what is missing.
  std::vector<double> read(std::size_t message) const;

  std::size_t width = 0;
  /// If the grid is projected, those of every point; otherwise those of the columns and the rows.
  std::vector<double> longitudes, latitudes;
  bool is_projected = false;
  /// Its vectors lie along the grid, not east and north.
  bool has_grid_vectors = false;

private:
  void find_points();
  [[noreturn]] void fail() const;

  Location where;
  std::shared_ptr<void> dataset;
  std::size_t height = 0;
};

} // namespace shoal
