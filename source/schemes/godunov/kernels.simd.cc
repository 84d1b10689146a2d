#include <shoal/explicit/kernel_parts.h>
#include <shoal/schemes/godunov/kernels.h>

namespace shoal::simd {
namespace {

using godunov::Outcome;
using godunov::Tables;

/// One variable of a batch of cells: its least-squares gradient, limited as Barth and Jespersen do.
struct Slope {
  Vector gradient{zero, zero};
  Real low = zero, high = zero;
  Real least = zero, most = zero;

  SHOAL_INLINE void add_neighbour(Real rise, const Vector &weight) {
    gradient = {gradient.x + rise * weight.x, gradient.y + rise * weight.y};
    low = min(low, rise);
    high = max(high, rise);
  }
  /// A `free` face is on the boundary, beyond which the linear function goes on.
  SHOAL_INLINE void add_face(const Vector &offset, bool has_free, Mask free) {
    const Real rise = dot(gradient, offset);
    if (has_free) {
      low = free ? min(low, rise) : low;
      high = free ? max(high, rise) : high;
    }
    least = min(least, rise);
    most = max(most, rise);
  }
  /// As if a neighbour on the same plane lay beyond this face.
  SHOAL_INLINE void go_on(const Vector &offset, Mask where) {
    const Real rise = where ? 2. * dot(gradient, offset) : zero;
    low = min(low, rise);
    high = max(high, rise);
  }
  /// Faces may go the part `reach` of the way to the neighbours' extremes, and `slack` beyond. The gradient grows by
  /// `boost` at most.
  SHOAL_INLINE void limit(Real reach, Real slack, Real boost) {
    const Real up = most + tiny;
    const Real down = tiny - least;
    const Real factor = min(min((reach * high + slack) * down, (slack - reach * low) * up) / (up * down), boost);
    gradient = {factor * gradient.x, factor * gradient.y};
  }
};

/// The principal axis of the differences of velocity round a cell. Components along and across it are limited apart,
/// which unlike those in x and y turn with the problem.
struct Axis {
  Real difference = zero, product = zero;
  Vector unit{one, zero};

