/// Catches a run that breaks down.
#pragma once

#include "simulation/model.h"

namespace shoal {

/// Looks at the water now and then, keeps the last good state, and stops a run that has run away. Calls are collective.
class Watchdog {
public:
  /// Takes a first look. The model must outlive it.
  explicit Watchdog(Model &model) : model(model) { look(); }

  /// Looks if it is time to, or if the step has changed sharply.
  void after_step();
  /// Throws a Breakdown if the water is absurd.
  void look();
  /// Where, when and at what Courant number it broke down.
  std::string diagnosis(const std::string &cause);

  /// The cells' means at the last look that found nothing wrong.
  std::vector<Water> last_good;
  /// Of that look [s].
  double last_good_time = 0;

private:
  Model &model;
  double next_look = 0;
  double rate_at_look = 0;
  /// No sound level or speed is beyond these.
  double level_limit = 0, speed_limit = 0;
};

} // namespace shoal
