// The later sweeps of a step: the Riemann problems at the faces, and the cells' new states.

#include "schemes/godunov/kernels.h"
#include "schemes/godunov/slopes.h"

namespace shoal::simd {
namespace {

using godunov::Outcome;
using godunov::Tables;

/// Shear is damped at most as by a viscosity of this part of the flow's speeds.
constexpr double greatest_mixing = 0.25;
/// A step of the bed becomes a ramp from the first of these parts of the depth on, and wholly so from the second.
constexpr double least_ramp = 0.02, full_ramp = 0.04;
/// A ramp may fall by this many times the head that friction takes from cell to cell, so that the flow can gain speed.
constexpr double ramp_per_head = 2;

/// One face in each lane, with the water on its left and right.
struct Face {
  Index at;
  /// The depths over the higher bed, and the velocities across the face and along it.
  Real hl, hr, ul, ur, vl, vr;
  Real level_jump;
  /// The force of the ramp on each side, along the normal.
  Real ramp_force;
  NormalFlux flux;
};

/// The sides' beds do not meet exactly, and to a sheet that is thinner than their step, it would be a weir or a dam.
/// This is the part of the fall from left to right that counts as a ramp instead, as far as friction holds the water
/// on it. In a lake at rest it is 0.
SHOAL_INLINE Real ramp_fall(const Tables &tables, Index f, const State &left, const State &right) {
  const Real fall = left.level - right.level;
  const Real step = fall - (left.depth - right.depth);
  const Real shared = fall * step > 0. ? min(abs(fall), abs(step)) : zero;
  const Real depth = fall > 0. ? left.depth : right.depth;
  if (!any((shared > least_ramp * depth) & (depth > thinnest))) return zero;
  const Real speed = norm(select(fall > 0., left.velocity, right.velocity));
  const Real head = load(tables.spacing, f) * speed * (1 / tables.equations.gravity) *
                    friction_at(tables.forcing.law, tables.face_friction, f, max(depth, thinnest)).rate(speed);
  const Real part = saturated((shared / max(depth, thinnest) - least_ramp) * (1 / (full_ramp - least_ramp)));
  const Real size = depth > thinnest ? part * min(shared, ramp_per_head * head) : zero;
  return fall > 0. ? size : -size;
}

/// Audusse's hydrostatic reconstruction, in the frame of the face.
SHOAL_INLINE bool read_sides(Face &face, Tables &tables, const double & /*step*/) {
  const auto left = named<State>(gather_records(tables.slot_states, &tables.face_slots[0][face.at]));
  auto right = named<State>(gather_records(tables.slot_states, &tables.face_slots[1][face.at]));
  const Real ramp = tables.spacing.empty() ? zero : ramp_fall(tables, face.at, left, right);
  right.level += ramp;
  face.ramp_force = 0.5 * tables.equations.gravity * min(left.depth, right.depth) * ramp;
  const Vector normal = load(tables.normal_x, tables.normal_y, face.at);
  const Real sill = max(left.level - left.depth, right.level - right.depth);
  const bool finite = tables.equations.finite_amplitude;
  face.hl = finite ? min(max(left.level - sill, 0.), left.depth) : left.depth;
  face.hr = finite ? min(max(right.level - sill, 0.), right.depth) : right.depth;
  face.ul = dot(normal, left.velocity);
  face.ur = dot(normal, right.velocity);
  face.vl = cross(normal, left.velocity);
  face.vr = cross(normal, right.velocity);
  face.level_jump = finite ? face.hr - face.hl : right.level - left.level;
  return true;
}

/// Without advection, two waves at the speeds -c and c.
SHOAL_INLINE NormalFlux acoustic_flux(double gravity, const Face &face) {
  const Real c2 = 0.5 * gravity * (face.hl + face.hr);
  const Real c = sqrt(c2);
  const Real left = 0.5 * (c2 * face.level_jump - c * (face.hr * face.ur - face.hl * face.ul));
  return {0.5 * (face.hl * face.ul + face.hr * face.ur - c * face.level_jump), left, left - c2 * face.level_jump};
}

SHOAL_INLINE void solve_riemann(Face &face, Tables &tables, const double & /*step*/) {
  const Equations &equations = tables.equations;
  face.flux = equations.advection ? roe_flux(equations.gravity, face.hl, face.ul, face.hr, face.ur)
                                  : acoustic_flux(equations.gravity, face);
}

/// The flux of the momentum along the face: upwind, and damped where the states jump. Roe's solver does not damp
/// shear, and a standing jump would break into jets.
SHOAL_INLINE Real shear_flux(const Face &face) {
  const Real depth = min(face.hl, face.hr);
  const Real across = abs(face.ul) + abs(face.ur);
  const Real mixing = min(abs(face.hr - face.hl) * across + depth * (abs(face.ur - face.ul) + abs(face.vr - face.vl)),
                          greatest_mixing * depth * (across + abs(face.vl) + abs(face.vr)));
  return face.flux.volume * (face.flux.volume > 0. ? face.vl : face.vr) - 0.5 * mixing * (face.vr - face.vl);
}

/// Moves dt length flux from the left cell's change to the right one's.
SHOAL_INLINE void hand_over(Face &face, Tables &tables, const double &step) {
  const Index f = face.at;
  const Vector normal = load(tables.normal_x, tables.normal_y, f);
  const Real scale = step * load(tables.length, f);
  const Real volume = scale * face.flux.volume;
  const Vector along = (tables.equations.advection ? scale * shear_flux(face) : zero) * turn_left(normal);
  const Vector lost = scale * (face.flux.left - face.ramp_force) * normal + along;
  const Vector gained = scale * (face.flux.right + face.ramp_force) * normal + along;
  store(tables.volume, f, volume);
  scatter_add_records(tables.changes, &tables.face_cells[0][f], {-volume, -lost.x, -lost.y, max(volume, 0.)});
  scatter_add_records(tables.changes, &tables.face_cells[1][f], {volume, gained.x, gained.y, max(-volume, 0.)});
}

void cross_faces(Tables &tables, Range faces, double step) {
  in_stages<Face, read_sides, solve_riemann, hand_over>(faces, tables, step);
}

void find_overdrawn(const Tables &tables, Range cells, std::vector<Index> &found) {
  constexpr double round_off = 1e-14;
  for (Index i = cells.begin; i < cells.end; i += lanes) {
    const Real area = load(tables.area, i);
    const Real drained = named<Change>(load_records(tables.changes, i)).drained;
    for_lanes(bits((drained > (1 + round_off) * area * load(tables.depth, i)) & (area > 0.)),
              [&](Index lane) { found.push_back(i + lane); });
  }
}

SHOAL_INLINE Real flow_depth(const Tables &tables, Index i, Real depth) {
  return tables.equations.finite_amplitude ? depth
                                           : max(tables.equations.still_level - tables.datum - load(tables.bed, i), 0.);
}

/// Fills in the states, and returns the rates (c + |u|) perimeter / (2 area).
SHOAL_INLINE Real show_batch(Tables &tables, Index i) {
  const Real depth = load(tables.depth, i);
  const Vector discharge = load(tables.discharge_x, tables.discharge_y, i);
  const Real flow = flow_depth(tables, i, depth);
  const Vector velocity = inverse_depth(flow) * discharge;
  const Real level = depth + load(tables.bed, i) + load_or_zero(tables.forcing.head, i);
  store_records(tables.states, i, {level, flow, velocity.x, velocity.y});
  return load(tables.stiffness, i) * (sqrt(tables.equations.gravity * flow) + norm(velocity)) +
         nan_unless_finite(depth + discharge.x + discharge.y);
}

double show(Tables &tables, Range cells) {
  Greatest rate;
  for (Index i = cells.begin; i < cells.end; i += lanes) rate.add(show_batch(tables, i));
  return rate.value();
}

/// One cell in each lane, on its way from the start of a step to the end.
struct Update {
  SHOAL_INLINE Update(const Tables &tables, Index i)
      : i(i), area(load(tables.area, i)), change(named<Change>(load_records(tables.changes, i))),
        old_depth(load(tables.depth, i)), old_discharge(load(tables.discharge_x, tables.discharge_y, i)),
        depth(old_depth + inverse_or_zero(area) * change.volume),
        discharge(old_discharge + inverse_or_zero(area) * change.momentum) {
    if (tables.equations.finite_amplitude) depth = max(zero, depth);
  }

