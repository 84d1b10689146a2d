#pragma once

#include <shoal/output/observer.h>

namespace shoal {

/// The most that each cell has had of the water, and when it arrived.
struct CellMaxima {
  /// The hazard is depth times speed.
  enum Name : unsigned { depth, elevation, speed, arrival, first_level, hazard, n_columns };

  /// A column as results name it.
  struct Map {
    const char *name, *unit;
    Name column;
  };
  static constexpr std::array<Map, 5> maps{{{"max_depth", "m", depth},
                                            {"max_elevation", "m", elevation},
                                            {"max_speed", "m/s", speed},
                                            {"max_hazard", "m2/s", hazard},
                                            {"arrival_time", "s", arrival}}};

  /// `saved` may be null, or lack the later columns.
  void load(const Grid &grid, const SavedState *saved);
  /// The first `width` columns.
  SavedState save(unsigned width = n_columns) const;
  /// Water has arrived once it has risen by `arrival_rise`.
  void observe(View &view, double arrival_rise);
  /// Adds the maps to View::gathered, with no value on land that has never been wet.
  void gather(View &view, bool with_hazard);
  /// Merged cells keep the greatest of value times sign, which must be the earliest arrival.
  static double sign(unsigned column) { return column == arrival ? -1 : 1; }

  /// NaN where water has not been.
  std::array<std::vector<double>, n_columns> columns;

private:
  std::array<std::vector<double>, n_columns> gathered;
};

} // namespace shoal
