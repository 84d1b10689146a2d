// The second sweep of a step: the nodes' velocities, with Coriolis and friction centred in time.

#include "schemes/gwce/flux/lanes.h"

namespace shoal::simd {
namespace {

/// No force speeds a film up beyond this Froude number: the water that its node stands for has long run off.
constexpr double greatest_froude = 10;
/// A rising level may speed the water up, as a drag below 0. This bound keeps 1 + drag well above 0.
constexpr double least_drag = -0.5;

/// One node in each lane. Rates are multiplied by the step.
struct Node {
  Index at;
  Surface now;
  Real depth, per_mass, dilution;
  /// f dt / 2.
  Real turn;
  /// The changes that the triangles' slopes and rotation give, and that viscosity and wind do.
  Vector sloped, forced;
  /// The velocity at the last half step; that with all that is explicit; and that at the next half step.
  Vector old, pushed, next;
  /// Friction's k dt, and from 0 to 1 how stiff that is.
  Real drag, stiffness;
  /// The parts of the drag and the dilution that act on the old velocity and on the new.
  Real old_drag, new_drag;
};

/// Rain, and the terms that linearising leaves over, act on u as a drag of this rate times the depth.
SHOAL_INLINE Real dilution_of(const FluxTables &tables, Index i) {
  const double advection = tables.equations.advection ? 1 : 0;
  const double finite = tables.equations.finite_amplitude ? 1 : 0;
  const Real rise = load(tables.rise_ahead, i);
  const Real rain = load_or_zero(tables.forcing.rain, i);
  return advection * (rain - rise) + finite * rise - (tables.forcing.loses_momentum ? min(rain, 0.) : zero);
}

SHOAL_INLINE bool take_forces(Node &node, FluxTables &tables, const Timing &timing) {
  const Index i = node.at;
  const auto impulse = named<Impulse>(load_records(tables.impulse, i));
  store_records(tables.impulse, i, Four{});
  node.now = named<Surface>(load_records(tables.surface, i));
  node.depth = max(node.now.depth, load(tables.film, i));
  const Real per_depth = 1. / node.depth;
  node.per_mass = per_active_mass(tables, i);
  node.dilution = timing.kick * per_depth * dilution_of(tables, i);
  node.turn = 0.5 * timing.kick * load_or_zero(tables.forcing.coriolis, i);
  node.old = load(tables.u, tables.v, i);
  node.sloped = node.per_mass * impulse.slope_and_advection;
  node.forced = per_depth * (node.per_mass * impulse.viscous +
                             timing.kick * load_or_zero(tables.forcing.force_x, tables.forcing.force_y, i));
  // The triangles have turned a flux that was carried on in time. Turning what that misses makes the step implicit.
  node.pushed = node.old + node.sloped + node.forced + node.turn * turn_left(2. * node.now.velocity - node.old);
  return true;
}

/// Friction takes the speed at the whole step. Where it is stiff, that says nothing of the speed to come, so it takes
/// the one that an implicit step leaves of the velocity without friction.
SHOAL_INLINE void find_friction(Node &node, FluxTables &tables, const Timing &timing) {
  node.drag = node.stiffness = zero;
  const Forcing &forcing = tables.forcing;
  if (!forcing.has_drag) return;
  const Drag per_second = drag_at(forcing, node.at, node.depth);
  const Drag drag{timing.kick * per_second.linear, timing.kick * per_second.quadratic};
  if (!forcing.has_quadratic_drag) {
    node.drag = drag.linear;
    node.stiffness = saturated(drag.linear - 1.);
    return;
  }
  const Real speed = norm(node.now.velocity);
  const Vector free =
      along_walls(tables, node.at, node.pushed - node.turn * turn_left(node.old) - node.dilution * node.old);
  node.drag = drag.rate(speed);
  // The derivative of a quadratic friction is 2 k.
  const Real room = max(1. - drag.linear, 0.);
  if (!any(4. * drag.quadratic * drag.quadratic * dot(free, free) >= room * room)) return;
  node.stiffness = saturated(drag.rate(2. * norm(free)) - 1.);
  node.drag += drag.quadratic * node.stiffness * (braked_part(forcing, drag, one, norm(free)) * norm(free) - speed);
}

/// How many directions the walls leave a node: 2, 1 or 0.
SHOAL_INLINE Real freedoms(const FluxTables &tables, Index i) {
  return load(tables.wall_xx, i) + load(tables.wall_yy, i);
}

/// (1 + new_drag) u + turn k x u = pushed - old_drag old. Once k dt > 2, friction leans to the new level as far as it
/// must to keep the velocity from changing sign.
SHOAL_INLINE void solve(Node &node, FluxTables &tables, const Timing & /*timing*/) {
  const Index i = node.at;
  node.old_drag = min(0.5 * (node.drag + node.dilution), 1.);
  node.new_drag = max(node.drag + node.dilution - node.old_drag, least_drag);
  const Vector left = along_walls(tables, i, node.pushed - node.old_drag * node.old);
  // A wall takes the Coriolis force of the flow along it.
  const Real spin =
      tables.walls[i / batch] == gwce::Walls::none ? node.turn : (freedoms(tables, i) > 1.5 ? node.turn : zero);
  const Real diagonal = 1. + node.new_drag;
  const Real scale = node.per_mass > 0. ? 1. / (diagonal * diagonal + spin * spin) : zero;
  node.next = scale * (diagonal * left - spin * turn_left(left));
  const Real allowed = max(square(greatest_froude) * tables.equations.gravity * node.depth, dot(node.old, node.old));
  if (tables.equations.finite_amplitude && any(dot(node.next, node.next) > allowed))
    node.next = min(sqrt(allowed / (dot(node.next, node.next) + tiny)), 1.) * node.next;
}

/// Shows the triangles U and the forces that P has not had yet, and the velocity carried on to the end of the step.
SHOAL_INLINE void show(Node &node, FluxTables &tables, const Timing &timing) {
  const Index i = node.at;
  store(tables.u, tables.v, i, node.next);
  store(tables.new_drag, i, node.new_drag);
  const Vector middle = 0.5 * (node.old + node.next);
  Vector gain = node.forced - node.old_drag * node.old - node.new_drag * node.next;
  // A wall without slip takes all the forces on its nodes, so the triangles' fluxes must not feel them.
  if (tables.walls[i / batch] == gwce::Walls::may_hold) gain = select(freedoms(tables, i) < 0.5, -node.sloped, gain);
  const Real rise = tables.equations.finite_amplitude ? load(tables.rise_ahead, i) : zero;
  const Vector discharge = node.depth * middle;
  const Vector rest = node.depth * (1 / timing.kick) * gain + rise * middle;
  store_records(tables.drive, i, {discharge.x, discharge.y, rest.x, rest.y});
  const Real lead = 0.5 * timing.step / timing.kick * (1. - node.stiffness);
  const Vector ahead = select(node.per_mass > 0., node.next + lead * (node.next - node.old), Vector{});
  store_records(tables.surface, i, {node.now.level, ahead.x, ahead.y, node.now.depth});
}

void step_velocities(FluxTables &tables, Range nodes, Timing timing) {
  in_stages<Node, take_forces, find_friction, solve, show>(nodes, tables, timing);
}

} // namespace

template <> gwce::VelocityKernels compiled<gwce::VelocityKernels, this_target>() { return {step_velocities}; }

} // namespace shoal::simd