  /// Returns the volume.
  SHOAL_INLINE Real add_rain(const Tables &tables, double step) {
    const Forcing &forcing = tables.forcing;
    const Real rain = area > 0. ? rain_onto(tables.equations, depth, step * load(forcing.rain, i)) : zero;
    if (forcing.loses_momentum) discharge = (1. + min(rain, 0.) / (depth + tiny)) * discharge;
    depth += rain;
    return area * rain;
  }

  SHOAL_INLINE void add_friction(const Tables &tables, double step) {
    const Real middle = max(flow_depth(tables, i, 0.5 * (old_depth + depth)), thinnest);
    const Real per_middle = 1. / middle;
    discharge =
        middle * with_friction(tables.forcing, i, middle, per_middle * old_discharge, per_middle * discharge, step);
  }

  /// A cell that drains is left with the difference of two large momenta, over next to no depth.
  SHOAL_INLINE void limit_speed(const Tables &tables, double step) {
    const double gravity = tables.equations.gravity;
    const Real flow = flow_depth(tables, i, depth);
    Real keep = speed_limiter(discharge, flow, load(tables.fastest, i));
    if (tables.equations.finite_amplitude &&
        any(dot(old_discharge, old_discharge) > gravity * old_depth * old_depth * old_depth)) {
      const Real above_critical = norm(old_discharge) - old_depth * sqrt(gravity * old_depth);
      keep *= kept_if_trapped(2. * change.drained + change.volume,
                              0.5 * step * area * load(tables.stiffness, i) * above_critical);
    }
    discharge = (is_round_off(discharge, flow, gravity) ? zero : keep) * discharge;
  }

