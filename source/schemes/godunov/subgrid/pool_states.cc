// A pool's level, and the water that it shows at its links.

#include "schemes/godunov/steep_relief.h"
#include "schemes/godunov/subgrid/pool_flow.h"
#include <shoal/explicit/cell_geometry.h>
#include <shoal/physics/boundary_points.h>

namespace shoal::godunov {
namespace {

/// Ground is plain while it strays from its plane by under this part of the depth, and is not from twice that.
constexpr double plain_relief = 0.05;
/// Its highest point must be under this part of the depth too.
constexpr double plain_cover = 0.25;
/// A cut cell counts as covered from the second of these parts of its area, and not at all below the first.
constexpr double least_covered = 0.75, full_covered = 0.95;
/// The bounds on the speed of uniform flow at a link, over its pool's mean.
constexpr double least_lead = 0.1, greatest_lead = 4;
/// Water is a stream once it falls by more than the first of these parts of its depth at the outlet, and wholly so from
/// the second.
constexpr double least_fall = 0.4, full_fall = 0.8;
/// No link is taken as narrower than this part of its pool.
constexpr double greatest_gain = 50;

} // namespace

PoolFlow::PoolFlow(const Grid &grid, const Problem &problem, const PoolNetwork &network, const Forcing &forcing,
                   const std::vector<bool> &has_free_outlet, bool second_order)
    : ends(2 * network.links.size()), sides(ends.size()), network(network), forcing(forcing),
      gravity(problem.equations.gravity), second_order(second_order), has_friction(problem.has_friction()),
      stream_shares(ends.size()) {
  for (const PoolNetwork::Link &link : network.links) {
    const int boundary = link.pools[1] == no_index ? grid.faces[link.face].tag.boundary : -1;
    is_wall.push_back(boundary >= 0 && shoal::is_wall(problem, boundary));
    is_free_outlet.push_back(boundary >= 0 && has_free_outlet[boundary]);
  }
  for (Index p = 0; p < network.n_owned_pools; ++p) {
    const Index cell = network.cell_of[p];
    double perimeter = 0;
    for (const Index face : grid.cell_faces(cell)) perimeter += norm(grid.face_normal(face));
    pools.push_back({.terrain = &network.pool(p),
                     .cell = network.cells[cell].get(),
                     .cell_area = grid.areas[cell],
                     .stiffness = perimeter / (2 * grid.areas[cell]),
                     .slack = limiter_slack(grid, cell, problem.extent())});
    find_outlets(p);
  }
}

void PoolFlow::find_outlets(Index p) {
  // A link with less of the course's flow is no outlet.
  constexpr double least_share = 0.05;
  Pool &pool = pools[p];
  const auto share = [&](Index end) { return link_of(end).shares[end % 2]; };
  for (const Index end : network.ends[p]) {
    pool.open_share += share(end);
    if (share(end) < least_share) continue;
    if (pool.main_outlet == no_index || share(end) > share(pool.main_outlet)) pool.main_outlet = end;
    if (pool.lowest_outlet == no_index || link_of(end).onset < link_of(pool.lowest_outlet).onset)
      pool.lowest_outlet = end;
  }
  if (pool.main_outlet == no_index) return;
  const CellTerrain::Pool &terrain = *pool.terrain;
  // A shorter course would set the time step.
  pool.length = std::max(terrain.course.flow_integral / terrain.outflow, 0.5 / pool.stiffness);
  pool.course_area = terrain.course.area;
  if (terrain.course.through_length > pool.length)
    pool.course_area *= terrain.course.through_length / std::exchange(pool.length, terrain.course.through_length);
  pool.sill = link_of(pool.lowest_outlet).onset;
  pool.dead_storage = terrain.table.at_level(pool.sill).storage;
  pool.course_height = terrain.course.slope * pool.length;
  for (const Index end : network.ends[p])
    if (share(end) > 0) pool.course_height = std::max(pool.course_height, 1.1 * (link_of(end).onset - pool.sill));
}

double PoolFlow::steepness_of(const Pool &pool) const {
  const double fall = std::min(pool.terrain->course.slope * pool.length, pool.content.perched * pool.course_height);
  const double depth = pool.wet.level - pool.sill;
  if (pool.streaming_volume() <= 0 || depth <= 0 || fall <= least_fall * depth) return 0;
  // A level surface makes a stream too deep at its outlet. If it does not, the water is a pond behind that outlet.
  constexpr double full_excess = 0.5;
  const PoolNetwork::Link &outlet = link_of(pool.main_outlet);
  const double excess = outlet.table.at_level(outlet.onset + depth).content * pool.length /
                            (outlet.shares[pool.main_outlet % 2] * pool.streaming_volume()) -
                        1;
  return std::min(saturated((fall / depth - least_fall) / (full_fall - least_fall)), saturated(excess / full_excess));
}

void PoolFlow::show(Index p) {
  Pool &pool = pools[p];
  const LevelTable::Wetted &wet = pool.wet =
      pool.terrain->table.at_storage(std::max(pool.content.volume - pool.content.runoff, 0.));
  const double shift = pool.lift + Forcing::entry(forcing.head, pool.slot);
  pool.depth = wet.storage / wet.surface;
  pool.rate = 0 * (pool.depth + pool.content.momentum.x + pool.content.momentum.y);
  if (!pool.is_wet()) {
    pool.velocity = {};
    for (const Index end : network.ends[p]) ends[end] = {wet.level + shift, shift, 0, {}, {}, 0, 0, {}, 0, 1, 1, 1};
    return;
  }
  pool.velocity = pool.content.momentum / wet.storage;
  const double cover = saturated((wet.level - pool.cell->top) / (plain_cover * pool.depth));
  pool.plain = cover * saturated(2 - pool.cell->relief / (plain_relief * pool.depth));
  const double covered =
      cover * saturated((wet.size / pool.cell_area - least_covered) / (full_covered - least_covered));

  pool.steepness = steepness_of(pool);
  const bool shares_discharge = pool.plain < 1 && pool.steepness < 1;
  const double pace = shares_discharge && has_friction ? wet.pace() : 0;
  for (const Index end : network.ends[p]) {
    const PoolNetwork::Link &link = link_of(end);
    const LevelTable::Wetted section = link.section(wet.level);
    const double lead =
        pace > 0 && section.content > 0 ? std::clamp(section.pace() / pace, least_lead, greatest_lead) : 1;
    ends[end] = {wet.level + shift,
                 shift,
                 pool.depth,
                 pool.velocity,
                 wet.centre - link.origins[end % 2],
                 section.size,
                 section.content,
                 section.centre,
                 0,
                 1,
                 lead,
                 pace > 0 ? lead * section.momentum_factor : 1,
                 0,
                 covered};
  }
  pool.passage = pool.velocity;
  pool.narrows = 1;
  if (shares_discharge) share_discharge(p);

  double admittance = 0;
  Vec2 imbalance;
  for (const Index end : network.ends[p]) {
    End &own = ends[end];
    if (own.area <= 0) continue;
    const double speed = dot(pool.velocity, outward(end));
    own.flow = blend(speed * own.gain * own.area + own.turning, speed * own.width * pool.depth, pool.plain);
    const double stream_area =
        pool.steepness > 0 ? link_of(end).shares[end % 2] * pool.streaming_volume() / pool.length : 0;
    own.river_area = blend(own.area, std::min(stream_area, own.area), pool.steepness);
    own.river_flow = blend(own.flow, stream_area * norm(pool.velocity), pool.steepness);
    const double celerity = std::sqrt(gravity * own.area / own.width);
    // A link that is deeper than its pool damps the velocity faster than the level.
    const double lever = std::max(own.gain * own.area / (own.width * pool.depth), 1.);
    imbalance += own.width * celerity * outward(end);
    admittance += own.width * (lever * celerity + std::min(own.gain * std::abs(speed), std::abs(speed) + celerity));
  }
  // A pool that is open to one side only lacks the damping of the other.
  admittance += (1 - pool.plain) * norm(imbalance) / 2;
  pool.rate += std::max(admittance / (2 * wet.surface),
                        pool.stiffness * (std::sqrt(gravity * pool.depth) + norm(pool.velocity)));
}

// Links that are deeper than their pool would set the step, so they get less than its velocity.
void PoolFlow::slow_deep_links(Index p, double part) {
  double area = 0;
  double width = 0;
  for (const Index end : network.ends[p]) {
    area += ends[end].area;
    width += ends[end].area > 0 ? ends[end].width : 0;
  }
  if (area <= width * pools[p].depth) return;
  for (const Index end : network.ends[p])
    if (!is_wall[end / 2]) ends[end].gain = blend(1, width * pools[p].depth / area, part);
}

// In a steady stream, V u is the discharge times the passage from inlet to outlet (Perot, 2000). So the links need not
// have the pool's own cross-section: a gap passes the water faster, and a coarse sample of a bank does no harm.
void PoolFlow::share_discharge(Index p) {
  // Where the water only comes or only leaves, the passage ends in the pool's middle. That holds below this part.
  constexpr double dead_end = 0.02;
  // Water that is all but still, and a deep sea, has one gain at every link, which gives a wave no energy.
  constexpr double least_froude = 1e-4;
  Pool &pool = pools[p];
  pool.passage = {};
  const double speed = norm(pool.velocity);
  const double moving = saturated(std::min(speed / (least_froude * std::sqrt(gravity * pool.depth)) - 1,
                                           2 - pool.depth / steep_relief::least_depth));
  const double part = (1 - pool.steepness) * moving;
  if (moving < 1) slow_deep_links(p, (1 - pool.steepness) * (1 - moving));
  if (speed < std::numeric_limits<float>::min()) return;

  const Vec2 direction = pool.velocity / speed;
  // Of the inlets and of the outlets.
  std::array<double, 2> areas{};
  std::array<Vec2, 2> moments{};
  for (const Index end : network.ends[p]) {
    if (is_wall[end / 2]) continue;
    const End &own = ends[end];
    const double area = own.lead * own.area * dot(direction, outward(end));
    areas[area > 0 ? 1 : 0] += std::abs(area);
    moments[area > 0 ? 1 : 0] += std::abs(area) * (own.point - own.centre);
  }
  if (areas[0] + areas[1] > 0)
    pool.passage = moments[1] / (areas[1] + dead_end * areas[0]) - moments[0] / (areas[0] + dead_end * areas[1]);
  const double section = pool.wet.content * std::max(dot(direction, pool.passage), 0.) /
                         std::max(dot(pool.passage, pool.passage), pool.wet.size / 16);
  // Friction goes as the square of the speed, so the water loses more in its narrows than its mean section tells.
  constexpr double greatest_narrowing = 2;
  for (const double area : areas)
    if (areas[0] > 0 && areas[1] > 0)
      pool.narrows += (1 - pool.plain) * part / 2 *
                      (square(std::clamp(section / area / least_contraction, 1., greatest_narrowing)) - 1);
  for (const Index end : network.ends[p]) {
    End &own = ends[end];
    const double cosine = dot(direction, outward(end));
    if (is_wall[end / 2] || own.area <= 0 || cosine == 0) continue;
    const double ratio = std::min(section / areas[cosine > 0 ? 1 : 0], greatest_gain);
    // A link that the flow only grazes must not take all of it.
    own.gain += part * (own.lead * (ratio > 1 ? 1 + (ratio - 1) * std::min(2 * std::abs(cosine), 1.) : ratio) - 1);
  }
  share_turning_flow(p, pool.wet.content * pool.velocity - speed * section * pool.passage, part);
}

// In a hairpin bend the mean velocity runs along the links, and not through them. The momentum that the passage leaves
// over then flows among the links as a linear potential would drive it, in so far as their places allow.
void PoolFlow::share_turning_flow(Index p, Vec2 momentum, double part) {
  // It sets in once this part of the momentum is left over, and in a pool that has this part of its cell's area. In
  // lesser bends and smaller pools it would pump water up the banks.
  constexpr double least_momentum = 0.5, least_area = 0.1;
  // Links that lie within this part of the cell's width of their middle take little.
  constexpr double least_distance = 0.1;
  Pool &pool = pools[p];
  const double width = 2 / pool.stiffness;
  const double strength =
      saturated(2 * (norm(momentum) / (least_momentum * pool.wet.content * norm(pool.velocity)) - 1)) *
      saturated(pool.wet.size / (least_area * square(width)) - 1) * part;
  if (!(strength > 0)) return;
  const auto weight = [&](Index end) { return is_wall[end / 2] ? 0 : ends[end].lead * ends[end].area; };
  const auto place = [&](Index end) { return ends[end].point - ends[end].centre; };
  double total = 0;
  Vec2 middle;
  for (const Index end : network.ends[p]) {
    total += weight(end);
    middle += weight(end) * place(end);
  }
  if (total <= 0) return;
  middle = middle / total;
  const double least_spread = total * square(least_distance * width);
  double xx = least_spread;
  double xy = 0;
  double yy = least_spread;
  for (const Index end : network.ends[p]) {
    const Vec2 offset = place(end) - middle;
    xx += weight(end) * offset.x * offset.x;
    xy += weight(end) * offset.x * offset.y;
    yy += weight(end) * offset.y * offset.y;
  }
  const Vec2 potential =
      strength / (xx * yy - xy * xy) * Vec2{yy * momentum.x - xy * momentum.y, xx * momentum.y - xy * momentum.x};
  // No link is to be much faster for it than the pool is.
  constexpr double greatest_speed = 2;
  double fastest = greatest_speed * norm(pool.velocity);
  for (const Index end : network.ends[p])
    if (weight(end) > 0) fastest = std::max(fastest, std::abs(dot(potential, place(end) - middle)));
  const double kept = greatest_speed * norm(pool.velocity) / fastest;
  pool.passage = pool.wet.content * pool.velocity - momentum;
  for (const Index end : network.ends[p]) {
    ends[end].turning = kept * weight(end) * dot(potential, place(end) - middle);
    pool.passage += ends[end].turning * (place(end) - middle);
  }
}

} // namespace shoal::godunov
