#pragma once

#include "physics/weather/grid_layer.h"
#include "physics/weather/weather.h"
#include <shoal/mesh/metric.h>

namespace shoal {

/// The path of the deepest low of gridded weather near a mesh, which stands for the eye of a storm.
class Lows {
public:
  Lows() = default;
  /// Looks at each record of the layers that the run needs, and at those of the day before.
  Lows(const std::vector<GridLayer> &layers, const Problem &problem);

  /// Linear between two records that have the same low.
  std::optional<Eye> at(double time) const;

private:
  void find_heading(const Metric &metric);

  std::vector<double> times;
  std::vector<std::optional<Eye>> eyes;
  /// The record at which the low of each record was first seen.
  std::vector<std::size_t> births;
};

} // namespace shoal