  /// Dawson and Chippada's drying rule. Returns the volume that it creates.
  SHOAL_INLINE Real fill_up(double cut_off) {
    const Mask is_filled = (depth <= cut_off) & (area > 0.);
    const Real created = is_filled ? area * (cut_off - depth) : zero;
    discharge = select(is_filled, Vector{}, discharge);
    depth = is_filled ? all(cut_off) : depth;
    return created;
  }

  SHOAL_INLINE Mask is_stirred() const {
    const Real motion = abs(change.volume) + abs(change.momentum.x) + abs(change.momentum.y) + change.drained +
                        abs(old_discharge.x) + abs(old_discharge.y) + abs(depth - old_depth);
    return (motion != 0.) & (area > 0.);
  }

  Index i;
  Real area;
  Change change;
  Real old_depth;
  Vector old_discharge;
  Real depth;
  Vector discharge;
};

Outcome update(Tables &tables, Range cells, double step) {
  Real lowest = all(infinity);
  Real rained = zero;
  Real created = zero;
  bool is_stirred = false;
  for (Index i = cells.begin; i < cells.end; i += lanes) {
    Update cell(tables, i);
    if (!tables.forcing.rain.empty()) rained += cell.add_rain(tables, step);
    if (tables.forcing.has_drag) cell.add_friction(tables, step);
    cell.limit_speed(tables, step);
    if (tables.cut_off > 0) created += cell.fill_up(tables.cut_off);
    is_stirred = any(cell.is_stirred()) || (i % batch != 0 && is_stirred);
    tables.is_stirred[i / batch] = is_stirred ? 1 : 0;
    store(tables.depth, i, cell.depth);
    store(tables.discharge_x, tables.discharge_y, i, cell.discharge);
    lowest = min(lowest, cell.area > 0. ? cell.depth : lowest);
  }
  return {show(tables, cells), min_of(lowest), sum_of(rained), sum_of(created)};
}

} // namespace

template <> godunov::Kernels compiled<godunov::Kernels, this_target>() {
  return {cross_faces, find_overdrawn, update, show};
}

} // namespace shoal::simd
