// A pool's limited slopes, and its water at its links half a step on.

#include "schemes/godunov/steep_relief.h"
#include "schemes/godunov/subgrid/pool_flow.h"

namespace shoal::godunov {
namespace {

/// Below this part of a pool's depth, a neighbour is a film whose velocity is mostly round-off.
constexpr double film_part = 0.02;

/// A stream leaves freely as the level beyond its outlet drops from the first of these parts of its depth to the
/// second.
constexpr double least_drop = 0.3, full_drop = 0.65;

/// The normal equations of a least-squares plane.
class PlaneFit {
public:
  void add(Vec2 offset, double weight) {
    xx += weight * offset.x * offset.x;
    xy += weight * offset.x * offset.y;
    yy += weight * offset.y * offset.y;
  }
  /// Takes the sum of weight times offset times rise. Where the points lie nearly on a line, as along a narrow channel,
  /// the slope across that line fades.
  Vec2 solve(Vec2 moment) const {
    constexpr double least_spread = 0.1;
    const double mean = (xx + yy) / 2;
    const double radius = std::sqrt(square((xx - yy) / 2) + xy * xy);
    if (!(mean > 0)) return {};
    const double minor = std::max(mean - radius, least_spread * (mean + radius));
    if (radius <= 1e-12 * mean) return moment / mean;
    // The projection of the moment on the major axis.
    const Vec2 along =
        0.5 * (moment + Vec2{(xx - mean) * moment.x + xy * moment.y, xy * moment.x + (yy - mean) * moment.y} / radius);
    return along / (mean + radius) + (moment - along) / minor;
  }

private:
  double xx = 0, xy = 0, yy = 0;
};

/// One variable's gradient, limited as Barth and Jespersen do.
struct Slope {
  Vec2 gradient;
  double low = 0, high = 0, factor = 1;

