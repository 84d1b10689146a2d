// The first sweep of a step: each cell's limited slopes, its state half a step on, and that state at its faces.

#include "schemes/godunov/kernels.h"
#include "schemes/godunov/slopes.h"
#include "schemes/godunov/steep_relief.h"

namespace shoal::simd {
namespace {

using godunov::Tables;

/// Below this part of a cell's depth, a neighbour is a film whose velocity is mostly round-off.
constexpr double film_part = 0.02;
/// So is one that is thinner than this.
constexpr double least_sheet = 1e3 * thinnest;
/// A sheet, unlike a shore or a pond, has no neighbour below this part of its depth.
constexpr double sheet_part = 0.3;
/// In thin water, the part of the way to a neighbour's value that a face may go: half, so that two cells' faces do not
/// pass each other. A triangle's faces lie nearer to its centre, so they get more.
constexpr double thin_reach_of_quadrilaterals = 0.5;
constexpr double thin_reach_of_triangles = 0.8;
/// A jump is strong where the level bends by this part of the depth, and the flow converges at this part of the waves'
/// rate. Tuned on standing jumps on triangles.
constexpr double jump_bend = 0.02;
constexpr double jump_squeeze = 0.05;
/// The bed is flat where level and depth differ by less than this part of their range.
constexpr double flat_part = 0.01;
/// The part of the way from the central slope to superbee's, at a front that is above `least_front` of the depth.
/// Tuned on Stoker's dam break from 10 m onto 5 m.
constexpr double sharpening = 0.4;
constexpr double least_front = 0.002;
/// Water that enters at a given level keeps no slope of its velocity once this part of its speed is inward.
constexpr double inward_part = 0.25;

SHOAL_INLINE Index slots_at(const Tables &tables, Index i) {
  return (tables.first_slot[i / batch + 1] - tables.first_slot[i / batch]) / batch;
}

/// What holds for all the cells of a block.
struct Sweep {
  Tables &tables;
  double step;
  /// The block's first slot.
  Index start;
};

/// One cell in each lane. `Faces` is the number of slots of each, or 0 if that is known only at run time.
template <Index Faces> struct Cells {
  static constexpr Index most_slots = Faces > 0 ? Faces : 8;
  SHOAL_INLINE Index count() const { return Faces > 0 ? Faces : n_slots; }
  SHOAL_INLINE Vector at_slot(const Array<float> &x, const Array<float> &y, Index k) const {
    return load(x, y, first_slot + k * batch);
  }
  SHOAL_INLINE Real bend() const { return abs(level.high + level.low); }
  SHOAL_INLINE Real divergence() const { return du.x + dv.y; }

  Index at, first_slot, n_slots;
  State now;
  Slope level, depth;
  /// The gradients of the velocity's components.
  Vector du, dv;
  /// By how much each neighbour is faster.
  std::array<Vector, most_slots> velocity_gains;
  /// The water is thin against the steps of the bed. There the faces of two cells must not pass each other, or it is
  /// trapped.
  Mask is_thin;
  /// By how much it is too deep for that.
  Real cover;
  /// The greatest among the cell and its neighbours.
  Real celerity, speed;
  bool needs_limiting;
  /// The part of the level's gradient that the limiter has left, if it needs limiting.
  Real kept_slope;
  Axis axis;
};

template <Index Faces> SHOAL_INLINE Real entering_speed(const Cells<Faces> &cells, const Tables &tables) {
  return -dot(cells.now.velocity, load(tables.level_normal_x, tables.level_normal_y, cells.at));
}

template <Index Faces> SHOAL_INLINE bool has_inflow_at_level(const Cells<Faces> &cells, const Tables &tables) {
  return !tables.level_normal_x.empty() && any(entering_speed(cells, tables) > 0.);
}

/// The least-squares gradients, and the neighbours' extremes.
template <Index Faces> SHOAL_INLINE bool find_slopes(Cells<Faces> &cells, const Sweep &sweep) {
  const Tables &tables = sweep.tables;
  const Index i = cells.at;
  cells.first_slot = tables.first_slot[i / batch] + i % batch;
  if constexpr (Faces == 0) cells.n_slots = slots_at(tables, i);
  const auto now = named<State>(load_records(tables.states, i));
  const Real per_film = 1. / (film_part * now.depth + least_sheet);
  Slope level{};
  Slope depth{};
  Vector du{};
  Vector dv{};
#pragma GCC unroll 4
  for (Index k = 0, count = cells.count(); k < count; ++k) {
    const auto other = named<State>(gather_records(tables.states, &tables.neighbour[cells.first_slot + k * batch]));
    const Vector weight = tables.second_order ? cells.at_slot(tables.weight_x, tables.weight_y, k) : Vector{};
    const Vector gain = min(other.depth * per_film, 1.) * (other.velocity - now.velocity);
    level.add_neighbour(other.level - now.level, weight);
    depth.add_neighbour(other.depth - now.depth, weight);
    du = du + gain.x * weight;
    dv = dv + gain.y * weight;
    cells.velocity_gains[k] = gain;
  }
  cells.now = now;
  cells.level = level;
  cells.depth = depth;
  cells.du = du;
  cells.dv = dv;
  cells.cover = now.depth + depth.low - 0.5 * abs((level.high - level.low) - (depth.high - depth.low));
  cells.is_thin = cells.cover <= thinnest;
  return true;
}

/// True if all the slopes are within the slack, so that the limiter would leave them as they are.
template <Index Faces> SHOAL_INLINE bool is_gentle(const Cells<Faces> &cells, const Tables &tables) {
  const Slope &level = cells.level;
  const Real gentle = load(tables.gentle_slope, cells.at);
  const Real steepest = max(dot(level.gradient, level.gradient), dot(cells.depth.gradient, cells.depth.gradient));
  return !any(cells.is_thin | (steepest > square(gentle * cells.now.depth)) |
              (dot(cells.du, cells.du) + dot(cells.dv, cells.dv) > square(gentle * cells.celerity)) |
              (max(level.high, -level.low) > 2. * load(tables.slack, cells.at) * cells.now.depth));
}

template <Index Faces> SHOAL_INLINE void find_axis(Cells<Faces> &cells, const Sweep &sweep) {
  cells.celerity = sqrt(sweep.tables.equations.gravity * (max(cells.now.depth, 0.) + cells.depth.high));
  cells.needs_limiting = !is_gentle(cells, sweep.tables) || has_inflow_at_level(cells, sweep.tables);
  if (!cells.needs_limiting) return;
  Axis axis{};
#pragma GCC unroll 4
  for (Index k = 0, count = cells.count(); k < count; ++k) axis.add(cells.velocity_gains[k]);
  axis.find();
  cells.axis.unit = axis.unit;
}

/// Finds each slope's extremes at the faces.
template <Index Faces>
SHOAL_INLINE void reach_faces(Cells<Faces> &cells, const Tables &tables, Slope &along, Slope &across) {
  const auto offset = [&](Index k) { return cells.at_slot(tables.offset_x, tables.offset_y, k); };
  const auto is_outer = [&](Index k) {
    const Vector weight = cells.at_slot(tables.weight_x, tables.weight_y, k);
    return abs(weight.x) + abs(weight.y) == 0.;
  };
#pragma GCC unroll 4
  for (Index k = 0, count = cells.count(); k < count; ++k)
    for (Slope *slope : {&cells.level, &cells.depth, &along, &across}) slope->add_face(offset(k));
  if (tables.has_outer_slot[cells.at / batch] == 0) return;
  // The linear function goes on beyond the boundary. A sheet's level does so as if a neighbour lay there.
  const Real depth = cells.now.depth;
  const Mask is_sheet = cells.is_thin & (depth + cells.depth.low > sheet_part * depth + least_sheet);
  // A plane that ran dry within the cell would show more water at the other faces than there is.
  // It fades out before then, since a switch would make an outlet chatter.
  constexpr double fading_part = 0.15;
  const Real onward = saturated(min(cells.cover, depth + cells.depth.least) / (fading_part * depth + tiny));
  for (Index k = 0, count = cells.count(); k < count; ++k) {
    for (Slope *slope : {&cells.level, &cells.depth, &along, &across}) slope->go_on(onward * offset(k), is_outer(k));
    cells.level.go_on(2. * offset(k), is_outer(k) & is_sheet);
  }
}

/// Triangles flatten inside a strong jump, which would otherwise rock and shed eddies.
template <Index Faces> SHOAL_INLINE Real reach_of(const Cells<Faces> &cells, const Tables &tables, Mask has_four) {
  const Real thin_reach = has_four ? all(thin_reach_of_quadrilaterals) : all(thin_reach_of_triangles);
  const Real reach = cells.is_thin ? thin_reach : one;
  const Mask may_flatten = ~has_four & ~cells.is_thin & (cells.bend() >= jump_bend * cells.now.depth);
  if (!any(may_flatten)) return reach;
  const Real squeeze = may_flatten ? -cells.divergence() : zero;
  const Real onset = jump_squeeze * cells.celerity * load(tables.stiffness, cells.at);
  return squeeze > onset ? reach * saturated(2. - squeeze / (onset + tiny)) : reach;
}

/// Quadrilaterals steepen at the foot and the crest of a front on a flat bed.
template <Index Faces> SHOAL_INLINE Real boost_of(const Cells<Faces> &cells, Mask has_four, Real slack) {
  if constexpr (Faces == 3) return one;
  const Slope &level = cells.level;
  const Real range = level.high - level.low;
  const Mask is_flat = abs(level.high - cells.depth.high) + abs(level.low - cells.depth.low) < flat_part * range;
  const Real excess = max(cells.bend() - 2. * slack * cells.now.depth, 0.);
  const Real boost = sharpening * excess / (range + least_front * cells.now.depth + tiny);
  return 1. + (has_four & is_flat & ~cells.is_thin ? boost : zero);
}

/// Returns the part of the slopes that steep relief leaves. A fall of the level, as in a dam break, is no relief.
template <Index Faces> SHOAL_INLINE Real part_over_relief(const Cells<Faces> &cells, Mask has_four) {
  using namespace godunov::steep_relief;
  // Over the range of the depths.
  constexpr double least_fall = 0.1;
  const Real deepest = cells.now.depth + cells.depth.high;
  if (!any(deepest > least_depth)) return one;
  const Real evenness = (cells.now.depth + cells.depth.low) / (deepest + tiny);
  const Real fall = -cells.level.low / (cells.depth.high - cells.depth.low + tiny);
  // Triangles feed them over gentle relief too. What they lose here vanishes with the cells' size.
  const Real most = has_four ? one : square(square(evenness));
  return saturated(greatest(min((evenness - least_evenness) * (1 / (full_evenness - least_evenness)), most),
                            2. - deepest * (1 / least_depth), fall * (1 / least_fall) - 1.));
}

/// Barth and Jespersen's limiter, on the level, the depth and the velocity's components along and across its axis.
template <Index Faces> SHOAL_INLINE void limit_slopes(Cells<Faces> &cells, const Sweep &sweep) {
  const Tables &tables = sweep.tables;
  const Vector &velocity = cells.now.velocity;
  if (!cells.needs_limiting) {
    cells.speed = abs(velocity.x) + abs(velocity.y);
    return;
  }
  Slope along{};
  Slope across{};
  cells.axis.to_components(cells.du, cells.dv, along.gradient, across.gradient);
#pragma GCC unroll 4
  for (Index k = 0, count = cells.count(); k < count; ++k) {
    const Vector gain = cells.axis.components(cells.velocity_gains[k]);
    along.allow(gain.x);
    across.allow(gain.y);
  }
  reach_faces(cells, tables, along, across);

  const Real slack = cells.is_thin ? zero : load(tables.slack, cells.at);
  const Vector fourth_side = cells.count() > 3 ? cells.at_slot(tables.side_x, tables.side_y, 3) : Vector{};
  const Mask has_four = abs(fourth_side.x) + abs(fourth_side.y) > 0.;
  const Real reach = reach_of(cells, tables, has_four);
  Real boost = boost_of(cells, has_four, slack);
  cells.depth.limit(reach, slack * cells.now.depth + tiny, boost);
  boost *= part_over_relief(cells, has_four);
  cells.kept_slope = cells.level.limit(reach, slack * cells.now.depth + tiny, boost);
  // Water that enters at a given level has the cell's own speed. Carried upstream on a slope, that would feed jets.
  if (has_inflow_at_level(cells, tables))
    boost *= 1. - saturated(entering_speed(cells, tables) / (inward_part * (norm(velocity) + tiny)));
  for (Slope *slope : {&along, &across}) slope->limit(reach, slack * cells.celerity + tiny, boost);
  cells.axis.from_components(along.gradient, across.gradient, cells.du, cells.dv);
  const Vector own = cells.axis.components(velocity);
  cells.speed = hypot(abs(own.x) + max(along.high, -along.low), abs(own.y) + max(across.high, -across.low));
}

/// The state half a step on, and the forces other than the pressure's.
struct Middle : State {
  Vector force;
};

/// Rain, and the terms that linearising leaves over, act on u as a drag of this rate times the depth.
SHOAL_INLINE Real dilution_of(const Tables &tables, Real rain, Real rise, double half_step) {
  const Equations &equations = tables.equations;
  const Real gained = equations.advection                           ? rain
                      : equations.finite_amplitude && half_step > 0 ? rise / half_step
                                                                    : zero;
  return gained - (tables.forcing.loses_momentum ? min(rain, 0.) : zero);
}

/// From 0 to 1, as the head that friction takes across a thin cell goes from half of its depth to all of it. The ramps
/// at its faces then give it a part of its slope, which the predictor does not see. So such a sheet keeps its velocity.
template <Index Faces> SHOAL_INLINE Real sheet_part_of(const Cells<Faces> &cells, const Tables &tables) {
  // It is so wholly once the limiter has taken a half of the slope.
  constexpr double lost_weight = 2;
  const Real depth = max(cells.now.depth, thinnest);
  const Real speed = norm(cells.now.velocity);
  const Real head = drag_at(tables.forcing, cells.at, depth).rate(speed) * speed * 2. /
                    (tables.equations.gravity * load(tables.stiffness, cells.at) + tiny);
  return cells.is_thin ? saturated(2. * head / depth - 1.) * saturated(lost_weight * (1. - cells.kept_slope)) : zero;
}

/// Hancock's predictor: h_t = rain - div(h u), and u_t = -g grad(level) - u . grad u + forces / h.
template <Index Faces> SHOAL_INLINE Middle half_step(const Cells<Faces> &cells, const Tables &tables, double step) {
  const Equations &equations = tables.equations;
  const Forcing &forcing = tables.forcing;
  const Index i = cells.at;
  const State &now = cells.now;
  const Vector &old = now.velocity;
  const double half = tables.second_order ? 0.5 * step : 0;
  const Real rain = load_or_zero(forcing.rain, i);
  Real rise = half * (rain - dot(old, cells.depth.gradient) - now.depth * cells.divergence());
  if (!forcing.curvature.empty()) rise += half * load(forcing.curvature, i) * now.depth * old.y;
  Vector acceleration = -equations.gravity * cells.level.gradient;
  if (equations.advection) acceleration = acceleration - Vector{dot(old, cells.du), dot(old, cells.dv)};
  Vector force{};
  if (!forcing.force_x.empty() || !tables.viscous_x.empty() || !forcing.rain.empty() || !equations.advection) {
    force = load_or_zero(forcing.force_x, forcing.force_y, i) + load_or_zero(tables.viscous_x, tables.viscous_y, i);
    const Real per_depth = cells.is_thin ? zero : 1. / now.depth;
    acceleration = acceleration + per_depth * (force - dilution_of(tables, rain, rise, half) * old);
  }
  // An implicit half turn makes the whole step's Coriolis force the trapezoid rule, which keeps the speed.
  const Vector pushed = old + half * acceleration;
  const Vector spun = forcing.coriolis.empty() ? pushed : turned(pushed, 0.5 * step * load(forcing.coriolis, i));
  Vector velocity = tables.second_order ? with_friction(forcing, i, max(now.depth, thinnest), old, spun, half) : old;
  if (!tables.spacing.empty() && any(cells.is_thin))
    velocity = velocity + sheet_part_of(cells, tables) * (old - velocity);
  if (equations.finite_amplitude) rise = max(rise, -now.depth);
  const Real depth = equations.finite_amplitude ? now.depth + rise : now.depth;
  if (!forcing.coriolis.empty())
    force = force - load(forcing.coriolis, i) * depth * turn_left(tables.second_order ? velocity : spun);
  return {{now.level + rise, depth, velocity}, force};
}

/// Puts the state half a step on at the faces, and starts the cell's change with its forces. Those include
/// -g h grad(level), in a form that conserves momentum on a flat bed and vanishes in a lake at rest.
template <Index Faces> SHOAL_INLINE void show_faces(Cells<Faces> &cells, const Sweep &sweep) {
  Tables &tables = sweep.tables;
  const Middle middle = half_step(cells, tables, sweep.step);
  Vector twice_pressure{};
#pragma GCC unroll 4
  for (Index k = 0, count = cells.count(); k < count; ++k) {
    const Vector offset = cells.at_slot(tables.offset_x, tables.offset_y, k);
    const Real level_rise = dot(cells.level.gradient, offset);
    const Real depth = max(middle.depth + dot(cells.depth.gradient, offset), 0.);
    const Vector velocity = middle.velocity + Vector{dot(cells.du, offset), dot(cells.dv, offset)};
    store_records(tables.slot_states, cells.first_slot - sweep.start + k * batch,
                  {middle.level + level_rise, depth, velocity.x, velocity.y});
    twice_pressure =
        twice_pressure + (depth + middle.depth) * level_rise * cells.at_slot(tables.side_x, tables.side_y, k);
  }
  const Vector impulse =
      sweep.step * (load(tables.area, cells.at) * middle.force - 0.5 * tables.equations.gravity * twice_pressure);
  store_records(tables.changes, cells.at, {zero, impulse.x, impulse.y, zero});
  const Real last_speed = norm(2. * middle.velocity - cells.now.velocity);
  store(tables.fastest, cells.at, max(cells.speed, last_speed) + 2. * cells.celerity);
}

template <Index Faces> void reconstruct(const Sweep sweep, Range cells) {
  in_stages<Cells<Faces>, find_slopes<Faces>, find_axis<Faces>, limit_slopes<Faces>, show_faces<Faces>>(cells, sweep);
}

void reconstruct(Tables &tables, Range cells, double step) {
  const Sweep sweep{tables, step, tables.first_slot[cells.begin / batch]};
  for (Range alike{cells.begin, cells.begin}; alike.begin < cells.end; alike.begin = alike.end) {
    const Index faces = slots_at(tables, alike.begin);
    while (alike.end < cells.end && slots_at(tables, alike.end) == faces) alike.end += batch;
    (faces == 4 ? reconstruct<4> : faces == 3 ? reconstruct<3> : reconstruct<0>)(sweep, alike);
  }
}

} // namespace

template <> godunov::ReconstructionKernels compiled<godunov::ReconstructionKernels, this_target>() {
  return {reconstruct};
}

} // namespace shoal::simd
