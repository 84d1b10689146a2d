#pragma once

#include "physics/weather/grid_series.h"
#include <shoal/physics/weather/atmosphere.h>

namespace shoal {

/// One grid of a case's weather: a wind, and perhaps a pressure, which has its own lattices and times.
class GridLayer {
public:
  /// A subsection of `Physics/Weather`, whose file may hold several.
  static std::vector<GridLayer> read(const Section &section);

  /// Lays this grid's weather over the air, and marks the points that it covers.
  void cover(double time, GridSeries::Binding &binding, std::span<Air> air, std::vector<bool> &is_covered) const;

  GridSeries wind;
  std::optional<GridSeries> pressure = {};
  /// Of the records of both, while both last.
  std::vector<double> times = {};
  Location where = {};
  /// Its wind is a stress [Pa].
  bool gives_stress = false;
  /// Its file has some pressure that was not found, and the case does not say that it wants only the wind.
  bool may_miss_pressure = false;
};

} // namespace shoal
