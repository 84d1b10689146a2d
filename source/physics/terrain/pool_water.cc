#include "physics/terrain/pool_water.h"
#include <shoal/physics/problem.h>

namespace shoal {

double Spot::depth_in(const PoolWater::Run &run) const {
  if (run.greatest_depth == 0) return 0;
  const Vec2 along = run.to - run.from;
  const double part = std::clamp(dot(place - run.from, along) / dot(along, along), 0., 1.);
  const double depth = std::lerp(run.from_level, run.to_level, part) - ground;
  return depth > barrier ? std::min(depth, run.greatest_depth) : 0;
}

Water Spot::water(const PoolWater &own) const {
  // No point is faster than this many times its pool's mean.
  constexpr double greatest_lead = 3;
  constexpr double standard_gravity = 9.81;
  const double bed = ground + own.lift;
  const double under_surface = submergence(own);
  const double standing = under_surface > barrier ? under_surface : 0;
  const double streaming = ground > own.stream_top
                               ? 0
                               : std::max(own.stream_depth * stream, own.stream_depth * course_stream - above_course);
  const double running = own.runoff_depth * runoff;
  // On the course itself, the stream runs over what stands.
  const double pooled =
      std::max(standing > 0 && streaming > 0 ? standing + own.stream_depth * stream : standing, depth_in(own.run));
  const double depth = std::max(pooled, streaming + running);

  if (depth <= 0) return {bed, 0, {}};
  const auto lead = [&](double speed, double mean) { return mean > 0 ? std::min(speed / mean, greatest_lead) : 1; };

  if (pooled == depth) {
    // Friction has had no time to share out the speed of a front, so the lead makes no point supercritical.
    const double most = std::max(std::sqrt(standard_gravity * depth) / norm(own.velocity), 1.);
    return {bed + depth, depth,
            depth * std::min(lead(smoothness * two_thirds_power(depth), own.pace), most) * own.velocity};
  }
  return {bed + depth, depth,
          streaming * lead(two_thirds_power(streaming), two_thirds_power(own.stream_depth)) * own.velocity +
              running * lead(two_thirds_power(runoff), 1) * own.runoff_speed * direction};
}

CellSpots::CellSpots(const Problem &problem, const CellOutline &outline)
    : problem(problem), survey(problem.terrain->survey(outline)), watersheds(survey), drainage(survey, watersheds),
      joins(survey.size(), no_index) {
  for (const Index s : drainage.upstream_order) {
    const Drainage::Path &path = drainage.paths[s];
    if (path.stream > 0 && path.runoff == 0) joins[s] = s;
    else if (path.receiver != no_index && watersheds.pool_of[path.receiver] == watersheds.pool_of[s])
      joins[s] = joins[path.receiver];
  }
}

Spot CellSpots::at(Vec2 point) const {
  const Index s = survey.sample_at(point);
  const Survey::Sample &sample = survey.samples[s];
  if (watersheds.pool_of[s] == Watersheds::none) return {};
  const Drainage::Path &path = drainage.paths[s];
  const Index join = joins[s] == no_index ? s : joins[s];
  const Vec2 downhill =
      path.receiver == no_index ? Vec2{} : scaled(survey.point(path.receiver) - survey.point(s), survey.scale);
  return {watersheds.pool_of[s],
          survey.ground_at(s, point),
          scaled(point - survey.middle, survey.scale),
          static_cast<float>(watersheds.spill_levels[s] - sample.ground),
          static_cast<float>(smoothness_of(problem.friction, sample.friction)),
          static_cast<float>(path.stream),
          static_cast<float>(path.runoff),
          static_cast<float>(std::max(sample.ground - survey.samples[join].ground, 0.)),
          static_cast<float>(drainage.paths[join].stream),
          downhill == Vec2{} ? downhill : downhill / norm(downhill)};
}

Spot CellSpots::beyond(Vec2 inside, Vec2 point) const {
  const Spot near = at(inside);
  const double ground = problem.bed->value_or_gap(point);
  if (std::isnan(ground)) return {};
  return {.pool = near.pool,
          .ground = ground,
          .place = scaled(point - survey.middle, survey.scale),
          .smoothness = near.smoothness,
          .runoff = near.runoff,
          .direction = near.direction};
}

std::vector<PoolContent> initial_contents(const Problem &problem, const CellOutline &outline, const CellTerrain &cell) {
  // Of a level [m].
  constexpr double round_off = 1e-9;
  // A surface is about level if its range is under this part of the mean depth.
  constexpr double greatest_range = 0.1;
  struct Levels {
    double lowest = infinity, highest = -infinity, lowest_dry_ground = infinity;
    /// The integrals of 1 and of the level over the wet samples.
    double wet_area = 0, sum = 0;
  };
  const Survey survey = problem.terrain->survey(outline);
  std::vector<PoolContent> contents(cell.pools.size());
  std::vector<Levels> levels(cell.pools.size());
  for (Index s = 0; s < survey.size() && !contents.empty(); ++s) {
    const Survey::Sample &sample = survey.samples[s];
    if (sample.area == 0 || (!cell.pool_of.empty() && cell.pool_of[s] == Watersheds::none)) continue;
    const Index pool = cell.pool_of.empty() ? 0 : cell.pool_of[s];
    const Water water = problem.initial_water(survey.open_point(s), sample.ground);
    Levels &own = levels[pool];
    if (water.depth <= 0) {
      own.lowest_dry_ground = std::min(own.lowest_dry_ground, sample.ground);
      continue;
    }
    own = {std::min(own.lowest, water.elevation), std::max(own.highest, water.elevation), own.lowest_dry_ground,
           own.wet_area + sample.area, own.sum + sample.area * water.elevation};
    contents[pool].perched = 1;
    contents[pool].volume += sample.area * water.depth;
    contents[pool].momentum += sample.area * water.discharge;
  }
  // A table's rows are coarse in deep water. So a surface that is about level has its level by the table, and not its
  // volume by the samples, or a lake would not rest.
  for (Index pool = 0; pool < contents.size(); ++pool)
    if (const Levels &own = levels[pool];
        contents[pool].volume > 0 && own.lowest < own.lowest_dry_ground + round_off &&
        own.highest - own.lowest < round_off + greatest_range * contents[pool].volume / own.wet_area) {
      const double volume =
          cell.pools[pool].table.at_level(own.lowest == own.highest ? own.lowest : own.sum / own.wet_area).storage;
      contents[pool] = {volume, volume / contents[pool].volume * contents[pool].momentum};
    }
  return contents;
}

} // namespace shoal
