#include <shoal/explicit/kernel_parts.h>
#include <shoal/schemes/godunov/kernels.h>

namespace shoal::simd {
namespace {

using godunov::Outcome;
using godunov::Tables;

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
  unsigned stirred = 0;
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
    keep = is_round_off(discharge, flow, d.equations.gravity) ? zero : keep;
    discharge = {keep * discharge.x, keep * discharge.y};
    const Real motion =
        abs(change.a) + abs(change.b) + abs(change.c) + change.d + abs(old.x) + abs(old.y) + abs(depth - before);
    stirred = (i % batch == 0 ? 0 : stirred) | bits((motion != 0.) & (area > 0.));
    d.is_stirred[i / batch] = stirred != 0 ? 1 : 0;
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
  return {cross_faces, find_overdrawn, update, show};
}

} // namespace shoal::simd
