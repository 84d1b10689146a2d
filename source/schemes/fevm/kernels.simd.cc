#include "schemes/fevm/kernels.h"
#include "explicit/cells/bed_steps.h"
#include "explicit/kernel_parts.h"

namespace shoal::simd {
namespace {

using fevm::Tables;

/// The viscosity of continuity, in units of size times speed, at a jump as high as the water is deep. Tuned on
/// the paper's bumps and its oblique jump: less lets the toe of a jump dry, and more smears it.
constexpr double jump_viscosity = 0.22;
/// A triangle takes its consistent mass only if no node is below this part of its mean depth, or that would empty it.
constexpr double least_coupled_part = 0.25;
/// An edge's depth counts as at least this part of its triangle's, which bounds the speed through it.
constexpr double least_edge_part = 0.5;
/// No force speeds a film up beyond this Froude number.
constexpr double greatest_froude = 20;
/// Stands in for the infinite size of padding.
constexpr double huge = 1e100;

/// The record of a node, one in each lane.
struct Surface {
  Real level, depth;
  Vector unused;
};

/// The water in one triangle of each lane.
struct Flow {
  Index at;
  SteppedWater water;
  bool has_step;
  Real depth, per_depth, speed;
  /// `tilt` is the gradient of the level.
  Vector discharge, tilt;
  Real level_range;
  /// The volumes that nodes 1 and 2 gain.
  Vector gains;
  /// The part of its momentum that leaves through the edge opposite each node, per second, times the area.
  std::array<Real, 3> outflows;
};

/// Beside a bank, the triangle's mean depth promises a discharge that its thin nodes cannot supply, or that would climb
/// the bank. That part is stopped, so that the discharge is what the nodes pass.
SHOAL_INLINE void stop_at_banks(Flow &flow, Tables &tables, const TriangleBatch &cell, double step) {
  const Real scale = step * cell.area();
  const Vector wanted = scale * Vector{dot(cell.d1, flow.discharge), dot(cell.d2, flow.discharge)};
  const Vector cut = flow.water.without_overdrawing(flow.water.without_climbing(wanted), cell.weight) - wanted;
  flow.discharge = flow.discharge + flow.water.bank_part() / (scale * cross(cell.d1, cell.d2) + tiny) *
                                        turn_left(cut.y * cell.d1 - cut.x * cell.d2);
  store(tables.discharge_x, tables.discharge_y, flow.at, flow.discharge);
}

SHOAL_INLINE bool read_flow(Flow &flow, Tables &tables, const double &step) {
  const auto cell = TriangleBatch::first_at(tables.triangles, flow.at);
  const auto [p, q, r] = cell.corners_as<Surface>(tables.surface);
  flow.water = {{p.level, q.level, r.level}, {p.depth, q.depth, r.depth}, load(tables.dry_depth, flow.at)};
  flow.has_step = tables.equations.finite_amplitude && !tables.as_published && any(flow.water.has_step());
  flow.depth = mean(p.depth, q.depth, r.depth);
  flow.per_depth = inverse_depth(flow.depth);
  flow.discharge = load(tables.discharge_x, tables.discharge_y, flow.at);
  if (flow.has_step && !tables.drag.empty()) stop_at_banks(flow, tables, cell, step);
  flow.speed = flow.per_depth * norm(flow.discharge);
  // Dry ground above the water does not push it.
  const auto if_wet = [&](const Surface &node) {
    return node.depth > load(tables.dry_depth, flow.at) ? node.level : all(-infinity);
  };
  const Real lowest = least(p.level, q.level, r.level);
  const Real top = max(greatest(if_wet(p), if_wet(q), if_wet(r)), lowest);
  flow.tilt = cell.gradient(min(p.level, top), min(q.level, top), min(r.level, top));
  flow.level_range = top - lowest;
  if (!flow.has_step) return true;
  const SteppedWater seen{
      {min(p.level, top), min(q.level, top), min(r.level, top)}, flow.water.depths, flow.water.dry_depth};
  flow.tilt =
      flow.tilt - flow.per_depth * mean(p.depth * seen.spared_slope(cell, 0), q.depth * seen.spared_slope(cell, 1),
                                        r.depth * seen.spared_slope(cell, 2));
  return true;
}

/// What we add to the discharge in continuity: a viscosity at jumps, which is of second order where the level is
/// smooth, and the upwinding of sheets.
SHOAL_INLINE Vector smoothing(const Tables &tables, const TriangleBatch &cell, const Flow &flow) {
  const auto &[p, q, r] = flow.water.depths;
  const Vector deepens = cell.gradient(p, q, r);
  Vector added{};
  if (tables.equations.advection) {
    const Real depth_range = greatest(p, q, r) - least(p, q, r);
    const Real by_depth = part_by_depth(depth_range, flow.level_range);
    const Real roughness = min((flow.level_range + by_depth * (depth_range - flow.level_range)) * flow.per_depth, 1.);
    const Real speed = sqrt(tables.equations.gravity * flow.depth) + flow.speed;
    Real viscosity = jump_viscosity * min(load(tables.size, flow.at), huge) * speed * roughness;
    // It would drive water up a bed that rises by more than the depth, where the mesh resolves no jump anyway.
    if (flow.has_step) viscosity *= 1. - saturated(flow.water.step() * flow.per_depth);
    added = -viscosity * (flow.tilt + by_depth * (deepens - flow.tilt));
  }
  if (tables.drag.empty() || !tables.equations.finite_amplitude) return added;
  const Real size = sqrt((tables.also_beyond[0].empty() ? 1. : 4.) * cell.area());
  const Real part = flow.has_step ? 1. - flow.water.bank_part() : one;
  return added +
         part * sheet_upwinding(flow.per_depth * flow.discharge, flow.speed, flow.depth, flow.tilt, deepens, size);
}

/// dt (U, grad v).
template <bool AsPublished> SHOAL_INLINE void find_volumes(Flow &flow, Tables &tables, const double &step) {
  const TriangleBatch cell(tables.triangles, flow.at);
  const Vector moved =
      step * cell.area() * (AsPublished ? flow.discharge : flow.discharge + smoothing(tables, cell, flow));
  flow.gains = {dot(cell.d1, moved), dot(cell.d2, moved)};
  if (flow.has_step) flow.gains = flow.water.without_climbing(flow.gains);
  store(tables.balance.gain1, tables.balance.gain2, flow.at, flow.gains);
  const Real needed =
      max(AsPublished ? all(-infinity) : least_coupled_part * flow.depth, load(tables.dry_depth, flow.at));
  store(tables.balance.coupling, flow.at,
        least(flow.water.depths[0], flow.water.depths[1], flow.water.depths[2]) > needed ? one : zero);
}

/// Momentum leaves through an edge at U . n over the edge's depth. That depth leans, by theta = max(0, 1 - 1 / Fr^2),
/// to the one where the streamline to the edge's middle comes in.
template <bool AsPublished> SHOAL_INLINE void find_outflows(Flow &flow, Tables &tables, const double & /*step*/) {
  if (!tables.equations.advection) return;
  const TriangleBatch cell(tables.triangles, flow.at);
  const Vector &q = flow.discharge;
  const std::array drift{dot(cell.shape_gradient(0), q), dot(cell.d1, q), dot(cell.d2, q)};
#pragma GCC unroll 3
  for (Index k = 0; k < 3; ++k) {
    Real edge = 0.5 * (flow.water.depths[(k + 1) % 3] + flow.water.depths[(k + 2) % 3]);
    if (const Real excess = dot(q, q) - tables.equations.gravity * edge * edge * edge; any(excess > 0.)) {
      const Real deepening =
          drift[0] * flow.water.depths[0] + drift[1] * flow.water.depths[1] + drift[2] * flow.water.depths[2];
      edge -= max(excess, 0.) * deepening /
              (2. * dot(q, q) * greatest(drift[(k + 1) % 3], drift[(k + 2) % 3], zero) + tiny);
    }
    edge = AsPublished ? edge + tiny : max(edge, least_edge_part * flow.depth + tiny);
    flow.outflows[k] = ((drift[k] < 0.) & (flow.depth > thinnest))
                           ? -2. * cell.area() * drift[k] * load(tables.inner[k], flow.at) / edge
                           : zero;
  }
}

/// k, where friction and evaporation take k U.
SHOAL_INLINE Real drag_of(Tables &tables, const Flow &flow, double step) {
  const Forcing &forcing = tables.cell_forcing;
  const Drag own = drag_at(forcing, flow.at, max(flow.depth, thinnest));
  const Real drag = own.rate(flow.speed);
  // Water that starts from rest on a slope soon meets the friction that balances it.
  if (!tables.drag.empty())
    store(tables.drag, flow.at,
          forcing.has_quadratic_drag ? max(drag, 0.5 * sqrt(own.quadratic * tables.equations.gravity * norm(flow.tilt)))
                                     : drag);
  if (!forcing.loses_momentum) return drag;
  return drag + min(-min(load(forcing.rain, flow.at), 0.) * flow.per_depth, 0.5 / step);
}

/// wind + viscosity - f k x U - k U - g D grad xi, less what flows out.
SHOAL_INLINE void add_forces(Flow &flow, Tables &tables, const double &step) {
  const Index t = flow.at;
  const Forcing &forcing = tables.cell_forcing;
  const Vector force = load_or_zero(forcing.force_x, forcing.force_y, t) +
                       load_or_zero(tables.viscous_x, tables.viscous_y, t) -
                       load_or_zero(forcing.coriolis, t) * turn_left(flow.discharge) -
                       drag_of(tables, flow, step) * flow.discharge - tables.equations.gravity * flow.depth * flow.tilt;
  const Real leaving = tables.equations.advection ? flow.outflows[0] + flow.outflows[1] + flow.outflows[2] : zero;
  store(tables.gain_x, tables.gain_y, t,
        load(tables.gain_x, tables.gain_y, t) + 3. * load(tables.triangles.weight, t) * force -
            leaving * flow.discharge);
}

/// Gives the nodes their water, and the triangles downstream their momentum.
SHOAL_INLINE void hand_out(Flow &flow, Tables &tables, const double & /*step*/) {
  TriangleBatch(tables.triangles, flow.at).hand_out(tables.balance.net, flow.gains.x, flow.gains.y);
  if (!tables.equations.advection) return;
  double *gain_x = tables.gain_x.data();
  double *gain_y = tables.gain_y.data();
  const bool has_halves = !tables.also_beyond[0].empty();
#pragma GCC unroll 3
  for (Index k = 0; k < 3; ++k) {
    const Vector each = (has_halves ? 0.5 : 1.) * flow.outflows[k] * flow.discharge;
    // Half of the edges let nothing out.
    for_lanes(bits(flow.outflows[k] != 0.), [&](Index lane) {
      const auto give = [&](Index other) {
        gain_x[other] += each.x[lane];
        gain_y[other] += each.y[lane];
      };
      give(tables.beyond[k][flow.at + lane]);
      if (has_halves) give(tables.also_beyond[k][flow.at + lane]);
    });
  }
}

template <bool AsPublished> void find_fluxes(Tables &tables, double step) {
  in_stages<Flow, read_flow, find_volumes<AsPublished>, find_outflows<AsPublished>, add_forces, hand_out>(
      {0, tables.triangles.size()}, tables, step);
}

void find_fluxes(Tables &tables, double step) {
  (tables.as_published ? find_fluxes<true> : find_fluxes<false>)(tables, step);
}

/// start + (1 - kept) (now + change - start), which is exact where nothing changes.
SHOAL_INLINE Real staged(const Column &values, Column &starts, Index i, double kept, Real change) {
  if (kept == 0) store(starts, i, load(values, i));
  return load(starts, i) + (1 - kept) * (load(values, i) - load(starts, i) + change);
}

double step_depths(Tables &tables, double kept) {
  const Equations &equations = tables.equations;
  Real lowest = all(infinity);
  for (Index i = 0; i < tables.mass.size(); i += lanes) {
    const Real mass = load(tables.mass, i);
    Real depth =
        staged(tables.depth, tables.start_depth, i, kept, mass > 0. ? load(tables.balance.net, i) / mass : zero);
    if (equations.finite_amplitude && !tables.as_published) depth = max(zero, depth);
    store(tables.depth, i, depth);
    store(tables.balance.net, i, zero);
    lowest = min(lowest, mass > 0. ? depth : lowest);
    const Real bed = load(tables.bed, i);
    const Real flow_depth = equations.finite_amplitude ? depth : max(equations.still_level - tables.datum - bed, 0.);
    store_records(tables.surface, i, {depth + bed + load_or_zero(tables.node_forcing.head, i), flow_depth, zero, zero});
  }
  return min_of(lowest);
}

/// (c + |u|) / size.
SHOAL_INLINE Real rate_of(const Tables &tables, Index t, const std::array<Surface, 3> &at, const Vector &discharge) {
  const auto &[p, q, r] = at;
  const Real celerity = sqrt(tables.equations.gravity * greatest(p.depth, q.depth, r.depth));
  return (celerity + inverse_depth(mean(p.depth, q.depth, r.depth)) * norm(discharge)) / load(tables.size, t) +
         nan_unless_finite(p.level + q.level + r.level);
}

/// The discharge, scaled down to |U|^2 <= Fr^2 g D^3; and 0 in a dry triangle.
SHOAL_INLINE Vector within_froude(const Tables &tables, Index t, const std::array<Surface, 3> &at,
                                  const Vector &discharge) {
  const auto &[p, q, r] = at;
  const Real depth = mean(p.depth, q.depth, r.depth);
  const Mask is_wet = (greatest(p.depth, q.depth, r.depth) > load(tables.dry_depth, t)) & (depth > thinnest);
  const Real allowed = is_wet ? square(greatest_froude) * tables.equations.gravity * depth * depth * depth : zero;
  if (!any(dot(discharge, discharge) > allowed)) return discharge;
  return min(sqrt(allowed) / (norm(discharge) + tiny), 1.) * discharge;
}

double step_discharges(Tables &tables, double kept, double step, bool finds_rate) {
  Greatest rate;
  for (Index t = 0; t < tables.triangles.size(); t += lanes) {
    const TriangleBatch cell(tables.triangles, t);
    const std::array at = cell.corners_as<Surface>(tables.surface);
    // Stiff friction slows the whole change, which leaves steady states as they are.
    const Real slowing = max(2. * step * load_or_zero(tables.drag, t), 1.);
    const Vector change =
        (cell.weight > 0. ? step / (cell.area() * slowing) : zero) * load(tables.gain_x, tables.gain_y, t);
    Vector discharge{staged(tables.discharge_x, tables.start_x, t, kept, change.x),
                     staged(tables.discharge_y, tables.start_y, t, kept, change.y)};
    if (!tables.as_published) discharge = within_froude(tables, t, at, discharge);
    store(tables.discharge_x, tables.discharge_y, t, discharge);
    store(tables.gain_x, tables.gain_y, t, Vector{});
    // A ghost's discharge is not yet whole.
    if (finds_rate) rate.add(rate_of(tables, t, at, load(tables.owned, t) * discharge));
  }
  return rate.value();
}

double find_rates(const Tables &tables, Column &rates) {
  Greatest most;
  for (Index t = 0; t < tables.triangles.size(); t += lanes) {
    const Real rate = rate_of(tables, t, TriangleBatch(tables.triangles, t).corners_as<Surface>(tables.surface),
                              load(tables.discharge_x, tables.discharge_y, t));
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
