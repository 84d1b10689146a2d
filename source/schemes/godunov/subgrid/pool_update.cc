// The end of a pool's step: what has crossed its links, rain and friction.

#include "schemes/godunov/subgrid/pool_flow.h"

namespace shoal::godunov {
namespace {

/// That of water that is too thin to move.
constexpr double least_pace = 1e-7;

/// Returns the velocity after the pool's banks have acted on it. They stop what strays too far from the passage.
Vec2 guided(Vec2 velocity, Vec2 passage, double part) {
  // The tangent of the angle that they allow.
  constexpr double leeway = 0.5;
  if (passage == Vec2{}) return (1 - part) * velocity;
  const Vec2 along = passage / norm(passage);
  const double across = cross(along, velocity);
  const double excess = std::max(std::abs(across) - leeway * std::abs(dot(along, velocity)), 0.);
  return velocity - std::copysign(part * excess, across) * turn_left(along);
}

} // namespace

// A deep stream is wider than the course of thin water, so it has the pace of its outlet's cross-section.
double PoolFlow::stream_pace(const Pool &pool, double volume) const {
  const CellTerrain::Pool &terrain = *pool.terrain;
  const PoolNetwork::Link &outlet = link_of(pool.main_outlet);
  const double sheet =
      std::min(two_thirds_power(volume / pool.course_area),
               outlet.table.at_storage(outlet.shares[pool.main_outlet % 2] * volume / pool.length).pace() /
                   terrain.course_smoothness);
  return std::max(sheet, terrain.course.furrow * std::sqrt(sheet)) * terrain.course_smoothness / terrain.smoothness;
}

double PoolFlow::friction_pace(const Pool &pool, const LevelTable::Wetted &wet) const {
  if (!forcing.has_drag) return 0;
  const double standing = pool.stream < 1 ? wet.pace() / pool.terrain->smoothness : 0;
  if (pool.stream == 0) return standing;
  const double running = std::max(stream_pace(pool, std::max(wet.storage - pool.dead_storage, 0.)), least_pace);
  const double mean = blend(standing, running, pool.stream);
  if (pool.stream == 1 || wet.storage <= 0) return mean;
  // The slope that drives a trickle over a sill must not drive the pond behind it, so there the stream keeps its drag.
  const double ponded = saturated(2 * pool.dead_storage / wet.storage - 1);
  return blend(mean, std::min(mean, running / std::sqrt(pool.stream)), ponded);
}

double PoolFlow::friction_rate(const Pool &pool, double pace) const {
  const double coefficient = friction_coefficient(pool);
  if (forcing.law.kind == FrictionLaw::Kind::manning && forcing.law.least_drag == 0) return coefficient / square(pace);
  return forcing.law.rate(coefficient, pace * std::sqrt(pace), 1);
}

// The tables hold the roughness of the start. What the time or a source term adds to it is the same in all of a cell.
double PoolFlow::friction_coefficient(const Pool &pool) const {
  return std::max(pool.terrain->friction + (Forcing::entry(forcing.friction, pool.slot) - pool.first_friction), 0.);
}

PoolFlow::Drag PoolFlow::drag_of(const Pool &pool, double pace) const {
  if (!forcing.has_drag) return {};
  pace = std::max(pace, least_pace);
  const double of_bed = pool.narrows * friction_rate(pool, pace);
  const bool is_linear = forcing.law.kind == FrictionLaw::Kind::linear;
  return {(is_linear ? of_bed : 0) + Forcing::entry(forcing.linear_drag, pool.slot),
          (is_linear ? 0 : of_bed) +
              (forcing.quadratic_drag.empty() ? 0 : forcing.quadratic_drag[pool.slot] / (pace * std::sqrt(pace)))};
}

// It is the trapezoid rule while that is safe, and leans to the backward Euler rule beyond.
Vec2 PoolFlow::with_friction(const Pool &pool, double pace, Vec2 old, Vec2 pushed, double step) const {
  if (!forcing.has_drag) return pushed;
  const auto [linear, quadratic] = drag_of(pool, pace);
  const double old_drag = step * (linear + quadratic * norm(old));
  const double old_part = 0.5 / std::max(old_drag, 1.);
  const Vec2 left = pushed - old_part * old_drag * old;
  const double rest = (1 - old_part) * step;
  const double diagonal = 1 + rest * linear;
  return 2 / (diagonal + std::sqrt(square(diagonal) + 4 * rest * quadratic * norm(left))) * left;
}

std::array<double, 2> PoolFlow::runoff_of(const Pool &pool) const {
  const CellTerrain::Pool &terrain = *pool.terrain;
  const double area = terrain.course.runoff_area * (1 - pool.wet.size / terrain.catchment);
  const double coefficient = friction_coefficient(pool);
  if (area < 1e-9 * terrain.catchment || coefficient == 0 || forcing.law.kind == FrictionLaw::Kind::linear ||
      forcing.law.kind == FrictionLaw::Kind::none)
    return {};
  const double pace = std::max(two_thirds_power(pool.content.runoff / area), least_pace);
  return {area, std::sqrt(gravity / friction_rate(pool, pace))};
}

double PoolFlow::add_rain(Pool &pool, double step) const {
  PoolContent &content = pool.content;
  const double depth = step * Forcing::entry(forcing.rain, pool.slot);
  if (content.runoff > 0 || depth > 0) {
    const auto [area, speed] = runoff_of(pool);
    content.runoff = area > 0 ? (content.runoff + area * std::max(depth, 0.)) /
                                    (1 + step * speed / pool.terrain->course.runoff_length)
                              : 0;
  }
  if (depth >= 0) {
    content.volume += depth * pool.terrain->catchment;
    return depth * pool.terrain->catchment;
  }
  const double surface =
      content.runoff > 0 ? pool.terrain->catchment : blend(pool.wet.size, pool.terrain->catchment, pool.stream);
  const double lost = std::min(-depth * surface, content.volume);
  if (lost <= 0) return 0;
  const double kept = 1 - lost / content.volume;
  content = {content.volume - lost, (forcing.loses_momentum ? kept : 1) * content.momentum, kept * content.runoff,
             content.perched};
  return -lost;
}

double PoolFlow::update(Index p, double step) {
  Pool &pool = pools[p];
  PoolContent &content = pool.content;
  content.volume = std::max(content.volume + std::exchange(pool.gained, 0), content.runoff);
  content.momentum += std::exchange(pool.impulse, {});
  pool.drained = 0;
  const double rain = add_rain(pool, step);
  if (const double arrived = std::exchange(pool.arrived, 0) + std::max(rain, 0.); arrived > 0)
    content.perched += (std::exchange(pool.arrived_perched, 0) + std::max(rain, 0.) - arrived * content.perched) /
                       (pool.streaming_volume() + arrived);
  const double volume = std::max(content.volume - content.runoff, 0.);
  const LevelTable::Wetted middle = pool.terrain->table.at_storage((pool.wet.storage + volume) / 2);
  if (volume <= thinnest_pool * middle.surface) {
    content.momentum = {};
    return rain;
  }
  const Vec2 old = pool.wet.storage / middle.storage * pool.velocity;
  Vec2 velocity = middle.storage / volume *
                  with_friction(pool, friction_pace(pool, middle), old, content.momentum / middle.storage, step);
  if (pool.is_wet() && pool.plain < 1 && pool.velocity != Vec2{})
    velocity = guided(velocity, pool.passage, (1 - pool.plain) * (1 - pool.stream) * std::min(step * pool.rate, 1.));
  // A pool that drains is left with the difference of two large momenta, over next to no water.
  if (const double speed = norm(velocity); speed > pool.fastest) velocity = pool.fastest / speed * velocity;
  content.momentum = volume * velocity;
  return rain;
}

} // namespace shoal::godunov
