#pragma once

#include "physics/sources/extra_drag.h"
#include "physics/weather/shelter.h"
#include <shoal/physics/forcing.h>

namespace shoal {

/// The part of a Forcing that answers to the water: shelter from the wind, and extra drag. It keeps only the points
/// that have either, and counts them by `k`.
class FlowTerms {
public:
  FlowTerms(const Problem &problem, const std::vector<Vec2> &points, std::shared_ptr<SampledWeather> weather);

  /// Notes the columns as they are without these terms.
  void remember(const Forcing &forcing, Range range, double time);
  /// Puts the friction back as it was noted.
  void restore(Forcing &forcing, Range range) const;
  /// Sets the columns at point k to what was noted, with these terms for this flow.
  void adjust(Forcing &forcing, std::size_t k, Forcing::Flow flow);

  /// By k: the place among all the points. They rise.
  std::vector<Index> indices;

private:
  struct Site {
    Vec2 point;
    double friction = 0;
    Vec2 force = {};
  };
  std::size_t first_from(Index i) const;
  /// The part of the wind's stress that reaches the water.
  double exposure(std::size_t k, double depth);

  const Problem &problem;
  std::shared_ptr<SampledWeather> weather;
  std::vector<Site> sites;
  /// Each is empty if the problem has none.
  std::vector<Shelter::Cover> covers;
  std::vector<ExtraDrag::Local> drags;
  double now = 0;
};

} // namespace shoal
