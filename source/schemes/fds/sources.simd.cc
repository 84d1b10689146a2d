#include <shoal/explicit/kernel_parts.h>
#include <shoal/schemes/fds/kernels.h>

namespace shoal::simd {
namespace {

using fds::Tables;

/// Between these values of k dt, friction passes from Strang's splitting to the end of the step.
constexpr double least_stiffness = 0.1;
constexpr double full_stiffness = 0.3;

/// Half a step of the friction that is split, and after the sweeps a whole implicit step of the rest.
SHOAL_INLINE Vector braked(Tables &d, Index i, Real depth, const Vector &old, const Vector &pushed, double step,
                           bool is_first) {
  if (d.forcing.friction.empty()) return pushed;
  const bool linear = d.friction.kind == FrictionLaw::Kind::linear;
  const Real unit_drag = friction_rate(d.friction, d.forcing.friction, i, depth, one);
  const Real old_drag = linear ? unit_drag : unit_drag * hypot(old.x, old.y);
  if (is_first) {
    const Real part = (2 * step * old_drag - least_stiffness) * (1 / (full_stiffness - least_stiffness));
    store(d.braking, i, depth > thinnest ? min(max(part, 0.), 1.) : one);
    store(d.drag, i, old_drag);
  }
  const Real late = load(d.braking, i);
  // The trapezoid rule, which leans to the new level where the flow has sped up sharply.
  const Real old_part = 0.5 * (1. - late) / max(step * old_drag, 1.);
  const Vector left{pushed.x - old_part * step * old_drag * old.x, pushed.y - old_part * step * old_drag * old.y};
  const Real speed = hypot(left.x, left.y) + tiny;
  const Real new_part = 1. - late - old_part + (is_first ? zero : 2. * late);
  const Real scale = braked_speed(d.friction, new_part * step * unit_drag, speed) / speed;
  return {scale * left.x, scale * left.y};
}

double add_sources(Tables &d, double step, bool is_first) {
  const auto flow_depth = [&](Index i) __attribute__((always_inline)) {
    return d.equations.finite_amplitude ? load(d.depth, i)
                                        : max(d.equations.still_level - d.datum - load(d.bed, i), 0.);
  };
  Real rained = zero;
  for (Index i = 0; i < d.width * d.rows; i += lanes) {
    const Real open = load(d.open, i);
    const Real before = flow_depth(i);
    const Real rain = open != 0. ? max(-load(d.depth, i), step * load_or_zero(d.forcing.rain, i)) : zero;
    rained += open > 0. ? rain : zero;
    store(d.depth, i, load(d.depth, i) + rain);
    const Real after = flow_depth(i);
    const Real depth = max(0.5 * (before + after), thinnest);
    const Real per_depth = 1. / depth;
    const Vector old{per_depth * load(d.discharge[0], i), per_depth * load(d.discharge[1], i)};
    Vector push{step * per_depth * load_or_zero(d.forcing.force_x, i),
                step * per_depth * load_or_zero(d.forcing.force_y, i)};
    // Wind cannot push a film much faster than its waves in one step.
    if (!d.forcing.force_x.empty()) {
      const Real allowed = min(sqrt(d.equations.gravity * depth / (dot(push, push) + tiny)), 1.);
      push = {allowed * push.x, allowed * push.y};
    }
    const Real turn = 0.5 * step * load_or_zero(d.forcing.coriolis, i);
    const Vector pushed{old.x + push.x + step * per_depth * load_or_zero(d.viscous_x, i) + turn * old.y,
                        old.y + push.y + step * per_depth * load_or_zero(d.viscous_y, i) - turn * old.x};
    const Vector next = braked(d, i, depth, old, turned(pushed, turn), step, is_first);
    Real carried = ((open != 0.) & (after > thinnest)) ? min(depth, 2. * after) : zero;
    if (d.forcing.loses_momentum) carried *= min(after / (before + tiny), 1.);
    store(d.discharge[0], i, carried * next.x);
    store(d.discharge[1], i, carried * next.y);
  }
  return sum_of(rained);
}

} // namespace

template <> fds::SourceKernels compiled<fds::SourceKernels, this_target>() { return {add_sources}; }

} // namespace shoal::simd
