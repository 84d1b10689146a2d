#include <shoal/schemes/gwce/flux/safeguards.h>

namespace shoal::simd {
namespace {

using gwce::FluxTables;
using gwce::Timing;

SHOAL_INLINE unsigned idle_lanes(const FluxTables &d, Index t) {
  return d.idle[t / batch] >> t % batch & ((1U << lanes) - 1);
}

/// Keeps idle_mass in step with the triangles that dry and wet.
SHOAL_INLINE void note_idle(FluxTables &d, Index t, unsigned idle) {
  const unsigned changed = idle ^ idle_lanes(d, t);
  if (changed == 0) return;
  d.idle[t / batch] ^= changed << t % batch;
  for_lanes(changed, [&](Index lane) {
    const double weight = static_cast<float>(d.triangles.weight[t + lane]);
    for (const auto &corner : d.triangles.nodes)
      d.idle_mass[corner[t + lane]] += (idle >> lane & 1U) != 0 ? weight : -weight;
  });
}

/// If so, push_nodes() starts the triangles' volumes with their upwinding.
SHOAL_INLINE bool has_sheets(const FluxTables &d) {
  return d.equations.finite_amplitude && !d.forcing.friction.empty();
}

/// About the rate k of a quadratic friction. A fourth root stands in for the laws' powers, which cost more.
SHOAL_INLINE Real rough_friction_rate(const FluxTables &d, Index t, Real depth, Real speed) {
  if (d.roughness.empty()) return zero;
  const Real per_depth = 1. / max(depth, d.dry_depth);
  Real drag = load(d.roughness, t);
  if (d.friction.kind == FrictionLaw::Kind::manning) drag *= sqrt(sqrt(per_depth));
  if (d.friction.kind == FrictionLaw::Kind::hybrid) drag *= max(sqrt(sqrt(d.friction.break_depth * per_depth)), 1.);
  return drag * speed * per_depth;
}

/// The part of tau0 dt that acts on the old P. The automatic tau0 leans to the new one once that would change sign.
SHOAL_INLINE Real old_part(const FluxTables &d, Real relaxation) {
  return d.automatic_tau0 ? min(0.5 * relaxation, 1.) : 0.5 * relaxation;
}

/// Gives the nodes g grad xi + u . grad u and div(nu D grad u), and gives P its own share of the first two.
template <bool Advection> void push_nodes(FluxTables &d, Range range, Timing timing) {
  const double g = d.equations.gravity;
  const bool viscous = Advection || !d.viscosity.empty();
  for (Index t = range.begin; t < range.end; t += lanes) {
    const TriangleBatch cell(d.triangles, t);
    const auto [p, q, r] = cell.corners(d.surface);
    const Mask active = least(p.d, q.d, r.d) > d.dry_depth;
    note_idle(d, t, bits(~active));
    if (!any(active)) continue;

    const Vector slope = cell.gradient(p.a, q.a, r.a);
    const Vector du = cell.gradient(p.b, q.b, r.b);
    const Vector dv = cell.gradient(p.c, q.c, r.c);
    const Real depth = mean(p.d, q.d, r.d);
    Vector acceleration{g * slope.x, g * slope.y};
    Vector j{depth * acceleration.x, depth * acceleration.y};
    Real tau0 = load(d.tau0, t);
    Real viscosity = load_or_zero(d.viscosity, t);
    // What upwinding moves from the mean acceleration to nodes 1 and 2.
    std::array<Vector, 2> moved{};
    const Vector velocity{mean(p.b, q.b, r.b), mean(p.c, q.c, r.c)};
    const Real speed = Advection || !d.forcing.friction.empty() ? hypot(velocity.x, velocity.y) : zero;
    if (has_sheets(d)) {
      const Vector flux = sheet_upwinding(velocity, speed, depth, slope, cell.gradient(p.d, q.d, r.d), load(d.size, t));
      store(d.balance.gain1, t, 3. * timing.step * cell.weight * dot(cell.d1, flux));
      store(d.balance.gain2, t, 3. * timing.step * cell.weight * dot(cell.d2, flux));
    }
    if (Advection || d.smagorinsky > 0) {
      const Real size = load(d.size, t);
      const Real strain = strain_rate(du, dv);
      viscosity += load_or_zero(d.mixing_area, t) * strain;
      if constexpr (Advection) {
        const Vector discharge{mean(p.d * p.b, q.d * q.b, r.d * r.b), mean(p.d * p.c, q.d * q.c, r.d * r.c)};
        const Real part = d.advects.empty() ? one : load(d.advects, t);
        const Vector advection{part * dot(velocity, du), part * dot(velocity, dv)};
        acceleration = {acceleration.x + advection.x, acceleration.y + advection.y};
        j = {j.x + part * dot(discharge, du), j.y + part * dot(discharge, dv)};
        // Where the flow is smooth, the strain's part of this viscosity is of third order in the cell size. The other,
        // of second order, damps a uniform stream's zigzags before they cross the domain and its boundaries feed them.
        const Real roughness = 4. * size * strain;
        const Real mixing = max(roughness * min(2. * roughness / (speed + tiny), 1.), 4. * size * d.per_extent * speed);
        viscosity = max(viscosity, d.artificial_viscosity * size * min(speed, mixing));
        if (d.automatic_tau0) tau0 += speed / size;
        if (any((speed * speed > g * depth) & (roughness > speed)))
          moved = upwinded(cell, velocity, advection,
                           min(max(speed * speed / (g * depth + tiny) - 1., 0.), 1.) *
                               min(max(roughness / (speed + tiny) - 1., 0.), 1.));
      }
    }
    if (d.automatic_tau0) {
      tau0 += gwce::tau0_per_rate * rough_friction_rate(d, t, depth, speed);
      // Leaning makes P lag, which amplifies waves. So tau0 dt stays at 2 until friction kills them within a step.
      tau0 = min(tau0, max(tau0 - (gwce::tau0_per_rate - 2) / timing.kick, 2 / timing.kick));
      store(d.present_tau0, t, tau0);
    }
    const Real keep = 1. - old_part(d, timing.kick * tau0);
    store(d.flux_x, t, keep * load(d.flux_x, t) - timing.kick * j.x);
    store(d.flux_y, t, keep * load(d.flux_y, t) - timing.kick * j.y);

    const Real weight = active ? timing.kick * cell.weight : zero;
    // The harmonic mean depth is at most three times the least, so a shallow node's term is no stiffer for it.
    const Real diffusion =
        viscous ? -9. * weight * viscosity * p.d * q.d * r.d / (p.d * q.d + r.d * (p.d + q.d) + tiny) : zero;
    const Vector push{-weight * acceleration.x, -weight * acceleration.y};
    Vector first{diffusion * dot(cell.d1, du), diffusion * dot(cell.d1, dv)};
    Vector second{diffusion * dot(cell.d2, du), diffusion * dot(cell.d2, dv)};
    Vector zeroth{-first.x - second.x, -first.y - second.y};
    if (!d.curvature.empty())
      add_curved_stress(cell, load(d.curvature, t), diffusion, velocity, {du.x, dv.x}, {&zeroth, &first, &second});
    scatter_add_records(
        d.impulse, cell.nodes[0],
        {push.x + weight * (moved[0].x + moved[1].x), push.y + weight * (moved[0].y + moved[1].y), zeroth.x, zeroth.y});
    scatter_add_records(d.impulse, cell.nodes[1],
                        {push.x - weight * moved[0].x, push.y - weight * moved[0].y, first.x, first.y});
    scatter_add_records(d.impulse, cell.nodes[2],
                        {push.x - weight * moved[1].x, push.y - weight * moved[1].y, second.x, second.y});
  }
}

void push_nodes(FluxTables &d, Range range, Timing timing) {
  (d.equations.advection ? push_nodes<true> : push_nodes<false>)(d, range, timing);
}

/// What the walls leave of a velocity.
SHOAL_INLINE Vector along_walls(const FluxTables &d, Index i, const Vector &a) {
  if (d.has_wall[i / batch] == 0) return a;
  const Real xy = load(d.wall_xy, i);
  return {load(d.wall_xx, i) * a.x + xy * a.y, xy * a.x + load(d.wall_yy, i) * a.y};
}

struct Friction {
  /// k dt, and from 0 to 1 how stiff that is.
  Real drag, stiffness;
};

/// Friction takes the speed at the whole step. Where it is stiff, that says nothing of the speed to come, so it takes
/// the one that an implicit step leaves of `free`, the velocity without friction.
SHOAL_INLINE Friction friction_of(const FluxTables &d, Index i, Real depth, Real speed, const Vector &free,
                                  double kick) {
  if (d.forcing.friction.empty()) return {zero, zero};
  const Real unit = kick * friction_rate(d.friction, d.forcing.friction, i, depth, one);
  if (d.friction.kind == FrictionLaw::Kind::linear) return {unit, min(max(unit - 1., 0.), 1.)};
  if (!any(unit * unit * dot(free, free) > 0.25)) return {unit * speed, zero};
  const Real free_speed = hypot(free.x, free.y);
  const Real stiffness = min(max(2. * unit * free_speed - 1., 0.), 1.);
  return {unit * (speed + stiffness * (braked_speed(d.friction, unit, free_speed) - speed)), stiffness};
}

/// Coriolis and friction are centred in time. Once k dt > 2, friction leans to the new level as far as it must to
/// keep the velocity from changing sign.
void step_velocities(FluxTables &d, Range range, Timing timing) {
  // No force speeds a film up beyond this Froude number: the water that its node stands for has long run off.
  constexpr double greatest_froude = 10;
  const double advection = d.equations.advection ? 1 : 0;
  const double finite = d.equations.finite_amplitude ? 1 : 0;
  for (Index i = range.begin; i < range.end; i += lanes) {
    const Four now = load_records(d.surface, i);
    const Four impulse = load_records(d.impulse, i);
    store_records(d.impulse, i, Four{});
    const Real mass = load(d.mass, i);
    const Real active_mass = mass - load(d.idle_mass, i);
    const Mask wet = (active_mass > 1e-6 * mass) & (mass > 0.);
    const Real depth = max(now.d, d.dry_depth);
    const Real per_depth = 1. / depth;
    const Real per_mass = wet ? 1. / active_mass : zero;
    const Real rise = load(d.rise_ahead, i);

    // Rain, and the terms that linearising leaves over, act on u as a drag.
    const Real rain = load_or_zero(d.forcing.rain, i);
    const Real dilution =
        timing.kick * per_depth *
        (advection * (rain - rise) + finite * rise - (d.forcing.loses_momentum ? min(rain, 0.) : zero));
    const Real turn = 0.5 * timing.kick * load_or_zero(d.forcing.coriolis, i);
    const Vector old{load(d.u, i), load(d.v, i)};
    const Vector forced{per_depth * (per_mass * impulse.c + timing.kick * load_or_zero(d.forcing.force_x, i)),
                        per_depth * (per_mass * impulse.d + timing.kick * load_or_zero(d.forcing.force_y, i))};
    const Vector pushed{old.x + per_mass * impulse.a + forced.x + turn * old.y,
                        old.y + per_mass * impulse.b + forced.y - turn * old.x};
    const Vector free =
        along_walls(d, i, {pushed.x + turn * old.y - dilution * old.x, pushed.y - turn * old.x - dilution * old.y});
    const Friction friction = friction_of(d, i, depth, hypot(now.b, now.c), free, timing.kick);
    const Real old_drag = min(0.5 * (friction.drag + dilution), 1.);
    const Real new_drag = max(friction.drag + dilution - old_drag, -0.5);
    const Vector left = along_walls(d, i, {pushed.x - old_drag * old.x, pushed.y - old_drag * old.y});
    // A wall takes the Coriolis force of the flow along it.
    const Real spin = d.has_wall[i / batch] == 0 ? turn : (load(d.wall_xx, i) + load(d.wall_yy, i) > 1.5 ? turn : zero);
    const Real diagonal = 1. + new_drag;
    const Real scale = wet ? 1. / (diagonal * diagonal + spin * spin) : zero;
    Vector next{scale * (diagonal * left.x + spin * left.y), scale * (diagonal * left.y - spin * left.x)};
    const Real allowed = max(square(greatest_froude) * d.equations.gravity * depth, dot(old, old));
    if (d.equations.finite_amplitude && any(dot(next, next) > allowed)) {
      const Real part = min(sqrt(allowed / (dot(next, next) + tiny)), 1.);
      next = {part * next.x, part * next.y};
    }
    store(d.u, i, next.x);
    store(d.v, i, next.y);
    store(d.new_drag, i, new_drag);

    const Vector middle{0.5 * (old.x + next.x), 0.5 * (old.y + next.y)};
    Vector gain{forced.x + 2. * turn * middle.y - old_drag * old.x - new_drag * next.x,
                forced.y - 2. * turn * middle.x - old_drag * old.y - new_drag * next.y};
    // A wall without slip takes all the forces on its nodes, so the triangles' fluxes must not feel them.
    if (d.has_wall[i / batch] == 2) {
      const Mask is_held = load(d.wall_xx, i) + load(d.wall_yy, i) < 0.5;
      gain = {is_held ? -per_mass * impulse.a : gain.x, is_held ? -per_mass * impulse.b : gain.y};
    }
    store_records(d.drive, i,
                  {depth * middle.x, depth * middle.y, depth * (1 / timing.kick) * gain.x + finite * rise * middle.x,
                   depth * (1 / timing.kick) * gain.y + finite * rise * middle.y});
    const Real ahead = 0.5 * timing.step / timing.kick * (1. - friction.stiffness);
    store_records(
        d.surface, i,
        {now.a, wet ? next.x + ahead * (next.x - old.x) : zero, wet ? next.y + ahead * (next.y - old.y) : zero, now.d});
  }
}

/// Finishes P, and moves water with it.
void step_fluxes(FluxTables &d, Range range, Timing timing) {
  const Column &tau0s = d.present_tau0.empty() ? d.tau0 : d.present_tau0;
  for (Index t = range.begin; t < range.end; t += lanes) {
    const TriangleBatch cell(d.triangles, t);
    const auto [p, q, r] = cell.corners(d.drive);
    const Real tau0 = load(tau0s, t);
    const Real scale = 1. / (1. + timing.kick * tau0 - old_part(d, timing.kick * tau0));
    Vector flux{scale * (load(d.flux_x, t) + timing.kick * (tau0 * mean(p.a, q.a, r.a) + mean(p.c, q.c, r.c))),
                scale * (load(d.flux_y, t) + timing.kick * (tau0 * mean(p.b, q.b, r.b) + mean(p.d, q.d, r.d)))};
    Real gain1 = 3. * timing.step * cell.weight * dot(cell.d1, flux);
    Real gain2 = 3. * timing.step * cell.weight * dot(cell.d2, flux);
    if (has_sheets(d)) {
      gain1 += load(d.balance.gain1, t);
      gain2 += load(d.balance.gain2, t);
    }
    if (!d.squared_slope_limit.empty()) {
      const Vector gains = smoothing(d, cell, t);
      gain1 += gains.x;
      gain2 += gains.y;
    }
    if (idle_lanes(d, t) != 0) {
      const auto [a, b, c] = cell.corners(d.surface);
      const Mask active = least(a.d, b.d, c.d) > d.dry_depth;
      const Real weight = d.equations.finite_amplitude ? cell.weight : zero;
      const Real across = downhill(d, b, c, weight, timing.step);
      flux = {active ? flux.x : zero, active ? flux.y : zero};
      gain1 = active ? gain1 : downhill(d, a, b, weight, timing.step) - across;
      gain2 = active ? gain2 : downhill(d, a, c, weight, timing.step) + across;
    }
    store(d.flux_x, t, flux.x);
    store(d.flux_y, t, flux.y);
    store(d.balance.gain1, t, gain1);
    store(d.balance.gain2, t, gain2);
    cell.hand_out(d.balance.net, gain1, gain2);
  }
}

double add_rain(FluxTables &d, Range range, Timing timing) {
  Real total = zero;
  for (Index i = range.begin; i < range.end; i += lanes) {
    const Real volume = load(d.mass, i) * max(-0.5 * load(d.depth, i), timing.step * load(d.forcing.rain, i));
    store(d.balance.net, i, load(d.balance.net, i) + volume);
    total += volume;
  }
  return sum_of(total);
}

double step_levels(FluxTables &d, Range range, Timing timing) {
  const double ahead = 0.5 * timing.step / timing.kick;
  const bool finite = d.equations.finite_amplitude;
  Real lowest = all(infinity);
  for (Index i = range.begin; i < range.end; i += lanes) {
    const Real mass = load(d.mass, i);
    const Real per_mass = mass > 0. ? 1. / mass : zero;
    Real before = load(d.depth, i);
    Real depth = before + per_mass * load(d.balance.net, i);
    // The limiter leaves round-off at most below zero.
    if (finite) depth = max(zero, depth);
    store(d.depth, i, depth);
    store(d.balance.net, i, zero);
    lowest = min(lowest, mass > 0. ? depth : lowest);
    if (!d.early.empty()) {
      depth -= per_mass * load(d.early, i);
      if (finite) depth = max(zero, depth);
      before = load(d.shown, i);
      store(d.early, i, zero);
      store(d.shown, i, depth);
    }
    const Real rise = (depth - before) * (1 / timing.step);
    store(d.rise_ahead, i, rise + ahead * (rise - load(d.rise, i)));
    store(d.rise, i, rise);
    const Four now = load_records(d.surface, i);
    store_records(d.surface, i,
                  {depth + load(d.bed, i) + load_or_zero(d.forcing.head, i), now.b, now.c, finite ? depth : now.d});
  }
  return min_of(lowest);
}

double find_rates(const FluxTables &d, Range range, Column &rates) {
  // The artificial and Smagorinsky viscosities grow with the speed.
  const double speed_factor = 1 + 6 * (d.artificial_viscosity + d.smagorinsky);
  Greatest most;
  for (Index i = range.begin; i < range.end; i += lanes) {
    const Four now = load_records(d.surface, i);
    const Real wave =
        sqrt(d.equations.gravity * max(zero, now.d + (now.d > d.dry_depth ? load(d.depth_below, i) : zero)));
    const Real rate = load(d.stiffness, i) * (d.wave_factor * wave + speed_factor * hypot(now.b, now.c)) +
                      load_or_zero(d.viscous_rate, i) + 0. * now.a;
    most.add(rate);
    if (!rates.empty()) store(rates, i, rate);
  }
  return most.value();
}

} // namespace

template <> gwce::FluxKernels compiled<gwce::FluxKernels, this_target>() {
  return {push_nodes, step_velocities, step_fluxes, add_rain, step_levels, find_rates};
}

} // namespace shoal::simd