  void allow(double rise) {
    low = std::min(low, rise);
    high = std::max(high, rise);
  }
  void reach(Vec2 offset, double slack) {
    const double rise = dot(gradient, offset);
    if (factor * rise > high + slack) factor = (high + slack) / rise;
    if (factor * rise < low - slack) factor = (low - slack) / rise;
  }
  Vec2 limited() const { return factor * gradient; }
};

} // namespace

void PoolFlow::find_slopes(Index p) {
  Pool &pool = pools[p];
  pool.slope = pool.du = pool.dv = {};
  pool.flow_rise = pool.stream = pool.fastest = 0;
  for (const Index end : network.ends[p])
    if (const End &other = ends[is_at_boundary(end) ? end : end ^ 1U]; other.area > 0)
      pool.fastest = std::max(pool.fastest, norm(other.velocity) + 2 * std::sqrt(gravity * other.depth));
  if (!pool.is_wet()) return;
  find_stream(p);
  if (!second_order || pool.stream == 1) return;
  fit_slopes(p);
  if (pool.plain < 1) find_flow_rise(p);
  restrain_slopes(p);
}

void PoolFlow::fit_slopes(Index p) {
  Pool &pool = pools[p];
  const double speed = norm(pool.velocity);
  const Vec2 axis = speed > 0 ? pool.velocity / speed : Vec2{1, 0};
  const double size = 2 / pool.stiffness;
  // Of the level, and of the velocity along that axis and across it.
  std::array<Slope, 3> slopes{};
  const std::span<Slope> used(slopes.data(), pool.plain > 0 ? 3 : 1);
  PlaneFit fit;
  for (const Index end : network.ends[p]) {
    const End &own = ends[end];
    const End &other = ends[end ^ 1U];
    if (own.area <= 0 || is_at_boundary(end)) continue;
    const Vec2 gain = std::min(other.depth / (film_part * pool.depth), 1.) * (other.velocity - own.velocity);
    const std::array rises{other.level - own.level, dot(axis, gain), shoal::cross(axis, gain)};
    // Water beyond a free overfall is no part of this surface, and has no weight.
    const Vec2 offset = other.centre - own.centre;
    const double weight = std::min(own.area, other.area) / (dot(offset, offset) + square(size / 2));
    // Centroids that lie close together would give a slope too quick for the step, so they count as half a cell apart.
    fit.add(offset, weight * std::max(square(size / 2) / (dot(offset, offset) + 1e-6 * square(size)), 1.));
    for (std::size_t k = 0; k < used.size(); ++k) {
      used[k].allow(rises[k]);
      used[k].gradient += weight * rises[k] * offset;
    }
  }
  for (Slope &slope : used) slope.gradient = fit.solve(slope.gradient);

  // The linear function goes on beyond the boundary, but not a triangle's velocity.
  for (const Index end : network.ends[p])
    if (is_at_boundary(end) && ends[end].area > 0)
      for (Slope &slope : used.first(pool.is_triangle() ? 1 : used.size()))
        slope.allow(dot(slope.gradient, ends[end].point - ends[end].centre));

  const double celerity = std::sqrt(gravity * pool.depth);
  for (const Index end : network.ends[p])
    for (std::size_t k = 0; k < used.size() && ends[end].area > 0; ++k)
      used[k].reach(ends[end].point - ends[end].centre, pool.slack * (k == 0 ? pool.depth : celerity));
  pool.slope = slopes[0].limited();
  pool.greatest_tilt = std::max(slopes[0].high, -slopes[0].low);
  pool.du = pool.plain * (axis.x * slopes[1].limited() - axis.y * slopes[2].limited());
  pool.dv = pool.plain * (axis.y * slopes[1].limited() + axis.x * slopes[2].limited());
}

// Among banks and islands, a slope that is fitted to the neighbours can feed waves. So there the surface slopes only as
// far as friction and the other forces can hold it, and waves are of first order. So it is in a triangle on the
// boundary, where a plane through two neighbours amplifies noise, and over the relief of a sea.
void PoolFlow::restrain_slopes(Index p) {
  // The slope in a riffle, over that of uniform flow at the pool's mean depth.
  constexpr double greatest_excess = 4;
  // These are as in steep_relief, but pools bear less of it.
  constexpr double least_evenness = 0.75, full_evenness = 0.9;
  Pool &pool = pools[p];
  double covered = 1;
  double shallowest = pool.depth;
  double deepest = pool.depth;
  for (const Index end : network.ends[p]) {
    covered = std::min(covered, ends[end].covered);
    if (is_at_boundary(end)) covered = pool.is_triangle() ? 0 : covered;
    if (is_at_boundary(end) || ends[end ^ 1U].area <= 0) continue;
    covered = std::min(covered, ends[end ^ 1U].covered);
    shallowest = std::min(shallowest, ends[end ^ 1U].depth);
    deepest = std::max(deepest, ends[end ^ 1U].depth);
  }
  const double even = (shallowest / deepest - least_evenness) / (full_evenness - least_evenness);
  covered *= saturated(std::max(std::min(even, pool.plain), 2 - deepest / steep_relief::least_depth));
  if (covered == 1) return;

  const double speed = norm(pool.velocity);
  const Drag drag = drag_of(pool, friction_pace(pool, pool.wet));
  const double force =
      (drag.linear + drag.quadratic * speed + std::abs(Forcing::entry(forcing.coriolis, pool.slot))) * speed +
      norm(forcing.force(pool.slot)) / pool.depth;
  const double held = greatest_excess * force / gravity;
  if (const double slope = norm(pool.slope); slope > held) pool.slope = blend(held / slope, 1, covered) * pool.slope;
  if (const double fall = held * 2 / pool.stiffness; pool.greatest_tilt > fall) {
    const double part = blend(fall / pool.greatest_tilt, 1, covered);
    pool.flow_rise *= part;
    pool.du = part * pool.du;
    pool.dv = part * pool.dv;
  }
}

// The discharge gets the lesser of its rises from the pools upstream and to those downstream.
void PoolFlow::find_flow_rise(Index p) {
  std::array<double, 2> rises{};
  double passing = 0;
  for (const Index end : network.ends[p]) {
    const double flow = ends[end].flow;
    if (flow == 0 || is_at_boundary(end)) continue;
    const double excess = flow + ends[end ^ 1U].flow;
    rises[flow > 0 ? 1 : 0] -= excess;
    passing += std::abs(flow) / 2;
  }
  if (rises[0] * rises[1] > 0)
    pools[p].flow_rise = std::copysign(std::min({std::abs(rises[0]), std::abs(rises[1]), passing}), rises[0]);
}

double PoolFlow::freedom(const Pool &pool, Index end) const {
  // A stream may run over a sill that is above the level of its pool's lowest part, if it has come from higher still.
  constexpr double fading_part = 0.05;
  const double onset = link_of(end).onset;
  const double head = std::max(pool.stream_head(), pool.wet.level) - onset;
  const double reached = onset <= pool.wet.level ? 1 : saturated(head / (fading_part * pool.course_height));
  if (is_at_boundary(end)) return is_free_outlet[end / 2] ? reached : 0;
  const double sill = onset + std::max(ends[end].shift, ends[end ^ 1U].shift);
  const double depth = std::max(ends[end].level - sill, ends[end].depth);
  return reached * saturated(((sill + depth - ends[end ^ 1U].level) / depth - least_drop) / (full_drop - least_drop));
}

void PoolFlow::find_stream(Index p) {
  Pool &pool = pools[p];
  if (pool.steepness == 0) return;
  const Index outlet = pool.lowest_outlet;
  const double drop = is_at_boundary(outlet)
                          ? freedom(pool, outlet)
                          : (ends[outlet].level - ends[outlet ^ 1U].level) / (pool.wet.level - pool.sill);
  // A course that runs mostly into a wall is no way out.
  const double stream =
      pool.steepness * saturated((drop - least_drop) / (full_drop - least_drop)) * saturated(4 * pool.open_share - 1);
  if (stream == 0) return;
  pool.free_share = 0;
  for (const Index end : network.ends[p]) {
    const double share = link_of(end).shares[end % 2];
    pool.free_share += stream_shares[end] = share > 0 ? share * freedom(pool, end) : 0;
  }
  pool.stream = pool.free_share > 0 ? stream : 0;
}

void PoolFlow::predict(Index p, double step) {
  Pool &pool = pools[p];
  if (!pool.is_wet()) {
    for (const Index end : network.ends[p]) sides[end] = {ends[end].level, ends[end].shift, {}, 0, 0, 1, 1, 0, 0, 0, 0};
    return;
  }
  const LevelTable::Wetted &wet = pool.wet;
  const Drainage::Course &course = pool.terrain->course;
  const double half = second_order ? step / 2 : 0;
  const Vec2 old = pool.velocity;

  // Hancock's predictor: V_t = rain - div(V u), and u_t = -g grad(level) - u . grad u + forces / depth.
  const double spreading = pool.plain * dot(old, pool.slope - pool.cell->slope) + pool.depth * (pool.du.x + pool.dv.y) +
                           (1 - pool.plain) * pool.flow_rise / wet.surface;
  const double rise =
      (1 - pool.stream) * std::max(half * (Forcing::entry(forcing.rain, pool.slot) - spreading), -pool.depth);
  const Vec2 downhill = pool.stream * course.slope * course.direction;
  const Vec2 force = wet.size * forcing.force(pool.slot) + wet.storage * pool.viscous;
  Vec2 velocity = old + half * (gravity * (downhill - (1 - pool.stream) * pool.slope) -
                                Vec2{dot(old, pool.du), dot(old, pool.dv)} + force / wet.storage);
  const double coriolis = Forcing::entry(forcing.coriolis, pool.slot);
  const double angle = step / 2 * coriolis;
  velocity = (velocity - angle * turn_left(velocity)) / (1 + angle * angle);
  velocity = with_friction(pool, friction_pace(pool, wet), old, velocity, half);
  pool.fastest = std::max({pool.fastest, norm(old), norm(2 * velocity - old)}) + 2 * std::sqrt(gravity * pool.depth);

  std::array<double, 2> passing{};
  for (const Index end : network.ends[p]) passing[ends[end].flow > 0 ? 1 : 0] += std::abs(ends[end].flow);
  const double stream_area = pool.stream > 0 ? pool.streaming_volume() / (pool.length * pool.free_share) : 0;
  const double speeding = dot(old, old) > 0 ? std::clamp(dot(velocity, old) / dot(old, old), 0., 2.) : 0;
  Vec2 pressure;
  for (const Index end : network.ends[p]) {
    const End &own = ends[end];
    const Vec2 offset = own.point - own.centre;
    const Vec2 normal = outward(end);
    // The limiter has not looked at dry links, and the slope must not lift the water over them.
    const double tilt = own.area > 0 ? dot(pool.slope, offset) : std::min(dot(pool.slope, offset), 0.);
    const double extra = own.flow == 0 ? 0 : pool.flow_rise / 2 * std::abs(own.flow) / passing[own.flow > 0 ? 1 : 0];
    const double area = pool.stream > 0 ? stream_area * stream_shares[end] : 0;
    sides[end] = {own.level + rise + tilt,
                  own.shift,
                  velocity + Vec2{dot(pool.du, offset), dot(pool.dv, offset)},
                  (1 - pool.plain) * (own.gain * (own.area + own.width * rise) * dot(velocity, normal) +
                                      speeding * own.turning + extra),
                  pool.plain,
                  blend(own.gain / std::max(own.lead, 1.), 1, pool.plain),
                  blend(own.carried, 1, pool.plain),
                  pool.stream,
                  area * std::max(dot(velocity, course.direction), 0.),
                  area,
                  1};
    sides[end].stream_head = pool.stream_head();
    if (own.turning != 0)
      sides[end].leverage =
          (1 - pool.plain) * std::clamp(own.turning / (own.area * norm(old)), -1., 1.) / norm(old) * old;
    pressure += (own.area + own.width * (rise + tilt / 2)) * tilt * normal;
  }
  // Both forms are V grad(level), but the one over the links conserves momentum on a flat bed.
  const double volume = wet.storage + wet.surface * rise;
  pressure = (1 - pool.stream) * (pool.plain * pressure + (1 - pool.plain) * volume * pool.slope);
  pool.impulse += step * (force + gravity * (volume * downhill - pressure) - coriolis * volume * turn_left(velocity));
}

} // namespace shoal::godunov
