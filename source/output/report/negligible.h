#pragma once

#include <shoal/output/observer.h>

namespace shoal {

/// What is too small for the report to show. Round-off shows as 0, or a still lake would be drawn as a storm.
struct Negligible {
  Negligible() = default;
  /// Collective.
  explicit Negligible(View &view);

  bool is_dry(const Water &water) const { return equations.flow_depth(water) <= film; }

  /// The greatest round-off, in m, m/s and m^3/s, and for each tracer.
  double level = 0, speed = 0, discharge = 0;
  std::vector<double> concentrations;
  /// Water up to this depth shows as dry [m].
  double film = 0;
  Equations equations;
};

std::vector<double> without_round_off(std::vector<double> values, double round_off);

} // namespace shoal
