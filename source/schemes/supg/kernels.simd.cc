#include <shoal/explicit/kernel_parts.h>
#include <shoal/schemes/supg/kernels.h>

namespace shoal::simd {
namespace {

using supg::Tables;

/// Level and discharge, or their rates.
struct Three {
  Real level, x, y;
};
SHOAL_INLINE Three operator+(const Three &a, const Three &b) { return {a.level + b.level, a.x + b.x, a.y + b.y}; }
SHOAL_INLINE Three operator*(Real s, const Three &a) { return {s * a.level, s * a.x, s * a.y}; }
SHOAL_INLINE Three three(const Four &f) { return {f.a, f.b, f.c}; }
SHOAL_INLINE void add_to(Array<supg::Triple> &target, const Index *nodes, const Three &value) {
  scatter_add_records(target, nodes, {value.level, value.x, value.y, zero});
}

/// A batch of triangles with their mean state.
struct Element : TriangleBatch {
  SHOAL_INLINE Element(const Tables &d, Index t)
      : TriangleBatch(d.triangles, t), at(corners(d.states)), depth(mean(at[0].b, at[1].b, at[2].b)),
        c2(d.equations.gravity * depth), size(load(d.size, t)), advection(d.equations.advection ? 1 : 0) {
    u = {advection * mean(at[0].c, at[1].c, at[2].c), advection * mean(at[0].d, at[1].d, at[2].d)};
    speed = hypot(u.x, u.y) + sqrt(c2) + tiny;
    tau = 0.5 * size * speed / (speed * speed + load_or_zero(d.rotation, t));
  }

  template <typename Value> SHOAL_INLINE Vector slope(const Value &value) const {
    return gradient(value(at[0]), value(at[1]), value(at[2]));
  }

  /// P(V) at nodes 1 and 2.
  SHOAL_INLINE std::array<Three, 2> perturbation(const Three &v) const {
    const Real scale = 3. * weight * tau;
    const Vector excess{v.x - u.x * v.level, v.y - u.y * v.level};
    const auto towards = [&](const Vector &n) __attribute__((always_inline)) {
      const Real un = dot(u, n);
      const Real flow = v.x * n.x + v.y * n.y;
      return scale * Three{flow, c2 * v.level * n.x + un * excess.x + flow * u.x,
                           c2 * v.level * n.y + un * excess.y + flow * u.y};
    };
    return {towards(d1), towards(d2)};
  }

  /// The square of the norm in which the equations are symmetric.
  SHOAL_INLINE Real energy(const Three &v) const {
    return c2 * v.level * v.level + square(v.x - u.x * v.level) + square(v.y - u.y * v.level);
  }

  /// Adds `each` to all three nodes, and amounts that sum to zero.
  SHOAL_INLINE void distribute(Array<supg::Triple> &target, const Three &each, const Three &first,
                               const Three &second) const {
    add_to(target, nodes[0], each + -one * (first + second));
    add_to(target, nodes[1], each + first);
    add_to(target, nodes[2], each + second);
  }

  static SHOAL_INLINE Real square(Real x) { return x * x; }

