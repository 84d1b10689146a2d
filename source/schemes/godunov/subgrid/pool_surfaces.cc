// The surface of a pool's water, as gauges and maps see it.

#include "schemes/godunov/subgrid/pool_flow.h"

namespace shoal::godunov {

// The largest inflow keeps the depth that it has at its link, on its way to the pool's standing water or its foot.
PoolWater::Run PoolFlow::run_from_inlet(Index p, const PoolWater &water) const {
  // It shows once the ground falls by more than this part of its depth, and wholly from twice that.
  constexpr double least_fall = 0.25;
  // A stream that covers more than the first of these parts of its pool is a sheet, and wholly so from the second.
  constexpr double least_sheet = 0.5, full_sheet = 0.8;
  const Pool &pool = pools[p];
  Index inlet = no_index;
  for (const Index end : network.ends[p])
    if (!is_at_boundary(end) && ends[end ^ 1U].river_flow > (inlet == no_index ? 0 : ends[inlet ^ 1U].river_flow))
      inlet = end;
  if (inlet == no_index || pool.plain == 1) return {};
  const CellTerrain::Pool &terrain = *pool.terrain;
  const LevelTable &section = link_of(inlet).table;
  const LevelTable::Wetted wet = section.at_storage(ends[inlet ^ 1U].river_area);
  const LevelTable::Wetted foot = terrain.table.at_level(terrain.table.lowest());
  const double full_depth = wet.level - section.lowest();
  if (!(full_depth > 0)) return {};
  const double sheet = saturated((terrain.course.area / terrain.catchment - least_sheet) / (full_sheet - least_sheet));
  const double falling = saturated((section.lowest() - foot.level) / (least_fall * full_depth) - 1);
  const double depth = full_depth * falling * (1 - pool.stream * sheet) * (1 - pool.plain);
  const Vec2 from = wet.centre + link_of(inlet).origins[inlet % 2];
  const Vec2 to = water.centre + pool.stream * (foot.centre - water.centre);
  if (depth == 0 || from == to) return {};
  return {from, to, section.lowest() + depth, blend(water.level - water.lift, foot.level + depth, pool.stream), depth};
}

PoolWater PoolFlow::water(Index p) const {
  const Pool &pool = pools[p];
  const double streaming = pool.is_wet() ? pool.stream * pool.streaming_volume() : 0;
  const LevelTable::Wetted wet =
      streaming > 0 ? pool.terrain->table.at_storage(pool.wet.storage - streaming) : pool.wet;
  PoolWater water{.level = wet.level + pool.lift, .centre = wet.centre, .lift = pool.lift};
  if (pool.content.runoff > 0) {
    const auto [area, speed] = runoff_of(pool);
    water.runoff_depth = area > 0 ? pool.content.runoff / area : 0;
    water.runoff_speed = speed * std::sqrt(pool.terrain->course.runoff_slope);
  }
  if (!pool.is_wet()) return water;
  water.slope = (1 - pool.stream) * pool.slope;
  water.wet_area = wet.storage > thinnest_pool * wet.surface ? wet.size : 0;
  water.greatest_tilt = water.slope == Vec2{} ? 0 : pool.greatest_tilt;
  water.velocity = pool.velocity;
  water.pace = has_friction ? wet.pace() : 0;
  if (streaming > 0) {
    const double pace =
        stream_pace(pool, pool.streaming_volume()) * pool.terrain->smoothness / pool.terrain->course_smoothness;
    water.stream_depth = pool.stream * pace * std::sqrt(pace);
    // On a plane, the highest corner is about twice as far above the outlet as the inlets are, and only rain wets it.
    const double corner_height = pool.content.runoff > 0 || Forcing::entry(forcing.rain, pool.slot) > 0 ? 3 : 1;
    water.stream_top = pool.sill + water.stream_depth + corner_height * pool.content.perched * pool.course_height;
  }
  water.run = run_from_inlet(p, water);
  return water;
}

} // namespace shoal::godunov
