// The first sweep of a step: the triangles give their nodes g grad xi + (U . grad u + f k x P) / D and div(nu D grad
// u), and give P its own share of the first three.

#include "schemes/gwce/flux/lanes.h"

namespace shoal::simd {
namespace {

/// The flow counts as rough, and gets the whole artificial viscosity, where its speed changes by its own size within
/// this many cells.
constexpr double cells_per_change = 4;
/// Advection on the extrapolated velocity feeds the shortest waves. The automatic tau0 damps them, with this many times
/// the rate at which the flow crosses the triangle.
constexpr double tau0_per_crossing = 2;
/// Shear counts as roughness only as far as it changes the speed by more than this part in one cell.
constexpr double smooth_shear = 0.5;
/// Momentum starts to ride on the volumes where a wave changes the depth by the first part within a triangle, and does
/// so wholly from the second.
constexpr double least_bore = 0.01, full_bore = 0.03;
/// In a bore the level has a diffusivity of this times its speed and its width, which stills the waves behind it.
constexpr double bore_smoothing = 0.1;

/// The water in one triangle of each lane.
struct Flow {
  Index at;
  Mask is_active;
  Real depth, harmonic_depth;
  Vector velocity, discharge;
  /// The gradients of the level, the depth and the velocity's components.
  Vector level_slope, depth_slope, du, dv;
  /// `roughness` is the change of velocity over `cells_per_change`.
  Real speed, roughness, viscosity;
  /// What is added to the viscosity along the flow, over the square of the speed.
  Real streamwise;
  /// The range of the nodes' levels, and bore_part().
  Real level_range, bore;
  /// g grad xi + (U . grad u + f k x P) / D; and with steps, what each node's slope lacks of the triangle's, times g.
  Vector acceleration;
  std::array<Vector, 3> spared;
};

/// Keeps idle_mass in step with the triangles that dry and wet.
SHOAL_INLINE void note_idle(FluxTables &tables, Index t, unsigned idle) {
  const unsigned changed = idle ^ idle_lanes(tables, t);
  if (changed == 0) return;
  tables.idle[t / batch] ^= changed << t % batch;
  for_lanes(changed, [&](Index lane) {
    const double weight = static_cast<float>(tables.triangles.weight[t + lane]);
    for (const auto &corner : tables.triangles.nodes)
      tables.idle_mass[corner[t + lane]] += (idle >> lane & 1U) != 0 ? weight : -weight;
  });
}

/// Returns the part, which is 0 where the case has no advection.
SHOAL_INLINE Real note_riding(FluxTables &tables, Index t, Real part) {
  if (!tables.advects.empty()) part *= load(tables.advects, t);
  set_lanes(tables.rides, t, bits(part > 0.));
  if (any(part > 0.)) store(tables.riding, t, part);
  return part;
}

template <bool Advection> SHOAL_INLINE bool read_flow(Flow &flow, FluxTables &tables, const Timing & /*timing*/) {
  const auto cell = TriangleBatch::first_at(tables.triangles, flow.at);
  const auto [p, q, r] = cell.corners_as<Surface>(tables.surface);
  flow.is_active = least(p.depth, q.depth, r.depth) > load(tables.dry_depth, flow.at);
  flow.depth = mean(p.depth, q.depth, r.depth);
  flow.harmonic_depth = 3. * p.depth * q.depth * r.depth / (p.depth * q.depth + r.depth * (p.depth + q.depth) + tiny);
  flow.velocity = mean(p.velocity, q.velocity, r.velocity);
  if constexpr (Advection) flow.discharge = mean(p.depth * p.velocity, q.depth * q.velocity, r.depth * r.velocity);
  flow.level_slope = cell.gradient(p.level, q.level, r.level);
  flow.depth_slope = cell.gradient(p.depth, q.depth, r.depth);
  flow.du = cell.gradient(p.velocity.x, q.velocity.x, r.velocity.x);
  flow.dv = cell.gradient(p.velocity.y, q.velocity.y, r.velocity.y);
  flow.level_range = greatest(p.level, q.level, r.level) - least(p.level, q.level, r.level);
  if (tables.equations.finite_amplitude)
    set_lanes(tables.stepped, flow.at, bits(flow.is_active & stepped_water({p, q, r}, zero).has_step()));
  note_idle(tables, flow.at, bits(~flow.is_active));
  if (!tables.riding.empty() && !any(flow.is_active)) {
    const Mask holds_water = greatest(p.depth, q.depth, r.depth) > 0.;
    note_riding(tables, flow.at, holds_water ? one : zero);
  }
  return any(flow.is_active);
}

/// The strain of a flow that speeds up, slows down or spreads. A jet or an eddy that the mesh resolves has none.
SHOAL_INLINE Real rough_strain(const Flow &flow, Real strain, Real size) {
  const Vector &u = flow.velocity;
  const Real along = dot(u, {dot(u, flow.du), dot(u, flow.dv)}) / (flow.speed * flow.speed + tiny);
  const Real across = flow.du.x + flow.dv.y - along;
  return max(sqrt(2. * (along * along + across * across)), strain - smooth_shear * flow.speed / size);
}

/// Where the flow is smooth, the roughness's viscosity is of third order in the cell size. Another, of second order and
/// only along the flow, damps a uniform stream's zigzags before they cross the domain and its boundaries feed them.
/// Inflow at a given level feeds jets, so there that one acts across the flow too.
SHOAL_INLINE void add_artificial_viscosity(const FluxTables &tables, Flow &flow, Real size) {
  const Real per_speed = 1. / (flow.speed + tiny);
  const Real scale = tables.artificial_viscosity * size;
  const Real of_roughness = flow.roughness * min(2. * flow.roughness * per_speed, 1.);
  const Real of_zigzags = min(cells_per_change * size * tables.per_extent, 1.) * flow.speed;
  flow.viscosity = max(flow.viscosity,
                       scale * max(min(flow.speed, of_roughness), load_or_zero(tables.at_level, flow.at) * of_zigzags));
  flow.streamwise = max(scale * of_zigzags - flow.viscosity, 0.) * per_speed * per_speed;
}

/// About the rate k of a quadratic friction. A fourth root stands in for the laws' powers, which cost more.
SHOAL_INLINE Real rough_friction_rate(const FluxTables &tables, const Flow &flow) {
  if (tables.roughness.empty()) return zero;
  const FrictionLaw &law = tables.forcing.law;
  const Real per_depth = 1. / max(flow.depth, load(tables.dry_depth, flow.at));
  Real drag = load(tables.roughness, flow.at);
  if (law.kind == FrictionLaw::Kind::manning) drag *= sqrt(sqrt(per_depth));
  if (law.kind == FrictionLaw::Kind::hybrid) drag *= max(sqrt(sqrt(law.break_depth * per_depth)), 1.);
  return drag * flow.speed * per_depth;
}

/// The part of tau0 for the drags of source terms, as for a friction of the same kind.
SHOAL_INLINE Real tau0_of_drags(const FluxTables &tables, const Flow &flow) {
  const auto in_triangle = [&](const Column &column) __attribute__((always_inline)) {
    if (column.empty()) return zero;
    const auto [p, q, r] = TriangleBatch(tables.triangles, flow.at).corner_values(column);
    return mean(p, q, r);
  };
  return in_triangle(tables.forcing.linear_drag) + gwce::tau0_per_rate * in_triangle(tables.forcing.quadratic_drag) *
                                                       flow.speed / max(flow.depth, load(tables.dry_depth, flow.at));
}

/// nu: the given one and Smagorinsky's, or the artificial one if that is more.
template <bool Advection> SHOAL_INLINE void find_viscosity(Flow &flow, FluxTables &tables, const Timing & /*timing*/) {
  flow.speed = Advection || tables.forcing.has_drag ? norm(flow.velocity) : zero;
  flow.viscosity = load_or_zero(tables.viscosity, flow.at);
  if (!Advection && tables.mixing_area.empty()) return;
  const Real strain = strain_rate(flow.du, flow.dv);
  flow.viscosity += load_or_zero(tables.mixing_area, flow.at) * strain;
  if constexpr (Advection) {
    const Real size = load(tables.size, flow.at);
    flow.roughness = cells_per_change * size * rough_strain(flow, strain, size);
    add_artificial_viscosity(tables, flow, size);
  }
}

template <bool Advection> SHOAL_INLINE Real tau0_of(const Flow &flow, FluxTables &tables, double kick) {
  Real tau0 = load(tables.tau0, flow.at);
  if (!tables.automatic_tau0) return tau0;
  if constexpr (Advection) {
    const TriangleBatch cell(tables.triangles, flow.at);
    const Real first = dot(flow.velocity, cell.d1);
    const Real second = dot(flow.velocity, cell.d2);
    tau0 += tau0_per_crossing * greatest(abs(first), abs(second), abs(first + second));
  }
  tau0 += gwce::tau0_per_rate * rough_friction_rate(tables, flow);
  if (!tables.forcing.linear_drag.empty() || !tables.forcing.quadratic_drag.empty())
    tau0 += tau0_of_drags(tables, flow);
  // Leaning makes P lag, which amplifies waves. So tau0 dt stays at 2 until friction kills them within a step.
  tau0 = min(tau0, max(tau0 - (gwce::tau0_per_rate - 2) / kick, 2 / kick));
  store(tables.present_tau0, flow.at, tau0);
  return tau0;
}

/// From 0 to 1, how far the flow is a bore or another steep wave. A slope of the surface counts only as far as the flow
/// converges or spreads with it, which a river's or a balanced one does not.
SHOAL_INLINE Real bore_part(const Flow &flow, const FluxTables &tables) {
  // A wave as long as the domain is smooth, however few cells it has.
  const Real least = least_bore + load(tables.size, flow.at) * tables.per_extent;
  if (!any(flow.level_range > least * flow.depth)) return zero;
  const double gravity = tables.equations.gravity;
  const Real spreading =
      abs(flow.du.x + flow.dv.y) * sqrt(flow.depth / (gravity * dot(flow.level_slope, flow.level_slope) + tiny));
  const Real height = flow.level_range / (flow.depth + tiny) * min(spreading, 1.);
  return saturated((height - least) * (1 / (full_bore - least_bore)));
}

/// The part of the advection that is left to CarriedMomentum: at shores, in bores, and in rough supercritical flow,
/// where a node that has only water downstream of it would speed itself up without bound.
SHOAL_INLINE Real riding_part(const Flow &flow, double gravity) {
  const Real part = flow.is_active ? flow.bore : one;
  const Real squared_speed = flow.speed * flow.speed;
  if (!any((squared_speed > gravity * flow.depth) & (flow.roughness > flow.speed))) return part;
  return max(part, saturated(squared_speed / (gravity * flow.depth + tiny) - 1.) *
                       saturated(flow.roughness / (flow.speed + tiny) - 1.));
}

/// The discharge that smooths a bore. It acts on the depth where that is smoother than the level.
SHOAL_INLINE Vector bore_discharge(const Flow &flow, double gravity) {
  const Real part = flow.du.x + flow.dv.y < 0. ? flow.bore : zero;
  if (!any(part > 0.)) return {zero, zero};
  const Real slope = norm(flow.level_slope);
  const Real by_depth = part_by_depth(norm(flow.depth_slope), slope);
  const Real diffusivity = bore_smoothing * part * sqrt(gravity * flow.depth) * flow.level_range / (slope + tiny);
  return -diffusivity * (flow.level_slope + by_depth * (flow.depth_slope - flow.level_slope));
}

/// Fills in `spared`, and returns the mean of the depths times that.
SHOAL_INLINE Vector spare_ponds(Flow &flow, const FluxTables &tables) {
  const TriangleBatch cell(tables.triangles, flow.at);
  const SteppedWater water = stepped_water(cell.corners_as<Surface>(tables.surface), load(tables.dry_depth, flow.at));
#pragma GCC unroll 3
  for (Index k = 0; k < 3; ++k) flow.spared[k] = tables.equations.gravity * water.spared_slope(cell, k);
  return mean(water.depths[0] * flow.spared[0], water.depths[1] * flow.spared[1], water.depths[2] * flow.spared[2]);
}

/// P <- (1 - tau0 dt / 2 - f dt / 2 k x) P - dt (g D grad xi + U . grad u). step_fluxes() adds the rest.
template <bool Advection> SHOAL_INLINE void start_flux(Flow &flow, FluxTables &tables, const Timing &timing) {
  const Index t = flow.at;
  flow.acceleration = tables.equations.gravity * flow.level_slope;
  Vector force = flow.depth * flow.acceleration;
  const Real per_depth = flow.is_active ? 1. / flow.depth : zero;
  if (lanes_of(tables.stepped, t) != 0) force = force - spare_ponds(flow, tables);
  if constexpr (Advection) {
    const Real part = tables.advects.empty() ? one : load(tables.advects, t);
    flow.bore = tables.riding.empty() ? zero : bore_part(flow, tables);
    const Real riding =
        tables.riding.empty() ? zero : note_riding(tables, t, riding_part(flow, tables.equations.gravity));
    const Vector advection{dot(flow.discharge, flow.du), dot(flow.discharge, flow.dv)};
    flow.acceleration = flow.acceleration + (part - riding) * per_depth * advection;
    force = force + part * advection;
  }
  if (!tables.coriolis.empty()) {
    const auto [p, q, r] = TriangleBatch(tables.triangles, t).corner_values(tables.forcing.coriolis);
    store(tables.coriolis, t, mean(p, q, r));
    const Vector old = load(tables.flux_x, tables.flux_y, t);
    flow.acceleration =
        flow.acceleration + mean(p, q, r) * per_depth * turn_left(old + load(tables.lead_x, tables.lead_y, t));
    force = force + 0.5 * mean(p, q, r) * turn_left(old);
    // step_fluxes() turns this into the next lead.
    store(tables.lead_x, tables.lead_y, t, old);
  }
  const Real keep = 1. - old_part(tables, timing.kick * tau0_of<Advection>(flow, tables, timing.kick));
  store(tables.flux_x, tables.flux_y, t, keep * load(tables.flux_x, tables.flux_y, t) - timing.kick * force);
  if (!starts_volumes(tables)) return;
  Vector added = Advection ? bore_discharge(flow, tables.equations.gravity) : Vector{};
  if (tables.forcing.has_drag)
    added = added + sheet_upwinding(flow.velocity, flow.speed, flow.depth, flow.level_slope, flow.depth_slope,
                                    load(tables.size, t));
  const TriangleBatch cell(tables.triangles, t);
  const Vector moved = timing.step * cell.area() * added;
  store(tables.balance.gain1, tables.balance.gain2, t, {dot(cell.d1, moved), dot(cell.d2, moved)});
}

/// -(nu D grad u, grad w). The harmonic mean depth is at most three times the least, so a shallow node's term is no
/// stiffer for it.
template <bool Advection>
SHOAL_INLINE std::array<Vector, 3> stresses(const FluxTables &tables, const TriangleBatch &cell, const Flow &flow,
                                            Real weight) {
  const Real diffusion = -3. * weight * flow.viscosity * flow.harmonic_depth;
  Vector first = diffusion * Vector{dot(cell.d1, flow.du), dot(cell.d1, flow.dv)};
  Vector second = diffusion * Vector{dot(cell.d2, flow.du), dot(cell.d2, flow.dv)};
  if constexpr (Advection) {
    const Vector stress = -3. * weight * flow.streamwise * flow.harmonic_depth *
                          Vector{dot(flow.velocity, flow.du), dot(flow.velocity, flow.dv)};
    first = first + dot(cell.d1, flow.velocity) * stress;
    second = second + dot(cell.d2, flow.velocity) * stress;
  }
  Vector zeroth = -first - second;
  if (!tables.curvature.empty())
    add_curved_stress(cell, load(tables.curvature, flow.at), diffusion, flow.velocity, {flow.du.x, flow.dv.x},
                      {&zeroth, &first, &second});
  return {zeroth, first, second};
}

template <bool Advection> SHOAL_INLINE void give_impulses(Flow &flow, FluxTables &tables, const Timing &timing) {
  const TriangleBatch cell(tables.triangles, flow.at);
  const Real weight = flow.is_active ? timing.kick * cell.weight : zero;
  const Vector each = -weight * flow.acceleration;
  std::array pushes{each, each, each};
  for (Index k = 0; k < 3 && lanes_of(tables.stepped, flow.at) != 0; ++k)
    pushes[k] = pushes[k] + weight * flow.spared[k];
  const std::array<Vector, 3> viscous = Advection || !tables.viscosity.empty()
                                            ? stresses<Advection>(tables, cell, flow, weight)
                                            : std::array<Vector, 3>{};
  const auto impulse = [&](Index k) { return Four{pushes[k].x, pushes[k].y, viscous[k].x, viscous[k].y}; };
  cell.add_to_corners(tables.impulse, impulse(0), impulse(1), impulse(2));
}

template <bool Advection> void push_nodes(FluxTables &tables, Range triangles, Timing timing) {
  in_stages<Flow, read_flow<Advection>, find_viscosity<Advection>, start_flux<Advection>, give_impulses<Advection>>(
      triangles, tables, timing);
}

void push_nodes(FluxTables &tables, Range triangles, Timing timing) {
  (tables.equations.advection ? push_nodes<true> : push_nodes<false>)(tables, triangles, timing);
}

} // namespace

template <> gwce::PushKernels compiled<gwce::PushKernels, this_target>() { return {push_nodes}; }

} // namespace shoal::simd
