#include <shoal/explicit/kernel_parts.h>
#include <shoal/schemes/gwce/flux/kernels.h>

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
    if (Advection || d.smagorinsky > 0) {
      const Real size = load(d.size, t);
      const Real strain = strain_rate(du, dv);
      viscosity += d.smagorinsky * size * size * strain;
      if constexpr (Advection) {
        const Vector velocity{mean(p.b, q.b, r.b), mean(p.c, q.c, r.c)};
        const Vector discharge{mean(p.d * p.b, q.d * q.b, r.d * r.b), mean(p.d * p.c, q.d * q.c, r.d * r.c)};
        acceleration = {acceleration.x + dot(velocity, du), acceleration.y + dot(velocity, dv)};
        j = {j.x + dot(discharge, du), j.y + dot(discharge, dv)};
        // Where the flow is smooth, the strain makes this viscosity of second order in the cell size.
        const Real speed = hypot(velocity.x, velocity.y);
        viscosity = max(viscosity, d.artificial_viscosity * size * min(speed, 4. * size * strain));
        if (d.automatic_tau0) {
          tau0 += speed / size;
          store(d.present_tau0, t, tau0);
        }
      }
    }
    const Real keep = 1. - 0.5 * timing.kick * tau0;
    store(d.flux_x, t, keep * load(d.flux_x, t) - timing.kick * j.x);
    store(d.flux_y, t, keep * load(d.flux_y, t) - timing.kick * j.y);

    const Real weight = active ? timing.kick * cell.weight : zero;
    // The harmonic mean depth is at most three times the least, so a shallow node's term is no stiffer for it.
    const Real diffusion =
        viscous ? -9. * weight * viscosity * p.d * q.d * r.d / (p.d * q.d + r.d * (p.d + q.d) + tiny) : zero;
    const Vector push{-weight * acceleration.x, -weight * acceleration.y};
    const Vector first{diffusion * dot(cell.d1, du), diffusion * dot(cell.d1, dv)};
    const Vector second{diffusion * dot(cell.d2, du), diffusion * dot(cell.d2, dv)};
    scatter_add_records(d.impulse, cell.nodes[0], {push.x, push.y, -first.x - second.x, -first.y - second.y});
    scatter_add_records(d.impulse, cell.nodes[1], {push.x, push.y, first.x, first.y});
    scatter_add_records(d.impulse, cell.nodes[2], {push.x, push.y, second.x, second.y});
  }
}

void push_nodes(FluxTables &d, Range range, Timing timing) {
  (d.equations.advection ? push_nodes<true> : push_nodes<false>)(d, range, timing);
}

/// Coriolis and friction are centred in time. Once k dt > 2, friction leans to the new level as far as it must to
/// keep the velocity from changing sign.
void step_velocities(FluxTables &d, Range range, Timing timing) {
  const double advection = d.equations.advection ? 1 : 0;
  const double finite = d.equations.finite_amplitude ? 1 : 0;
  const double ahead = 0.5 * timing.step / timing.kick;
  const double per_kick = 1 / timing.kick;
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
    const Real dilution = (advection * (load_or_zero(d.forcing.rain, i) - rise) + finite * rise) * per_depth;
    const Real drag =
        timing.kick * (friction_rate(d.friction, d.forcing.friction, i, depth, hypot(now.b, now.c)) + dilution);
    const Real old_drag = min(0.5 * drag, 1.);
    const Real turn = 0.5 * timing.kick * load_or_zero(d.forcing.coriolis, i);
    const Vector old{load(d.u, i), load(d.v, i)};
    const Vector pushed{old.x + per_mass * impulse.a, old.y + per_mass * impulse.b};
    const Real x = pushed.x + per_depth * (per_mass * impulse.c + timing.kick * load_or_zero(d.forcing.force_x, i)) -
                   old_drag * old.x + turn * old.y;
    const Real y = pushed.y + per_depth * (per_mass * impulse.d + timing.kick * load_or_zero(d.forcing.force_y, i)) -
                   old_drag * old.y - turn * old.x;
    const Real diagonal = max(1. + drag - old_drag, 0.5);
    const Real scale = wet ? 1. / (diagonal * diagonal + turn * turn) : zero;
    Vector next{scale * (diagonal * x + turn * y), scale * (diagonal * y - turn * x)};
    const Vector gain{per_kick * depth * (next.x - pushed.x), per_kick * depth * (next.y - pushed.y)};
    if (d.has_wall[i / batch] != 0) {
      const Real xy = load(d.wall_xy, i);
      next = {load(d.wall_xx, i) * next.x + xy * next.y, xy * next.x + load(d.wall_yy, i) * next.y};
    }
    store(d.u, i, next.x);
    store(d.v, i, next.y);
    const Vector middle{0.5 * (old.x + next.x), 0.5 * (old.y + next.y)};
    store_records(
        d.drive, i,
        {depth * middle.x, depth * middle.y, gain.x + finite * rise * middle.x, gain.y + finite * rise * middle.y});
    store_records(
        d.surface, i,
        {now.a, wet ? next.x + ahead * (next.x - old.x) : zero, wet ? next.y + ahead * (next.y - old.y) : zero, now.d});
  }
}

/// The volume that runs from a to b along an edge of a triangle with a dry node: sqrt(area) / 2 * h * sqrt(g d), where
/// the upper level stands h above the higher bed, and d above that bed or the lower level.
SHOAL_INLINE Real downhill(const FluxTables &d, const Four &a, const Four &b, Real weight, double step) {
  const Real sill = max(a.a - a.d, b.a - b.d);
  const Real upper = max(a.a, b.a);
  const Real height = upper - sill;
  const Real drop = max(upper - max(sill, min(a.a, b.a)), 0.);
  const Real volume = min(0.5 * step * height * sqrt(3. * weight * d.equations.gravity * drop), 0.25 * weight * drop);
  return height > 0.1 * d.dry_depth ? (a.a > b.a ? volume : -volume) : zero;
}

/// Finishes P, and moves water with it.
void step_fluxes(FluxTables &d, Range range, Timing timing) {
  const Column &tau0s = d.present_tau0.empty() ? d.tau0 : d.present_tau0;
  for (Index t = range.begin; t < range.end; t += lanes) {
    const TriangleBatch cell(d.triangles, t);
    const auto [p, q, r] = cell.corners(d.drive);
    const Real tau0 = load(tau0s, t);
    const Real scale = 1. / (1. + 0.5 * timing.kick * tau0);
    Vector flux{scale * (load(d.flux_x, t) + timing.kick * (tau0 * mean(p.a, q.a, r.a) + mean(p.c, q.c, r.c))),
                scale * (load(d.flux_y, t) + timing.kick * (tau0 * mean(p.b, q.b, r.b) + mean(p.d, q.d, r.d)))};
    Real gain1 = 3. * timing.step * cell.weight * dot(cell.d1, flux);
    Real gain2 = 3. * timing.step * cell.weight * dot(cell.d2, flux);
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
