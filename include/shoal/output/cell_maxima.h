#pragma once

#include <shoal/output/observer.h>

namespace shoal {

/// The most that each cell has had of the water, and when it arrived.
struct CellMaxima {
  /// The hazard is depth times speed.
  enum Name : unsigned { depth, elevation, speed, arrival, first_level, hazard, n_columns };

  /// `saved` may be null, or lack the later columns.
  void load(const Grid &grid, const SavedState *saved);
  /// The first `width` columns.
  SavedState save(unsigned width = n_columns) const;
  /// Water has arrived once it has risen by `arrival_rise`.
  void observe(View &view, double arrival_rise);
  /// Merged cells keep the greatest of value times sign, which must be the earliest arrival.
  static double sign(unsigned column) { return column == arrival ? -1 : 1; }

  /// NaN where water has not been.
  std::array<std::vector<double>, n_columns> columns;
};

} // namespace shoal
