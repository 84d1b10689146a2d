#include "physics/boundaries/closure.h"
#include "base/tolerances.h"
#include <shoal/physics/boundary_flux.h>

namespace shoal {

using Kind = Prescription::Kind;

namespace {

/// The water inside a boundary, in the boundary's frame.
struct Approach {
  Approach(const Equations &equations, const Water &water, Vec2 normal)
      : depth(std::max(equations.flow_depth(water), 0.)), celerity(std::sqrt(equations.gravity * depth)),
        velocity(equations.velocity(water)), speed(dot(velocity, normal)) {}

  double depth, celerity;
  Vec2 velocity;
  /// Outward.
  double speed;
};

/// Nothing downstream holds back a supercritical stream, unless it stands above the sequent depth.
bool runs_free(const Equations &equations, const Approach &in, double outer_depth) {
  return equations.advection && in.speed > in.celerity &&
         equations.gravity * outer_depth * (outer_depth + in.depth) <= 2 * in.depth * square(in.speed);
}

/// The part of a prescription that can act on this water.
Prescription reduced(const Equations &equations, const Water &inside, Vec2 normal, Prescription given) {
  const Approach in(equations, inside, normal);
  const double outer_depth = std::max(equations.flow_depth({given.elevation, given.elevation - inside.bed(), {}}), 0.);
  given.kind = regime_of(given, inside.bed(), normal, equations.gravity);
  switch (given.kind) {
  case Kind::level:
    if (runs_free(equations, in, outer_depth)) return {Kind::outflow};
    // A level below the critical one draws no more than an overfall does.
    if (equations.is_nonlinear() && in.speed <= in.celerity &&
        in.speed + 2 * in.celerity > 3 * std::sqrt(equations.gravity * outer_depth))
      return {Kind::outfall};
    break;
  case Kind::radiating:
    // Nothing inside has a say in a supercritical inflow.
    if (const Prescription state{Kind::state, given.elevation, given.discharge};
        equations.advection && regime_of(state, inside.bed(), normal, equations.gravity) == Kind::state)
      return state;
    if (runs_free(equations, in, outer_depth)) return {Kind::outflow};
    break;
  case Kind::outflow: return {in.speed > 0 ? Kind::outflow : Kind::wall};
  case Kind::outfall:
    if (equations.finite_amplitude) return {in.speed > in.celerity ? Kind::outflow : Kind::outfall};
    // The linear equations have no critical flow, so what stands above the still water leaves as a wave.
    return {inside.elevation > equations.still_level ? Kind::radiating : Kind::wall, equations.still_level};
  case Kind::wall:
  case Kind::flux:
  case Kind::state:
  case Kind::exact: break;
  }
  return given;
}

} // namespace

Kind regime_of(const Prescription &prescription, double bed, Vec2 normal, double gravity) {
  if (prescription.kind != Kind::state) return prescription.kind;
  const double inflow = -dot(prescription.discharge, normal);
  const double depth = prescription.elevation - bed;
  if (inflow <= 0) return Kind::level;
  return depth > 0 && inflow * inflow > gravity * depth * depth * depth ? Kind::state : Kind::flux;
}

Vec2 prescribed_velocity(const Equations &equations, const Prescription &prescription, double bed) {
  return equations.velocity({prescription.elevation, prescription.elevation - bed, prescription.discharge});
}

double entering_velocity(const Equations &equations, const Water &inside, Vec2 normal, const Prescription &given) {
  if (given.kind == Kind::flux || given.kind == Kind::wall) return given.along;
  if (given.kind != Kind::level) return cross(normal, prescribed_velocity(equations, given, inside.bed()));
  const Vec2 velocity = equations.velocity(inside);
  const double along = cross(normal, velocity);
  return std::abs(along) < least_divisor ? 0 : along * square(along) / dot(velocity, velocity);
}

double radiated_discharge(const Equations &equations, const Water &inside, Vec2 normal, const Prescription &far) {
  const double depth = std::max(equations.flow_depth(inside), 0.);
  const double c = std::sqrt(equations.gravity * depth);
  const double rise = inside.elevation - far.elevation;
  if (!equations.is_nonlinear()) return dot(far.discharge, normal) + c * rise;
  const double far_depth = std::max(depth - rise, 0.);
  const double far_c = std::sqrt(equations.gravity * far_depth);
  if (c + far_c == 0) return 0;
  // c - far_c, without the loss of digits.
  const double gain = equations.gravity * std::min(rise, depth) / (c + far_c);
  const double speed = dot(prescribed_velocity(equations, far, inside.bed()), normal) + 2 * gain;
  // Beyond critical flow the wave does not reach the boundary. Inflow is at most that of a dam break.
  return speed < -c ? -std::max(depth * c, 8. / 27 * far_depth * far_c) : depth * std::min(speed, c);
}

Kind imposable_kind(const Equations &equations, const Prescription &given, double bed) {
  const double depth = given.elevation - bed;
  const bool is_supercritical = dot(given.discharge, given.discharge) > equations.gravity * depth * depth * depth;
  return given.kind == Kind::exact && equations.is_nonlinear() && is_supercritical ? Kind::radiating : given.kind;
}

double within_critical(double speed, double present, double gravity, double depth) {
  const double critical = std::sqrt(gravity * depth);
  return std::clamp(speed, -critical, std::max(critical, present));
}

double free_discharge(Kind kind, double gravity, double depth, double speed) {
  return depth * std::max(speed, kind == Kind::outfall ? std::sqrt(gravity * depth) : 0);
}

Closure closure_of(const Equations &equations, const Water &inside, Vec2 normal, const Prescription &given) {
  const Approach in(equations, inside, normal);
  Closure closure{reduced(equations, inside, normal, given), in.depth * in.speed, in.velocity};
  switch (closure.imposed.kind) {
  case Kind::wall: closure.discharge = 0; break;
  case Kind::flux: closure.discharge = dot(given.discharge, normal); break;
  case Kind::level: break;
  case Kind::state:
  case Kind::exact:
    closure.discharge = dot(given.discharge, normal);
    if (closure.discharge < 0) closure.velocity = prescribed_velocity(equations, given, inside.bed());
    return closure;
  case Kind::radiating:
    closure.discharge = radiated_discharge(equations, inside, normal, closure.imposed);
    closure.slope =
        std::max(in.celerity + (equations.is_nonlinear() && in.depth > 0 ? closure.discharge / in.depth : 0), 0.);
    break;
  case Kind::outflow: closure.slope = equations.finite_amplitude ? in.speed : 0; break;
  case Kind::outfall:
    // Critical flow is sqrt(g) H^(3/2).
    closure.discharge = in.depth * in.celerity;
    closure.slope = 1.5 * in.celerity;
    break;
  }
  if (closure.discharge >= 0) return closure;
  // The boundary makes no inflow faster than critical.
  const double critical_depth = std::cbrt(square(closure.discharge) / equations.gravity);
  const double speed = closure.is(Kind::level) ? in.speed : closure.discharge / std::max(in.depth, critical_depth);
  closure.velocity = speed * normal + entering_velocity(equations, inside, normal, given) * turn_left(normal);
  return closure;
}

} // namespace shoal