  std::array<Four, 3> at;
  Real depth, c2, size;
  double advection;
  Vector u{};
  Real speed{};
  /// size / (2 speed), or less where the water turns before a wave has crossed the cell.
  Real tau{};
};

SHOAL_INLINE Real level_of(const Four &s) { return s.a; }
SHOAL_INLINE Real discharge_x(const Four &s) { return s.b * s.c; }
SHOAL_INLINE Real discharge_y(const Four &s) { return s.b * s.d; }

supg::Survey show(Tables &d) {
  Greatest rate;
  Real lowest = all(infinity);
  for (Index i = 0; i < d.mass.size(); i += lanes) {
    const Four now = load_records(d.values, i);
    const Mask owned = load(d.mass, i) > 0.;
    const Real depth =
        owned ? (d.equations.finite_amplitude ? now.a : d.equations.still_level - d.datum - load(d.bed, i)) : one;
    const Real per_depth = 1. / depth;
    const Vector u{per_depth * now.b, per_depth * now.c};
    store_records(d.states, i, {now.a + load(d.bed, i) + load_or_zero(d.forcing.head, i), depth, u.x, u.y});
    const Real speed = hypot(u.x, u.y);
    // The root of a negative depth is not a number, which stops the run.
    rate.add(owned ? load(d.stiffness, i) * (sqrt(d.equations.gravity * depth) + (1 + 4 * d.smagorinsky) * speed) +
                         load_or_zero(d.viscous_rate, i) +
                         friction_rate(d.friction, d.forcing.friction, i, depth, speed) + 0. * now.a
                   : zero);
    lowest = min(lowest, owned ? now.a : lowest);
  }
  return {rate.value(), min_of(lowest)};
}

double find_sources(Tables &d) {
  Real rained = zero;
  for (Index i = 0; i < d.mass.size(); i += lanes) {
    store_records(d.load, i, Four{});
    if (d.sources.empty()) continue;
    const Four now = load_records(d.states, i);
    const Real drag = friction_rate(d.friction, d.forcing.friction, i, now.b, hypot(now.c, now.d));
    const Real turn = load_or_zero(d.forcing.coriolis, i);
    const Real rain = load_or_zero(d.forcing.rain, i);
    rained += load(d.mass, i) * rain;
    const Real loss = d.forcing.loses_momentum ? min(rain, 0.) : zero;
    store_records(d.sources, i,
                  {rain, load_or_zero(d.forcing.force_x, i) + now.b * (turn * now.d - drag * now.c) + loss * now.c,
                   load_or_zero(d.forcing.force_y, i) - now.b * (turn * now.c + drag * now.d) + loss * now.d, zero});
  }
  return sum_of(rained);
}

SHOAL_INLINE void add_curved_viscosity(Tables &d, const Element &e, Real diffusion, const Vector &eastward) {
  const auto curvature = [&](Index k) { return gather(d.forcing.curvature, e.nodes[k]); };
  std::array<Vector, 3> loads{};
  add_curved_stress(e, mean(curvature(0), curvature(1), curvature(2)), diffusion,
                    {mean(e.at[0].c, e.at[1].c, e.at[2].c), mean(e.at[0].d, e.at[1].d, e.at[2].d)}, eastward,
                    {loads.data(), &loads[1], &loads[2]});
  for (Index k = 0; k < 3; ++k) add_to(d.load, e.nodes[k], {zero, loads[k].x, loads[k].y});
}

void add_residuals(Tables &d) {
  for (Index t = 0; t < d.triangles.size(); t += lanes) {
    const Element e(d, t);
    const Vector tilt = e.slope(level_of);
    const Vector shear = e.slope([](const Four &s) { return s.b * s.c * s.d; });
    Real divergence = e.slope(discharge_x).x + e.slope(discharge_y).y;
    Three residual{divergence,
                   e.advection * (e.slope([](const Four &s) { return s.b * s.c * s.c; }).x + shear.y) + e.c2 * tilt.x,
                   e.advection * (shear.x + e.slope([](const Four &s) { return s.b * s.d * s.d; }).y) + e.c2 * tilt.y};
    for (Index k = 0; k < 3 && !d.forcing.curvature.empty(); ++k) {
      // The meridians draw together.
      const Real closing = gather(d.forcing.curvature, e.nodes[k]) * discharge_y(e.at[k]) * (-1. / 3);
      residual = residual + closing * Three{one, e.advection * e.at[k].c, e.advection * e.at[k].d};
      divergence += closing;
    }
    if (!d.sources.empty()) {
      const auto [p, q, r] = e.corners(d.sources);
      residual = residual + all(-1. / 3) * (three(p) + three(q) + three(r));
    }
    if (!d.residuals.empty()) store_records(d.residuals, t, {residual.level, residual.x, residual.y, zero});
    auto [first, second] = e.perturbation(-one * residual);
    // The divergence is taken by parts, so that water is conserved in any metric.
    const Real area = 3. * e.weight;
    const Vector discharge{mean(discharge_x(e.at[0]), discharge_x(e.at[1]), discharge_x(e.at[2])),
                           mean(discharge_y(e.at[0]), discharge_y(e.at[1]), discharge_y(e.at[2]))};
    first.level += area * dot(e.d1, discharge);
    second.level += area * dot(e.d2, discharge);
    if (!d.viscosity.empty()) {
      const Vector du = e.slope([](const Four &s) { return s.c; });
      const Vector dv = e.slope([](const Four &s) { return s.d; });
      const Real diffusion = -area * e.depth * (load(d.viscosity, t) + load(d.cell_area, t) * strain_rate(du, dv));
      first = first + diffusion * Three{zero, dot(e.d1, du), dot(e.d1, dv)};
      second = second + diffusion * Three{zero, dot(e.d2, du), dot(e.d2, dv)};
      if (!d.forcing.curvature.empty()) add_curved_viscosity(d, e, diffusion, {du.x, dv.x});
    }
    e.distribute(d.load, -e.weight * Three{residual.level - divergence, residual.x, residual.y}, first, second);
  }
}

// nu = size / 2 * min(speed, 0.75 |R + U_t| / (|grad U| + threshold * depth * c / size)).
void capture_shocks(Tables &d) {
  for (Index t = 0; t < d.triangles.size(); t += lanes) {
    const Element e(d, t);
    const Three residual = three(load_records(d.residuals, t));
    const auto [p, q, r] = e.corners(d.rates);
    const std::array misses{residual + three(p), residual + three(q), residual + three(r)};
    const Real miss = sqrt((e.energy(misses[0]) + e.energy(misses[1]) + e.energy(misses[2]) +
                            e.energy(misses[0] + misses[1] + misses[2])) *
                           (1. / 12));
    Vector tilt = e.slope(level_of);
    if (const Vector deepens = e.slope([](const Four &s) { return s.b; });
        d.equations.finite_amplitude && any(4. * dot(deepens, deepens) < dot(tilt, tilt))) {
      const Real by_depth = part_by_depth(hypot(deepens.x, deepens.y), hypot(tilt.x, tilt.y));
      tilt = {tilt.x + by_depth * (deepens.x - tilt.x), tilt.y + by_depth * (deepens.y - tilt.y)};
    }
    const Vector dx = e.slope(discharge_x);
    const Vector dy = e.slope(discharge_y);
    const Real steepness = sqrt(e.energy({tilt.x, dx.x, dy.x}) + e.energy({tilt.y, dx.y, dy.y}));
    const Real part =
        min(0.75 * miss / (e.speed * (steepness + d.threshold * e.depth * sqrt(e.c2) / e.size + tiny)), 1.);
    store(d.consistency, t, 1. - part);
    const Real diffusion = -1.5 * e.weight * e.size * e.speed * part;
    e.distribute(d.load, Three{}, diffusion * Three{dot(e.d1, tilt), dot(e.d1, dx), dot(e.d1, dy)},
                 diffusion * Three{dot(e.d2, tilt), dot(e.d2, dx), dot(e.d2, dy)});
  }
}

void find_defect(Tables &d) {
  for (Index t = 0; t < d.triangles.size(); t += lanes) {
    const Element e(d, t);
    const auto [p, q, r] = e.corners(d.rates);
    const Three sum = three(p) + three(q) + three(r);
    const Real consistency = load(d.consistency, t);
    const auto [first, second] = e.perturbation(-d.beta / 3 * consistency * sum);
    const Real coupling = 0.25 * consistency * e.weight;
    e.distribute(d.defect, Three{}, first + coupling * (all(3) * three(q) + -one * sum),
                 second + coupling * (all(3) * three(r) + -one * sum));
  }
}

void divide(Tables &d) {
  for (Index i = 0; i < d.mass.size(); i += lanes) {
    const Real mass = load(d.mass, i);
    const Three rate =
        (mass > 0. ? 1. / mass : zero) * (three(load_records(d.load, i)) + three(load_records(d.defect, i)));
    store_records(d.rates, i, {rate.level, rate.x, rate.y, zero});
    store_records(d.defect, i, Four{});
  }
}

void finish_stage(Tables &d, double kept, double step) {
  for (Index i = 0; i < d.mass.size(); i += lanes) {
    const Three now = three(load_records(d.values, i));
    if (kept == 0) store_records(d.start, i, {now.level, now.x, now.y, zero});
    const Three start = three(load_records(d.start, i));
    const Three next = start + all(1 - kept) * (now + -one * start + all(step) * three(load_records(d.rates, i)));
    store_records(d.values, i, {next.level, next.x, next.y, zero});
  }
}

} // namespace

template <> supg::Kernels compiled<supg::Kernels, this_target>() {
  return {show, find_sources, add_residuals, capture_shocks, find_defect, divide, finish_stage};
}

} // namespace shoal::simd
