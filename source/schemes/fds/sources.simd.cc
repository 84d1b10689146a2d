#include "schemes/fds/lanes.h"

namespace shoal::simd {
namespace {

/// Between these values of k dt, friction passes from Strang's splitting to the end of the step.
constexpr double least_stiffness = 0.1;
constexpr double full_stiffness = 0.3;

/// Half a step of the friction that is split, and after the sweeps a whole implicit step of the rest.
SHOAL_INLINE Vector braked(Tables &tables, Index i, Real depth, const Vector &old, const Vector &pushed, double step,
                           bool is_first) {
  const Forcing &forcing = tables.forcing;
  if (!forcing.has_drag) return pushed;
  const Drag drag = drag_at(forcing, i, depth);
  const Real old_drag = forcing.has_quadratic_drag ? drag.rate(norm(old)) : drag.linear;
  if (is_first) {
    const Real part = (2 * step * old_drag - least_stiffness) * (1 / (full_stiffness - least_stiffness));
    store(tables.braking, i, depth > thinnest ? saturated(part) : one);
    store(tables.drag, i, old_drag);
  }
  const Real late = load(tables.braking, i);
  // The trapezoid rule, which leans to the new level where the flow has sped up sharply.
  const Real old_part = 0.5 * (1. - late) / max(step * old_drag, 1.);
  const Vector left = pushed - old_part * step * old_drag * old;
  const Real new_part = 1. - late - old_part + (is_first ? zero : 2. * late);
  return braked_part(forcing, drag, new_part * step, norm(left)) * left;
}

/// H_t = rain, and u_t = (wind + viscosity) / H - f k x u - k u, with H at the middle of the step.
double add_sources(Tables &tables, double step, bool is_first) {
  Real rained = zero;
  for (Index i = 0; i < tables.width * tables.rows; i += lanes) {
    const Real open = load(tables.open, i);
    const Real before = flow_depth(tables, i);
    const Real falling = step * load_or_zero(tables.forcing.rain, i);
    const Real rain = open != 0. ? rain_onto(tables.equations, load(tables.depth, i), falling) : zero;
    rained += open > 0. ? rain : zero;
    store(tables.depth, i, load(tables.depth, i) + rain);
    const Real after = flow_depth(tables, i);
    const Real depth = max(0.5 * (before + after), thinnest);
    const Real per_depth = 1. / depth;
    const Vector old = per_depth * load(tables.discharge[0], tables.discharge[1], i);
    Vector push = step * per_depth * load_or_zero(tables.forcing.force_x, tables.forcing.force_y, i);
    // Wind cannot push a film much faster than its waves in one step.
    if (!tables.forcing.force_x.empty())
      push = min(sqrt(tables.equations.gravity * depth / (dot(push, push) + tiny)), 1.) * push;
    const Real turn = 0.5 * step * load_or_zero(tables.forcing.coriolis, i);
    const Vector pushed =
        old + push + step * per_depth * load_or_zero(tables.viscous_x, tables.viscous_y, i) - turn * turn_left(old);
    const Vector next = braked(tables, i, depth, old, turned(pushed, turn), step, is_first);
    Real carried = ((open != 0.) & (after > thinnest)) ? min(depth, 2. * after) : zero;
    if (tables.forcing.loses_momentum) carried *= min(after / (before + tiny), 1.);
    store(tables.discharge[0], tables.discharge[1], i, carried * next);
  }
  return sum_of(rained);
}

} // namespace

template <> fds::SourceKernels compiled<fds::SourceKernels, this_target>() { return {add_sources}; }

} // namespace shoal::simd
