// The first sweep of a step: each cell's limited slopes, its state half a step on, and that state at its faces.

#include <shoal/schemes/godunov/kernels.h>
#include <shoal/schemes/godunov/slopes.h>

namespace shoal::simd {
namespace {

using godunov::Tables;

/// Below this part of a cell's depth, a neighbour is a film whose velocity is mostly round-off.
constexpr double film_part = 0.02;
constexpr double least_sheet = 1e3 * thinnest;
/// A sheet, unlike a shore or a pond, has no neighbour below this part of its depth.
constexpr double sheet_part = 0.3;
/// In thin water, the part of the way to a neighbour's value that a face may go.
constexpr double thin_reach_of_quadrilaterals = 0.5;
constexpr double thin_reach_of_triangles = 0.8;
/// A jump is strong where the level bends by this part of the depth, and the flow converges at this part of the waves'
/// rate.
constexpr double jump_bend = 0.02;
constexpr double jump_squeeze = 0.05;
/// The bed is flat where level and depth differ by less than this part of their range.
constexpr double flat_part = 0.01;
/// The part of the way from the central slope to superbee's, at a front that is above `least_front` of the depth.
constexpr double sharpening = 0.4;
constexpr double least_front = 0.002;

/// One cell in each lane. `Faces` is the number of slots of each, or 0 if that is known only at run time.
template <Index Faces> class Cells {
public:
  SHOAL_INLINE Cells(Tables &d, Index i)
      : d(d), i(i), first(d.first_slot[i / batch] + i % batch),
        count(Faces > 0 ? Faces : (d.first_slot[i / batch + 1] - d.first_slot[i / batch]) / batch),
        now(water_of(load_records(d.states, i))) {}

  SHOAL_INLINE void reconstruct(Index block_start, double step) {
    find_slopes();
    const Real celerity = sqrt(d.equations.gravity * (max(now.depth, 0.) + depth.high));
    const Real speed = needs_limiting(celerity) ? limit(celerity) : abs(now.velocity.x) + abs(now.velocity.y);
    const Middle middle = half_step(step);
    const Vector pressure = show_faces(middle, first - block_start);
    const Real area = load(d.area, i);
    const double half_g = 0.5 * d.equations.gravity;
    store_records(d.changes, i,
                  {zero, step * (area * middle.force.x - half_g * pressure.x),
                   step * (area * middle.force.y - half_g * pressure.y), zero});
    const Real last_speed = hypot(2. * middle.velocity.x - now.velocity.x, 2. * middle.velocity.y - now.velocity.y);
    store(d.fastest, i, max(speed, last_speed) + 2. * celerity);
  }

private:
  struct Water {
    Real level, depth;
    Vector velocity;
  };
  /// The state half a step on, and the forces other than the pressure's.
  struct Middle : Water {
    Vector force;
  };

  static SHOAL_INLINE Water water_of(const Four &record) { return {record.a, record.b, {record.c, record.d}}; }
  SHOAL_INLINE Vector at_slot(const Array<float> &x, const Array<float> &y, Index k) const {
    return {load(x, first + k * batch), load(y, first + k * batch)};
  }

  SHOAL_INLINE void find_slopes() {
    const Real per_film = 1. / (film_part * now.depth + least_sheet);
#pragma GCC unroll 4
    for (Index k = 0; k < count; ++k) {
      const Water other = water_of(gather_records(d.states, &d.neighbour[first + k * batch]));
      const Vector weight = d.second_order ? at_slot(d.weight_x, d.weight_y, k) : Vector{zero, zero};
      const Real trust = min(other.depth * per_film, 1.);
      const Vector gain{trust * (other.velocity.x - now.velocity.x), trust * (other.velocity.y - now.velocity.y)};
      level.add_neighbour(other.level - now.level, weight);
      depth.add_neighbour(other.depth - now.depth, weight);
      du = {du.x + gain.x * weight.x, du.y + gain.x * weight.y};
      dv = {dv.x + gain.y * weight.x, dv.y + gain.y * weight.y};
      velocity_gains[k] = gain;
    }
    // Where the water is thin against the steps of the bed, the faces of two cells must not pass each other, or the
    // water is trapped.
    is_thin = now.depth + depth.low <= 0.5 * abs((level.high - level.low) - (depth.high - depth.low)) + thinnest;
  }

  SHOAL_INLINE Real entering_speed() const {
    return -now.velocity.x * load(d.level_normal_x, i) - now.velocity.y * load(d.level_normal_y, i);
  }

  /// False if all the slopes are within the slack, so that limit() would leave them as they are.
  SHOAL_INLINE bool needs_limiting(Real celerity) const {
    const Real gentle = load(d.gentle_slope, i);
    const Real steepest = max(dot(level.gradient, level.gradient), dot(depth.gradient, depth.gradient));
    return any(is_thin | (steepest > gentle * gentle * now.depth * now.depth) |
               (dot(du, du) + dot(dv, dv) > gentle * gentle * celerity * celerity) |
               (max(level.high, -level.low) > 2. * load(d.slack, i) * now.depth)) ||
           (!d.level_normal_x.empty() && any(entering_speed() > 0.));
  }

  /// Finds each slope's extremes at the faces.
  SHOAL_INLINE void reach_faces(Slope &along, Slope &across) {
    std::array<Vector, most_slots> offsets; // NOLINT: filled before use
    std::array<Mask, most_slots> is_outer;  // NOLINT: the same
    Mask has_outer{};
#pragma GCC unroll 4
    for (Index k = 0; k < count; ++k) {
      const Vector weight = at_slot(d.weight_x, d.weight_y, k);
      offsets[k] = at_slot(d.offset_x, d.offset_y, k);
      has_outer |= is_outer[k] = abs(weight.x) + abs(weight.y) == 0.;
      for (Slope *slope : {&level, &depth, &along, &across}) slope->add_face(offsets[k]);
    }
    if (!any(has_outer)) return;
    // The linear function goes on beyond the boundary. A sheet's level does so as if a neighbour lay there.
    const Mask is_sheet = is_thin & (now.depth + depth.low > sheet_part * now.depth + least_sheet);
    // A plane that ran dry within the cell would show more water at the other faces than there is.
    const Mask goes_on = ~is_thin & (now.depth + depth.least > 0.);
    for (Index k = 0; k < count; ++k) {
      for (Slope *slope : {&level, &depth, &along, &across}) slope->go_on(offsets[k], is_outer[k] & goes_on);
      level.go_on({2. * offsets[k].x, 2. * offsets[k].y}, is_outer[k] & is_sheet);
    }
  }

  /// Returns the greatest speed among the neighbours.
  SHOAL_INLINE Real limit(Real celerity) {
    Axis axis;
#pragma GCC unroll 4
    for (Index k = 0; k < count; ++k) axis.add(velocity_gains[k]);
    axis.find();
    Slope along;
    Slope across;
    axis.to_components(du, dv, along.gradient, across.gradient);
#pragma GCC unroll 4
    for (Index k = 0; k < count; ++k) {
      const Vector gain = axis.components(velocity_gains[k]);
      along.allow(gain.x);
      across.allow(gain.y);
    }
    reach_faces(along, across);

    const Real slack = is_thin ? zero : load(d.slack, i);
    const Vector fourth_side = count > 3 ? at_slot(d.side_x, d.side_y, 3) : Vector{zero, zero};
    const Mask has_four = abs(fourth_side.x) + abs(fourth_side.y) > 0.;
    const Real reach = reach_of(has_four, celerity);
    Real boost = Faces == 3 ? one : boost_of(has_four, slack);
    for (Slope *slope : {&level, &depth}) slope->limit(reach, slack * now.depth + tiny, boost);
    // Water that enters at a given level has the cell's own speed. Carried upstream on a slope, that would feed jets.
    if (!d.level_normal_x.empty() && any(entering_speed() > 0.))
      boost *= 1. - min(max(4. * entering_speed() / (hypot(now.velocity.x, now.velocity.y) + tiny), 0.), 1.);
    for (Slope *slope : {&along, &across}) slope->limit(reach, slack * celerity + tiny, boost);
    axis.from_components(along.gradient, across.gradient, du, dv);
    const Vector own = axis.components(now.velocity);
    return hypot(abs(own.x) + max(along.high, -along.low), abs(own.y) + max(across.high, -across.low));
  }

  SHOAL_INLINE Real bend() const { return abs(level.high + level.low); }

  /// Triangles flatten inside a strong jump, which would otherwise rock and shed eddies.
  SHOAL_INLINE Real reach_of(Mask has_four, Real celerity) const {
    const Real reach = is_thin ? (has_four ? all(thin_reach_of_quadrilaterals) : all(thin_reach_of_triangles)) : one;
    const Real squeeze = (has_four | is_thin | (bend() < jump_bend * now.depth)) ? zero : -(du.x + dv.y);
    const Real onset = jump_squeeze * celerity * load(d.stiffness, i);
    return any(squeeze > onset) ? reach * min(max(2. - squeeze / (onset + tiny), 0.), 1.) : reach;
  }

  /// Quadrilaterals steepen at the foot and the crest of a front on a flat bed.
  SHOAL_INLINE Real boost_of(Mask has_four, Real slack) const {
    const Real range = level.high - level.low;
    const Mask is_flat = abs(level.high - depth.high) + abs(level.low - depth.low) < flat_part * range;
    const Real excess = max(bend() - 2. * slack * now.depth, 0.);
    return 1. + (has_four & is_flat & ~is_thin ? sharpening * excess / (range + least_front * now.depth + tiny) : zero);
  }

  /// Hancock's predictor: h_t = rain - div(h u), and u_t = -g grad(level) - u . grad u + forces / h.
  SHOAL_INLINE Middle half_step(double step) const {
    const Equations &equations = d.equations;
    const Forcing &forcing = d.forcing;
    const double half = d.second_order ? 0.5 * step : 0;
    const double advection = equations.advection ? 1 : 0;
    const Vector &old = now.velocity;
    const Real rain = load_or_zero(forcing.rain, i);
    Real rise = half * (rain - dot(old, depth.gradient) - now.depth * (du.x + dv.y));
    if (!forcing.curvature.empty()) rise += half * load(forcing.curvature, i) * now.depth * old.y;
    Vector acceleration{-equations.gravity * level.gradient.x - advection * dot(old, du),
                        -equations.gravity * level.gradient.y - advection * dot(old, dv)};
    Vector force{zero, zero};
    if (!forcing.force_x.empty() || !d.viscous_x.empty() || !forcing.rain.empty() || !equations.advection) {
      force = {load_or_zero(forcing.force_x, i) + load_or_zero(d.viscous_x, i),
               load_or_zero(forcing.force_y, i) + load_or_zero(d.viscous_y, i)};
      // Rain, and the terms that linearising leaves over, act on u as a drag.
      const Real dilution = (equations.advection                      ? rain
                             : equations.finite_amplitude && half > 0 ? rise / half
                                                                      : zero) -
                            (forcing.loses_momentum ? min(rain, 0.) : zero);
      const Real per_depth = is_thin ? zero : 1. / now.depth;
      acceleration = {acceleration.x + per_depth * (force.x - dilution * old.x),
                      acceleration.y + per_depth * (force.y - dilution * old.y)};
    }
    // An implicit half turn makes the whole step's Coriolis force the trapezoid rule, which keeps the speed.
    const Vector pushed{old.x + half * acceleration.x, old.y + half * acceleration.y};
    const Vector spun = forcing.coriolis.empty() ? pushed : turned(pushed, 0.5 * step * load(forcing.coriolis, i));
    const Vector velocity =
        d.second_order ? with_friction(d.friction, forcing.friction, i, max(now.depth, thinnest), old, spun, half)
                       : old;
    if (equations.finite_amplitude) rise = max(rise, -now.depth);
    const Real middle_depth = equations.finite_amplitude ? now.depth + rise : now.depth;
    if (!forcing.coriolis.empty()) {
      const Vector turning = d.second_order ? velocity : spun;
      const Real turn = load(forcing.coriolis, i) * middle_depth;
      force = {force.x + turn * turning.y, force.y - turn * turning.x};
    }
    return {{now.level + rise, middle_depth, velocity}, force};
  }

  /// Returns 2 h grad(level) over the cell, in a form that conserves momentum on a flat bed and vanishes in a lake at
  /// rest.
  SHOAL_INLINE Vector show_faces(const Water &middle, Index first_state) {
    Vector pressure{zero, zero};
#pragma GCC unroll 4
    for (Index k = 0; k < count; ++k) {
      const Vector offset = at_slot(d.offset_x, d.offset_y, k);
      const Real level_rise = dot(level.gradient, offset);
      const Real face_depth = max(middle.depth + dot(depth.gradient, offset), 0.);
      store_records(d.slot_states, first_state + k * batch,
                    {middle.level + level_rise, face_depth, middle.velocity.x + dot(du, offset),
                     middle.velocity.y + dot(dv, offset)});
      const Real push = (face_depth + middle.depth) * level_rise;
      const Vector side = at_slot(d.side_x, d.side_y, k);
      pressure = {pressure.x + push * side.x, pressure.y + push * side.y};
    }
    return pressure;
  }

  static constexpr Index most_slots = Faces > 0 ? Faces : 8;
  Tables &d;
  const Index i, first, count;
  const Water now;
  Slope level, depth;
  /// The gradients of the velocity's components.
  Vector du{zero, zero}, dv{zero, zero};
  std::array<Vector, most_slots> velocity_gains{};
  Mask is_thin{};
};

void reconstruct(Tables &d, Range range, double step) {
  const Index block_start = d.first_slot[range.begin / batch];
  for (Index i = range.begin; i < range.end; i += lanes) {
    const Index faces = (d.first_slot[i / batch + 1] - d.first_slot[i / batch]) / batch;
    if (faces == 4) Cells<4>(d, i).reconstruct(block_start, step);
    else if (faces == 3) Cells<3>(d, i).reconstruct(block_start, step);
    else Cells<0>(d, i).reconstruct(block_start, step);
  }
}

} // namespace

template <> godunov::ReconstructionKernels compiled<godunov::ReconstructionKernels, this_target>() {
  return {reconstruct};
}

} // namespace shoal::simd
