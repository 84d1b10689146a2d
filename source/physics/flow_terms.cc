#include "physics/flow_terms.h"
#include "physics/weather/weather.h"
#include <shoal/physics/problem.h>

namespace shoal {

FlowTerms::FlowTerms(const Problem &problem, const std::vector<Vec2> &points, std::shared_ptr<SampledWeather> weather)
    : problem(problem), weather(std::move(weather)) {
  for (Index i = 0; i < points.size(); ++i) {
    const Shelter::Cover cover = problem.shelter ? problem.shelter->cover_at(points[i]) : Shelter::Cover{1, {}, 0, 0};
    const ExtraDrag::Local drag = problem.extra_drag ? problem.extra_drag->at(points[i]) : ExtraDrag::Local{};
    if (cover.canopy == 1 && cover.roughest == 0 && !drag.changes_friction() && !drag.is_linear()) continue;
    indices.push_back(i);
    sites.push_back({points[i]});
    if (problem.shelter) covers.push_back(cover);
    if (problem.extra_drag) drags.push_back(drag);
  }
}

std::size_t FlowTerms::first_from(Index i) const {
  return std::lower_bound(indices.begin(), indices.end(), i) - indices.begin();
}

void FlowTerms::remember(const Forcing &forcing, Range range, double time) {
  now = time;
  for (std::size_t k = first_from(range.begin), end = first_from(range.end); k < end; ++k) {
    if (!forcing.friction.empty()) sites[k].friction = forcing.friction[indices[k]];
    if (!forcing.force_x.empty()) sites[k].force = {forcing.force_x[indices[k]], forcing.force_y[indices[k]]};
  }
}

void FlowTerms::restore(Forcing &forcing, Range range) const {
  if (drags.empty() || !problem.extra_drag->changes_friction()) return;
  for (std::size_t k = first_from(range.begin), end = first_from(range.end); k < end; ++k)
    forcing.friction[indices[k]] = sites[k].friction;
}

double FlowTerms::exposure(std::size_t k, double depth) {
  const Shelter::Cover &cover = covers[k];
  if (cover.canopy == 0 || cover.roughest == 0 || depth <= 0) return cover.canopy;
  const Vec2 wind = weather ? weather->at(indices[k], now).wind
                            : Vec2{problem.wind_x(sites[k].point, now), problem.wind_y(sites[k].point, now)};
  const double part = cover.slowing(problem, wind, depth);
  if (part == 1) return cover.canopy;
  const double speed = norm(wind);
  return cover.canopy * part * part * problem.atmosphere.drag_at(part * speed) / problem.atmosphere.drag_at(speed);
}

void FlowTerms::adjust(Forcing &forcing, std::size_t k, Forcing::Flow flow) {
  const Index i = indices[k];
  Vec2 force = covers.empty() ? sites[k].force : exposure(k, flow.depth) * sites[k].force;
  if (!drags.empty()) {
    const ExtraDrag::Local &drag = drags[k];
    force += drag.linear_force(flow.depth * flow.velocity);
    // The piers' Froude number divides by the depth [m].
    constexpr double least_depth = 1e-6;
    if (drag.changes_friction())
      forcing.friction[i] = drag.coefficient(problem.friction, sites[k].friction, std::max(flow.depth, least_depth),
                                             norm(flow.velocity), problem.equations.gravity);
  }
  if (forcing.force_x.empty()) return;
  forcing.force_x[i] = force.x;
  forcing.force_y[i] = force.y;
}

} // namespace shoal
