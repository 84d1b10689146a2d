// The last sweeps of a step: the triangles finish P and move water with it, and the nodes take their new levels.

#include "schemes/gwce/flux/lanes.h"

namespace shoal::simd {
namespace {

/// No step takes a node more than this part of the way to its neighbours' level, so it does not overshoot even with
/// consistent mass.
constexpr double levelling = 0.25;
/// Water runs off a node until this part of the dry depth is left.
constexpr double last_film = 0.1;

/// What one triangle of each lane moves in a step.
struct Moved {
  Index at;
  /// The nodes' means of U and of the forces that P has not had yet.
  Drive drive;
  /// The volumes that nodes 1 and 2 gain.
  Vector gains;
};

/// A triangle's nodes, with their velocities at the middle of the step.
SHOAL_INLINE std::array<Surface, 3> moving_corners(const FluxTables &tables, const TriangleBatch &cell) {
  std::array nodes = cell.corners_as<Surface>(tables.surface);
  const std::array u = cell.corner_values(tables.u);
  const std::array v = cell.corner_values(tables.v);
  for (Index k = 0; k < 3; ++k) nodes[k].velocity = {u[k], v[k]};
  return nodes;
}

/// The volume that runs from a to b along an edge of a triangle with a dry node. Where the upper level stands h above
/// the higher bed, and d above that bed or the lower level, that is sqrt(area) / 2 * h * sqrt(g d), or what the upper
/// node's velocity carries through the side between the two if that is more. `side` is that side's normal, from a to b.
SHOAL_INLINE Real downhill(const FluxTables &tables, const Surface &a, const Surface &b, const Vector &side,
                           Real weight, Real film, double step) {
  const Real sill = max(a.level - a.depth, b.level - b.depth);
  const Real upper = max(a.level, b.level);
  const Real height = max(upper - sill - film, 0.);
  const Real drop = max(upper - max(sill, min(a.level, b.level)), 0.);
  const Real fallen =
      min(0.5 * step * height * sqrt(3. * weight * tables.equations.gravity * drop), levelling * weight * drop);
  const Real carried = step * min(height, drop) * (a.level > b.level ? dot(a.velocity, side) : -dot(b.velocity, side));
  const Real volume = max(fallen, tables.equations.advection ? carried : zero);
  return a.level > b.level ? volume : -volume;
}

/// Beside a bank, the mean discharge would move water that the nodes on the bank do not have, or lift it for nothing.
/// There each node passes its own water along the edges, through the sides of its Voronoi cell and over the higher bed.
/// Given the volumes that nodes 1 and 2 would gain, this returns those that they do.
SHOAL_INLINE Vector beside_banks(const FluxTables &tables, const TriangleBatch &cell, Index t, const Vector &gains,
                                 double step) {
  const std::array nodes = moving_corners(tables, cell);
  const Real part = stepped_water(nodes, load(tables.dry_depth, t)).bank_part();
  if (!any(part > 0.)) return gains;
  const Real per_determinant = 1. / (cross(cell.d1, cell.d2) + tiny);
  const auto along = [&](Index from, Index to) __attribute__((always_inline)) {
    const Surface &a = nodes[from];
    const Surface &b = nodes[to];
    const Vector edge = -per_determinant * turn_left(cell.shape_gradient((from + 2) % 3));
    const Real sill = max(a.level - a.depth, b.level - b.depth);
    // A node that a wall holds still drains with the velocity between the two.
    const Real shared = 0.5 * dot(a.velocity + b.velocity, edge);
    return step * cell.area() * max(-dot(cell.shape_gradient(from), cell.shape_gradient(to)), 0.) *
           (max(a.level - sill, 0.) * greatest(dot(a.velocity, edge), shared, zero) +
            max(b.level - sill, 0.) * least(dot(b.velocity, edge), shared, zero));
  };
  const Real across = along(1, 2);
  return gains + part * (Vector{along(0, 1) - across, across - along(2, 0)} - gains);
}

/// The volumes that nodes 1 and 2 gain where the surface is too steep: each goes towards the triangle's mean level.
SHOAL_INLINE Vector smoothing(const FluxTables &tables, const TriangleBatch &cell, Index t) {
  const auto [p, q, r] = cell.corners_as<Surface>(tables.surface);
  const Vector slope = cell.gradient(p.level, q.level, r.level);
  const Real weight = dot(slope, slope) >= load(tables.squared_slope_limit, t) ? levelling * cell.weight : zero;
  const Real level = mean(p.level, q.level, r.level);
  return {weight * (level - q.level), weight * (level - r.level)};
}

SHOAL_INLINE bool read_drive(Moved &moved, FluxTables &tables, const Timing & /*timing*/) {
  const auto [p, q, r] = TriangleBatch::first_at(tables.triangles, moved.at).corners_as<Drive>(tables.drive);
  moved.drive = {mean(p.discharge, q.discharge, r.discharge), mean(p.rest, q.rest, r.rest)};
  return true;
}

/// P <- (P + dt (tau0 U + rest)) / (1 + tau0 dt / 2 + f dt / 2 k x), and then the volumes dt (P, grad v).
SHOAL_INLINE void finish_flux(Moved &moved, FluxTables &tables, const Timing &timing) {
  const Index t = moved.at;
  const TriangleBatch cell(tables.triangles, t);
  const Real tau0 = load(tables.automatic_tau0 ? tables.present_tau0 : tables.tau0, t);
  const Real per_diagonal = 1. / (1. + timing.kick * tau0 - old_part(tables, timing.kick * tau0));
  Vector flux = per_diagonal * (load(tables.flux_x, tables.flux_y, t) +
                                timing.kick * (tau0 * moved.drive.discharge + moved.drive.rest));
  if (!tables.coriolis.empty()) flux = turned(flux, 0.5 * timing.kick * per_diagonal * load(tables.coriolis, t));
  Vector lead{};
  if (!tables.coriolis.empty()) lead = 0.5 * timing.step / timing.kick * (flux - load(tables.lead_x, tables.lead_y, t));
  Vector gains = timing.step * cell.area() * Vector{dot(cell.d1, flux), dot(cell.d2, flux)};
  if (starts_volumes(tables)) gains = gains + load(tables.balance.gain1, tables.balance.gain2, t);
  if (!tables.squared_slope_limit.empty()) gains = gains + smoothing(tables, cell, t);
  if (lanes_of(tables.stepped, t) != 0) gains = beside_banks(tables, cell, t, gains, timing.step);
  if (idle_lanes(tables, t) != 0) {
    const auto [p, q, r] = moving_corners(tables, cell);
    const Real dry_depth = load(tables.dry_depth, t);
    const Mask is_active = least(p.depth, q.depth, r.depth) > dry_depth;
    const Real weight = tables.equations.finite_amplitude ? cell.weight : zero;
    const auto along = [&](const Surface &a, const Surface &b, const Vector &rise) __attribute__((always_inline)) {
      return downhill(tables, a, b, weight * rise, weight, last_film * dry_depth, timing.step);
    };
    const Vector d0 = cell.shape_gradient(0);
    const Real across = along(q, r, cell.d2 - cell.d1);
    // A triangle that becomes wet starts with the discharge of its nodes.
    flux = select(is_active, flux, moved.drive.discharge);
    lead = select(is_active, lead, Vector{});
    gains = select(is_active, gains, {along(p, q, cell.d1 - d0) - across, along(p, r, cell.d2 - d0) + across});
  }
  store(tables.flux_x, tables.flux_y, t, flux);
  if (!tables.coriolis.empty()) store(tables.lead_x, tables.lead_y, t, lead);
  store(tables.balance.gain1, tables.balance.gain2, t, gains);
  moved.gains = gains;
}

SHOAL_INLINE void move_water(Moved &moved, FluxTables &tables, const Timing & /*timing*/) {
  TriangleBatch(tables.triangles, moved.at).hand_out(tables.balance.net, moved.gains.x, moved.gains.y);
}

void step_fluxes(FluxTables &tables, Range triangles, Timing timing) {
  in_stages<Moved, read_drive, finish_flux, move_water>(triangles, tables, timing);
}

double add_rain(FluxTables &tables, Range nodes, Timing timing) {
  Real total = zero;
  for (Index i = nodes.begin; i < nodes.end; i += lanes) {
    const Real rise = rain_onto(tables.equations, gwce::greatest_loss * load(tables.depth, i),
                                timing.step * load(tables.forcing.rain, i));
    const Real volume = load(tables.mass, i) * rise;
    store(tables.balance.net, i, load(tables.balance.net, i) + volume);
    total += volume;
  }
  return sum_of(total);
}

/// H <- H + net / mass. Then xi_t, also carried on to the end of the step, and the surface that the triangles see.
double step_levels(FluxTables &tables, Range nodes, Timing timing) {
  const double lead = 0.5 * timing.step / timing.kick;
  const bool finite = tables.equations.finite_amplitude;
  Real lowest = all(infinity);
  for (Index i = nodes.begin; i < nodes.end; i += lanes) {
    const Real mass = load(tables.mass, i);
    const Real per_mass = inverse_or_zero(mass);
    Real before = load(tables.depth, i);
    Real depth = before + per_mass * load(tables.balance.net, i);
    // The limiter leaves round-off at most below zero.
    if (finite) depth = max(zero, depth);
    store(tables.depth, i, depth);
    store(tables.balance.net, i, zero);
    lowest = min(lowest, mass > 0. ? depth : lowest);
    if (!tables.early.empty()) {
      depth -= per_mass * load(tables.early, i);
      if (finite) depth = max(zero, depth);
      before = load(tables.shown, i);
      store(tables.early, i, zero);
      store(tables.shown, i, depth);
    }
    const Real rise = (depth - before) * (1 / timing.step);
    store(tables.rise_ahead, i, rise + lead * (rise - load(tables.rise, i)));
    store(tables.rise, i, rise);
    const auto now = named<Surface>(load_records(tables.surface, i));
    const Real level = depth + load(tables.bed, i) + load_or_zero(tables.forcing.head, i);
    store_records(tables.surface, i, {level, now.velocity.x, now.velocity.y, finite ? depth : now.depth});
  }
  return min_of(lowest);
}

double find_rates(const FluxTables &tables, Range nodes, Column &rates) {
  // The artificial and Smagorinsky viscosities grow with the speed, and shorten the step as this much more of it would.
  constexpr double speed_per_viscosity = 6;
  const double speed_factor = 1 + speed_per_viscosity * (tables.artificial_viscosity + tables.smagorinsky);
  Greatest most;
  for (Index i = nodes.begin; i < nodes.end; i += lanes) {
    const auto now = named<Surface>(load_records(tables.surface, i));
    const Real depth = now.depth + (now.depth > load(tables.film, i) ? load(tables.depth_below, i) : zero);
    const Real wave = sqrt(tables.equations.gravity * max(zero, depth));
    const Real rate = load(tables.stiffness, i) * (tables.wave_factor * wave + speed_factor * norm(now.velocity)) +
                      load_or_zero(tables.viscous_rate, i) + nan_unless_finite(now.level);
    most.add(rate);
    if (!rates.empty()) store(rates, i, rate);
  }
  return most.value();
}

} // namespace

template <> gwce::ContinuityKernels compiled<gwce::ContinuityKernels, this_target>() {
  return {step_fluxes, add_rain, step_levels, find_rates};
}

} // namespace shoal::simd