  SHOAL_INLINE void add(const Vector &rise) {
    difference += rise.x * rise.x - rise.y * rise.y;
    product += 2. * rise.x * rise.y;
  }
  SHOAL_INLINE void find() {
    const Real longer = hypot(difference, product) + abs(difference) + tiny;
    const Real scale = 1. / hypot(longer, product);
    unit = {scale * (difference < 0. ? product : longer), scale * (difference < 0. ? longer : product)};
  }
  SHOAL_INLINE Vector components(const Vector &a) const { return {dot(a, unit), unit.x * a.y - unit.y * a.x}; }
  /// The gradients of the x and y components, from those of the components along and across.
  SHOAL_INLINE std::array<Vector, 2> gradients(const Vector &along, const Vector &across) const {
    return {Vector{unit.x * along.x - unit.y * across.x, unit.x * along.y - unit.y * across.y},
            Vector{unit.y * along.x + unit.x * across.x, unit.y * along.y + unit.x * across.y}};
  }
};

/// `Faces` is the number of slots of each cell, or 0 if that is known only at run time.
template <Index Faces> SHOAL_INLINE void reconstruct_batch(Tables &d, Index i, Index block_start, double step) {
  const Index first = d.first_slot[i / batch] + i % batch;
  const Index end = Faces > 0 ? first + Faces * batch : d.first_slot[i / batch + 1];
  const double g = d.equations.gravity;
  const Four now = load_records(d.states, i);
  const Real per_film = 1. / (0.02 * now.b + 1e3 * thinnest);
  const auto weight_at = [&](Index slot) __attribute__((always_inline)) {
    return d.second_order ? Vector{load(d.weight_x, slot), load(d.weight_y, slot)} : Vector{zero, zero};
  };
  Slope level;
  Slope depth;
  Slope along;
  Slope across;
  Axis axis;
  std::array<Vector, (Faces > 0 ? Faces : 8)> rises; // NOLINT: filled before use
#pragma GCC unroll 4
  for (Index slot = first; slot < end; slot += batch) {
    const Four other = gather_records(d.states, &d.neighbour[slot]);
    const Vector weight = weight_at(slot);
    // The velocity of a much thinner film is mostly round-off.
    const Real trust = min(other.b * per_film, 1.);
    level.add_neighbour(other.a - now.a, weight);
    depth.add_neighbour(other.b - now.b, weight);
    axis.add(rises[(slot - first) / batch] = {trust * (other.c - now.c), trust * (other.d - now.d)});
  }
  axis.find();
#pragma GCC unroll 4
  for (Index slot = first; slot < end; slot += batch) {
    const Vector rise = axis.components(rises[(slot - first) / batch]);
    along.add_neighbour(rise.x, weight_at(slot));
    across.add_neighbour(rise.y, weight_at(slot));
  }
  // Where the water is thin against the steps of the bed, the faces of two cells must not pass each other, or the water
  // is trapped.
  const Mask thin = now.b + depth.low <= 0.5 * abs((level.high - level.low) - (depth.high - depth.low)) + thinnest;
  // A sheet, unlike a shore or a pond, has neighbours about as deep as itself, and slopes on to the boundary.
  const Mask is_sheet = thin & (now.b + depth.low > 0.3 * now.b + 1e3 * thinnest);
#pragma GCC unroll 4
  for (Index slot = first; slot < end; slot += batch) {
    const Mask is_outer = (load(d.weight_x, slot) == 0.) & (load(d.weight_y, slot) == 0.);
    const Mask free = ~thin & is_outer;
    const Vector offset{load(d.offset_x, slot), load(d.offset_y, slot)};
    for (Slope *slope : {&level, &depth, &along, &across}) slope->add_face(offset, any(free), free);
    if (any(is_sheet & is_outer)) level.go_on(offset, is_sheet & is_outer);
  }
  const Real celerity = sqrt(g * (max(now.b, 0.) + depth.high));

  const Real slack = thin ? zero : load(d.slack, i);
  // At the foot and the crest of a front on a flat bed, quadrilaterals go a part of the way from the central slope to
  // superbee's.

  const Real bend = abs(level.high + level.low);
  Real boost = one;
  const Mask has_four =
      (end > first + 3 * batch ? abs(load(d.side_x, first + 3 * batch)) + abs(load(d.side_y, first + 3 * batch))
                               : zero) > 0.;
  Real reach = thin ? (has_four ? all(0.5) : all(0.8)) : one;
  // Triangles flatten inside a strong jump, which would otherwise rock and shed eddies.
  const Real squeeze = (has_four | thin | (bend < 0.02 * now.b))
                           ? zero
                           : -(axis.components(along.gradient).x + axis.components(across.gradient).y);
  if (const Real onset = 0.05 * celerity * load(d.stiffness, i); any(squeeze > onset))
    reach *= min(max(2. - squeeze / (onset + tiny), 0.), 1.);
  if constexpr (Faces != 3) {
    const Mask is_flat = abs(level.high - depth.high) + abs(level.low - depth.low) < 0.01 * (level.high - level.low);
    boost += has_four & is_flat & ~thin
                 ? 0.4 * max(bend - 2. * slack * now.b, 0.) / (level.high - level.low + 0.002 * now.b + tiny)
                 : zero;
  }
  for (Slope *slope : {&level, &depth}) slope->limit(reach, slack * now.b + tiny, boost);
  // Water that enters at a given level has the cell's own speed. Carried upstream on a slope, that would feed jets.
  if (!d.level_normal_x.empty()) {
    const Real entering = -now.c * load(d.level_normal_x, i) - now.d * load(d.level_normal_y, i);
    if (any(entering > 0.)) boost *= 1. - min(max(4. * entering / (hypot(now.c, now.d) + tiny), 0.), 1.);
  }
  for (Slope *slope : {&along, &across}) slope->limit(reach, slack * celerity + tiny, boost);
  const auto [du, dv] = axis.gradients(along.gradient, across.gradient);

  const double half = d.second_order ? 0.5 * step : 0;
  const double advection = d.equations.advection ? 1 : 0;
  const Vector old{now.c, now.d};
  const Real rain = load_or_zero(d.forcing.rain, i);
  Real rise = half * (rain - dot(old, depth.gradient) - now.b * (du.x + dv.y));
  if (!d.forcing.curvature.empty()) rise += half * load(d.forcing.curvature, i) * now.b * now.d;
  Vector acceleration{-g * level.gradient.x - advection * dot(old, du),
                      -g * level.gradient.y - advection * dot(old, dv)};
  const Real turn = load_or_zero(d.forcing.coriolis, i);
  const Vector force{load_or_zero(d.forcing.force_x, i) + load_or_zero(d.viscous_x, i),
                     load_or_zero(d.forcing.force_y, i) + load_or_zero(d.viscous_y, i)};
  if (!d.forcing.force_x.empty() || !d.viscous_x.empty() || !d.forcing.rain.empty() || !d.equations.advection) {
    // Rain, and the terms that linearising leaves over, act on u as a drag.
    const Real dilution = (d.equations.advection                      ? rain
                           : d.equations.finite_amplitude && half > 0 ? rise / half
                                                                      : zero) -
                          (d.forcing.loses_momentum ? min(rain, 0.) : zero);
    const Real per_depth = thin ? zero : 1. / now.b;
    acceleration = {acceleration.x + per_depth * (force.x - dilution * old.x),
                    acceleration.y + per_depth * (force.y - dilution * old.y)};
  }
  // An implicit half turn makes the whole step's Coriolis force the trapezoid rule, which keeps the speed.
  const Vector pushed{old.x + half * acceleration.x, old.y + half * acceleration.y};
  const Vector spun = d.forcing.coriolis.empty() ? pushed : turned(pushed, 0.5 * step * turn);
  const Vector middle =
      d.second_order ? with_friction(d.friction, d.forcing.friction, i, max(now.b, thinnest), old, spun, half) : old;
  const Vector turning = d.second_order ? middle : spun;
  if (d.equations.finite_amplitude) rise = max(rise, -now.b);
  const Real middle_depth = d.equations.finite_amplitude ? now.b + rise : now.b;

  // g h grad(level) over the cell, in a form that conserves momentum on a flat bed and vanishes in a lake at rest.
  Vector pressure{zero, zero};
#pragma GCC unroll 4
  for (Index slot = first; slot < end; slot += batch) {
    const Vector offset{load(d.offset_x, slot), load(d.offset_y, slot)};
    const Real level_rise = dot(level.gradient, offset);
    const Real face_depth = max(middle_depth + dot(depth.gradient, offset), 0.);
    store_records(d.slot_states, slot - block_start,
                  {now.a + rise + level_rise, face_depth, middle.x + dot(du, offset), middle.y + dot(dv, offset)});
    const Real push = (face_depth + middle_depth) * level_rise;
    pressure = {pressure.x + push * load(d.side_x, slot), pressure.y + push * load(d.side_y, slot)};
  }
  const Real area = load(d.area, i);
  store_records(d.changes, i,
                {zero, step * (area * (force.x + turn * middle_depth * turning.y) - 0.5 * g * pressure.x),
                 step * (area * (force.y - turn * middle_depth * turning.x) - 0.5 * g * pressure.y), zero});
  const Vector own = axis.components(old);
  const Real speed = hypot(abs(own.x) + max(along.high, -along.low), abs(own.y) + max(across.high, -across.low));
  store(d.fastest, i, max(speed, hypot(2. * middle.x - old.x, 2. * middle.y - old.y)) + 2. * celerity);
}

void reconstruct(Tables &d, Range range, double step) {
  const Index block_start = d.first_slot[range.begin / batch];
  for (Index i = range.begin; i < range.end; i += lanes) {
    const Index faces = (d.first_slot[i / batch + 1] - d.first_slot[i / batch]) / batch;
    if (faces == 4) reconstruct_batch<4>(d, i, block_start, step);
    else if (faces == 3) reconstruct_batch<3>(d, i, block_start, step);
    else reconstruct_batch<0>(d, i, block_start, step);
  }
}

/// Without advection, two waves at the speeds -c and c. `jump` is that of the level.
SHOAL_INLINE NormalFlux acoustic_flux(double gravity, Real hl, Real ul, Real hr, Real ur, Real jump) {
  const Real c2 = 0.5 * gravity * (hl + hr);
  const Real c = sqrt(c2);
  const Real left = 0.5 * (c2 * jump - c * (hr * ur - hl * ul));
  return {0.5 * (hl * ul + hr * ur - c * jump), left, left - c2 * jump};
}

void cross_faces(Tables &d, Range range, double step) {
  const Equations equations = d.equations;
  for (Index f = range.begin; f < range.end; f += lanes) {
    const Four l = gather_records(d.slot_states, &d.face_slots[0][f]);
    const Four r = gather_records(d.slot_states, &d.face_slots[1][f]);
    const Vector n{load(d.normal_x, f), load(d.normal_y, f)};
    const Real sill = max(l.a - l.b, r.a - r.b);
    const Real hl = equations.finite_amplitude ? min(max(l.a - sill, 0.), l.b) : l.b;
    const Real hr = equations.finite_amplitude ? min(max(r.a - sill, 0.), r.b) : r.b;
    const Real ul = l.c * n.x + l.d * n.y;
    const Real ur = r.c * n.x + r.d * n.y;
    const NormalFlux flux = equations.advection ? roe_flux(equations.gravity, hl, ul, hr, ur)
                                                : acoustic_flux(equations.gravity, hl, ul, hr, ur,
                                                                equations.finite_amplitude ? hr - hl : r.a - l.a);

    const Real scale = step * load(d.length, f);
    const Real volume = scale * flux.volume;
    // Roe's solver does not damp shear, and a standing jump would break into jets. So shear is damped where the states
    // jump.
    const Real vl = l.d * n.x - l.c * n.y;
    const Real vr = r.d * n.x - r.c * n.y;
    const Real mixing = min(abs(hr - hl) * (abs(ul) + abs(ur)) + min(hl, hr) * (abs(ur - ul) + abs(vr - vl)),
                            0.25 * min(hl, hr) * (abs(ul) + abs(ur) + abs(vl) + abs(vr)));
    const Real along = equations.advection ? volume * (volume > 0. ? vl : vr) - 0.5 * scale * mixing * (vr - vl) : zero;
    store(d.volume, f, volume);
    scatter_add_records(
        d.changes, &d.face_cells[0][f],
        {-volume, along * n.y - scale * flux.left * n.x, -along * n.x - scale * flux.left * n.y, max(volume, 0.)});
    scatter_add_records(
        d.changes, &d.face_cells[1][f],
        {volume, scale * flux.right * n.x - along * n.y, scale * flux.right * n.y + along * n.x, max(-volume, 0.)});
  }
}

void find_overdrawn(const Tables &d, Range range, std::vector<Index> &found) {
  for (Index i = range.begin; i < range.end; i += lanes) {
    const Real area = load(d.area, i);
    for_lanes(bits((load_records(d.changes, i).d > (1 + 1e-14) * area * load(d.depth, i)) & (area > 0.)),
              [&](Index lane) { found.push_back(i + lane); });
  }
}

SHOAL_INLINE Real flow_depth(const Tables &d, Index i, Real depth) {
  return d.equations.finite_amplitude ? depth : max(d.equations.still_level - d.datum - load(d.bed, i), 0.);
}

SHOAL_INLINE Real show_batch(Tables &d, Index i, Real depth, const Vector &discharge) {
  const Real flow = flow_depth(d, i, depth);
  const Real per_depth = inverse_depth(flow);
  const Vector velocity{per_depth * discharge.x, per_depth * discharge.y};
  store_records(d.states, i, {depth + load(d.bed, i) + load_or_zero(d.forcing.head, i), flow, velocity.x, velocity.y});
  return load(d.stiffness, i) * (sqrt(d.equations.gravity * flow) + hypot(velocity.x, velocity.y)) +
         0. * (depth + discharge.x + discharge.y);
}

Outcome update(Tables &d, Range range, double step) {
  Greatest rate;
  Real lowest = all(infinity);
  Real rained = zero;
  Real created = zero;
  for (Index i = range.begin; i < range.end; i += lanes) {
    const Real area = load(d.area, i);
    const Real per_area = area > 0. ? 1. / area : zero;
    const Four change = load_records(d.changes, i);
    const Real before = load(d.depth, i);
    Real depth = before + per_area * change.a;
    if (d.equations.finite_amplitude) depth = max(zero, depth);
    Real remaining = one;
    if (!d.forcing.rain.empty()) {
      const Real rain = area > 0. ? max(-depth, step * load(d.forcing.rain, i)) : zero;
      if (d.forcing.loses_momentum) remaining += min(rain, 0.) / (depth + tiny);
      depth += rain;
      rained += area * rain;
    }
    const Vector old{load(d.discharge_x, i), load(d.discharge_y, i)};
    Vector discharge{old.x + per_area * change.b, old.y + per_area * change.c};
    discharge = {remaining * discharge.x, remaining * discharge.y};
    const Real flow = flow_depth(d, i, depth);
    if (!d.forcing.friction.empty()) {
      const Real middle = max(flow_depth(d, i, 0.5 * (before + depth)), thinnest);
      const Real per_middle = 1. / middle;
      const Vector slowed =
          with_friction(d.friction, d.forcing.friction, i, middle, {per_middle * old.x, per_middle * old.y},
                        {per_middle * discharge.x, per_middle * discharge.y}, step);
      discharge = {middle * slowed.x, middle * slowed.y};
    }
    // A cell that drains is left with the difference of two large momenta, over next to no depth.
    Real keep = speed_limiter(discharge, flow, load(d.fastest, i));
    if (any(dot(old, old) > d.equations.gravity * before * before * before) && d.equations.finite_amplitude)
      keep *= kept_if_trapped(2. * change.d + change.a,
                              0.5 * step * area * load(d.stiffness, i) *
                                  (hypot(old.x, old.y) - before * sqrt(d.equations.gravity * before)));
    if (d.cut_off > 0) {
      const Mask filled = (depth <= d.cut_off) & (area > 0.);
      created += filled ? area * (d.cut_off - depth) : zero;
      keep = filled ? zero : keep;
      depth = filled ? all(d.cut_off) : depth;
    }
    discharge = {keep * discharge.x, keep * discharge.y};
    store(d.depth, i, depth);
    store(d.discharge_x, i, discharge.x);
    store(d.discharge_y, i, discharge.y);
    lowest = min(lowest, area > 0. ? depth : lowest);
    rate.add(show_batch(d, i, depth, discharge));
  }
  return {rate.value(), min_of(lowest), sum_of(rained), sum_of(created)};
}

double show(Tables &d, Range range) {
  Greatest rate;
  for (Index i = range.begin; i < range.end; i += lanes)
    rate.add(show_batch(d, i, load(d.depth, i), {load(d.discharge_x, i), load(d.discharge_y, i)}));
  return rate.value();
}

} // namespace

template <> godunov::Kernels compiled<godunov::Kernels, this_target>() {
  return {reconstruct, cross_faces, find_overdrawn, update, show};
}

} // namespace shoal::simd
