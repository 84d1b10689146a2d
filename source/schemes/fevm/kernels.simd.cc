#include <shoal/explicit/kernel_parts.h>
#include <shoal/schemes/fevm/kernels.h>

namespace shoal::simd {
namespace {

using fevm::Tables;

/// The viscosity of continuity, in units of size times speed, at a jump as high as the water is deep.
constexpr double jump_viscosity = 0.22;

/// What we add to the discharge in continuity: a viscosity at jumps, which is of second order where the level is
/// smooth, and the upwinding of sheets.
SHOAL_INLINE Vector smoothed(const Tables &d, Index t, const TriangleBatch &cell, const std::array<Four, 3> &at,
                             const Vector &q, const Vector &tilt, Real level_range) {
  const Real depth = mean(at[0].b, at[1].b, at[2].b);
  const Real per_depth = inverse_depth(depth);
  const Real area = 3. * cell.weight;
  const Real speed = sqrt(d.equations.gravity * depth) + per_depth * hypot(q.x, q.y);
  const Real depth_range = greatest(at[0].b, at[1].b, at[2].b) - least(at[0].b, at[1].b, at[2].b);
  const Real by_depth = part_by_depth(depth_range, level_range);
  const Vector deepens = cell.gradient(at[0].b, at[1].b, at[2].b);
  const Vector rough{tilt.x + by_depth * (deepens.x - tilt.x), tilt.y + by_depth * (deepens.y - tilt.y)};
  const Real roughness = min((level_range + by_depth * (depth_range - level_range)) * per_depth, 1.);
  const Real viscosity =
      d.equations.advection ? jump_viscosity * min(load(d.size, t), 1e100) * speed * roughness : zero;
  const Vector upwinding = d.drag.empty() || !d.equations.finite_amplitude
                               ? Vector{zero, zero}
                               : sheet_upwinding({per_depth * q.x, per_depth * q.y}, per_depth * hypot(q.x, q.y), depth,
                                                 tilt, deepens, sqrt(d.also_beyond[0].empty() ? area : 4. * area));
  return {q.x + upwinding.x - viscosity * rough.x, q.y + upwinding.y - viscosity * rough.y};
}

template <bool AsPublished> void find_fluxes_of(Tables &d, double step) {
  const double g = d.equations.gravity;
  for (Index t = 0; t < d.triangles.size(); t += lanes) {
    const TriangleBatch cell(d.triangles, t);
    const std::array<Four, 3> at = cell.corners(d.surface);
    const Real depth = mean(at[0].b, at[1].b, at[2].b);
    const Real per_depth = inverse_depth(depth);
    const Vector q{load(d.discharge_x, t), load(d.discharge_y, t)};
    // Dry ground above the water does not push it.
    const auto if_wet = [&](const Four &node) { return node.b > d.dry_depth ? node.a : all(-infinity); };
    const Real top = max(greatest(if_wet(at[0]), if_wet(at[1]), if_wet(at[2])), least(at[0].a, at[1].a, at[2].a));
    const std::array level{min(at[0].a, top), min(at[1].a, top), min(at[2].a, top)};
    const Vector tilt = cell.gradient(level[0], level[1], level[2]);
    const Real area = 3. * cell.weight;

    const Vector moved = AsPublished ? q : smoothed(d, t, cell, at, q, tilt, top - least(level[0], level[1], level[2]));
    const Vector flux{step * area * moved.x, step * area * moved.y};
    store(d.balance.gain1, t, dot(cell.d1, flux));
    store(d.balance.gain2, t, dot(cell.d2, flux));
    store(d.balance.coupling, t,
          least(at[0].b, at[1].b, at[2].b) > max(AsPublished ? all(-infinity) : 0.25 * depth, d.dry_depth) ? one
                                                                                                           : zero);
    cell.hand_out(d.balance.net, dot(cell.d1, flux), dot(cell.d2, flux));

    Real leaving = zero;
    const std::array drift{dot(cell.shape_gradient(0), q), dot(cell.d1, q), dot(cell.d2, q)};
    const Real deepening = drift[0] * at[0].b + drift[1] * at[1].b + drift[2] * at[2].b;
    for (Index k = 0; k < 3 && d.equations.advection; ++k) {
      // The edge's depth leans, by theta = max(0, 1 - 1 / Fr^2), to that where the streamline to its middle comes in.
      const Real edge = 0.5 * (at[(k + 1) % 3].b + at[(k + 2) % 3].b);
      const Real critical = g * edge * edge * edge;
      const Real lean = max(dot(q, q) - critical, 0.) * deepening /
                        (2. * dot(q, q) * max(max(drift[(k + 1) % 3], drift[(k + 2) % 3]), 0.) + tiny);
      const Real outflow = ((drift[k] < 0.) & (depth > thinnest))
                               ? -2. * area * drift[k] * load(d.inner[k], t) /
                                     (AsPublished ? edge - lean + tiny : max(edge - lean, 0.5 * depth + tiny))
                               : zero;
      const Real each = d.also_beyond[k].empty() ? outflow : 0.5 * outflow;
      for (const Array<Index> *others : {&d.beyond[k], &d.also_beyond[k]})
        if (!others->empty()) {
          scatter_add(d.gain_x, &(*others)[t], each * q.x);
          scatter_add(d.gain_y, &(*others)[t], each * q.y);
        }
      leaving += outflow;
    }
    const Real turn = load_or_zero(d.cell_forcing.coriolis, t);
    const Real unit_drag = friction_rate(d.friction, d.cell_forcing.friction, t, max(depth, thinnest), one);
    const bool linear = d.friction.kind == FrictionLaw::Kind::linear;
    Real drag = linear ? unit_drag : unit_drag * per_depth * hypot(q.x, q.y);
    // Water that starts from rest on a slope soon meets the friction that balances it.
    if (!d.drag.empty()) store(d.drag, t, linear ? drag : max(drag, 0.5 * sqrt(unit_drag * g * hypot(tilt.x, tilt.y))));
    if (d.cell_forcing.loses_momentum) drag += min(-min(load(d.cell_forcing.rain, t), 0.) * per_depth, 0.5 / step);
    store(d.gain_x, t,
          load(d.gain_x, t) - leaving * q.x +
              area * (load_or_zero(d.cell_forcing.force_x, t) + load_or_zero(d.viscous_x, t) + turn * q.y - drag * q.x -
                      g * depth * tilt.x));
    store(d.gain_y, t,
          load(d.gain_y, t) - leaving * q.y +
              area * (load_or_zero(d.cell_forcing.force_y, t) + load_or_zero(d.viscous_y, t) - turn * q.x - drag * q.y -
                      g * depth * tilt.y));
  }
}

void find_fluxes(Tables &d, double step) {
  if (d.as_published) find_fluxes_of<true>(d, step);
  else find_fluxes_of<false>(d, step);
}

/// start + (1 - kept) (now + change - start), which is exact where nothing changes.
SHOAL_INLINE Real staged(const Column &values, Column &starts, Index i, double kept, Real change) {
  if (kept == 0) store(starts, i, load(values, i));
  return load(starts, i) + (1 - kept) * (load(values, i) - load(starts, i) + change);
}

double step_depths(Tables &d, double kept) {
  Real lowest = all(infinity);
  for (Index i = 0; i < d.mass.size(); i += lanes) {
    const Real mass = load(d.mass, i);
    Real depth = staged(d.depth, d.start_depth, i, kept, mass > 0. ? load(d.balance.net, i) / mass : zero);
    if (d.equations.finite_amplitude && !d.as_published) depth = max(zero, depth);
    store(d.depth, i, depth);
    store(d.balance.net, i, zero);
    lowest = min(lowest, mass > 0. ? depth : lowest);
    store_records(d.surface, i,
                  {depth + load(d.bed, i) + load_or_zero(d.node_forcing.head, i),
                   d.equations.finite_amplitude ? depth : max(d.equations.still_level - d.datum - load(d.bed, i), 0.),
                   zero, zero});
  }
  return min_of(lowest);
}

SHOAL_INLINE Real rate_of(const Tables &d, Index t, const std::array<Four, 3> &at, const Vector &q) {
  const Real deepest = greatest(at[0].b, at[1].b, at[2].b);
  return (sqrt(d.equations.gravity * deepest) + inverse_depth(mean(at[0].b, at[1].b, at[2].b)) * hypot(q.x, q.y)) /
             load(d.size, t) +
         0. * (at[0].a + at[1].a + at[2].a);
}

double step_discharges(Tables &d, double kept, double step) {
  constexpr double greatest_froude = 20;
  Greatest rate;
  for (Index t = 0; t < d.triangles.size(); t += lanes) {
    const TriangleBatch cell(d.triangles, t);
    const std::array<Four, 3> at = cell.corners(d.surface);
    // Stiff friction slows the whole change, which leaves steady states as they are.
    const Real scale =
        cell.weight > 0. ? step / (3. * cell.weight * max(2. * step * load_or_zero(d.drag, t), 1.)) : zero;
    Vector q{staged(d.discharge_x, d.start_x, t, kept, scale * load(d.gain_x, t)),
             staged(d.discharge_y, d.start_y, t, kept, scale * load(d.gain_y, t))};
    const Real depth = mean(at[0].b, at[1].b, at[2].b);
    const Real keep = speed_limiter(
        q, depth,
        greatest(at[0].b, at[1].b, at[2].b) > d.dry_depth ? greatest_froude * sqrt(d.equations.gravity * depth) : zero);
    if (!d.as_published) q = {keep * q.x, keep * q.y};
    store(d.discharge_x, t, q.x);
    store(d.discharge_y, t, q.y);
    store(d.gain_x, t, zero);
    store(d.gain_y, t, zero);
    // A ghost's discharge is not yet whole.
    rate.add(rate_of(d, t, at, {load(d.owned, t) * q.x, load(d.owned, t) * q.y}));
  }
  return rate.value();
}

double find_rates(const Tables &d, Column &rates) {
  Greatest most;
  for (Index t = 0; t < d.triangles.size(); t += lanes) {
    const Real rate = rate_of(d, t, TriangleBatch(d.triangles, t).corners(d.surface),
                              {load(d.discharge_x, t), load(d.discharge_y, t)});
    store(rates, t, rate);
    most.add(rate);
  }
  return most.value();
}

} // namespace

template <> fevm::Kernels compiled<fevm::Kernels, this_target>() {
  return {find_fluxes, step_depths, step_discharges, find_rates};
}

} // namespace shoal::simd
