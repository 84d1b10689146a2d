#include "schemes/supg/kernels.h"
#include "explicit/kernel_parts.h"

namespace shoal::simd {
namespace {

using supg::Tables;

/// Multiplies the paper's shock viscosity. Tuned on Stoker's dam breaks from 10 m onto 5, 1 and 0.1 m.
constexpr double shock_viscosity = 0.75;
/// Smagorinsky's viscosity grows with the speed, and shortens the step as this much more of it would.
constexpr double speed_per_viscosity = 4;

/// The records of supg's tables, one in each lane.
struct State {
  Real level, depth;
  Vector velocity;

  SHOAL_INLINE Vector discharge() const { return depth * velocity; }
};
struct Three {
  Real level;
  Vector discharge;
};
SHOAL_INLINE Three operator+(const Three &a, const Three &b) { return {a.level + b.level, a.discharge + b.discharge}; }
SHOAL_INLINE Three operator-(const Three &a, const Three &b) { return {a.level - b.level, a.discharge - b.discharge}; }
SHOAL_INLINE Three operator*(Real s, const Three &a) { return {s * a.level, s * a.discharge}; }
SHOAL_INLINE Three operator*(double s, const Three &a) { return {s * a.level, s * a.discharge}; }
SHOAL_INLINE Three three(const Four &record) { return {record.a, {record.b, record.c}}; }
SHOAL_INLINE Four record(const Three &a) { return {a.level, a.discharge.x, a.discharge.y, zero}; }

struct Jacobians {
  /// P(V) = (tau A . grad N, V) at the node whose shape function has the gradient n.
  SHOAL_INLINE Three perturbation(const Three &v, const Vector &n, Real area) const {
    const Real flow = dot(v.discharge, n);
    return area * tau * Three{flow, c2 * v.level * n + dot(u, n) * (v.discharge - v.level * u) + flow * u};
  }
  /// The square of the norm in which the equations are symmetric.
  SHOAL_INLINE Real energy(const Three &v) const {
    const Vector excess = v.discharge - v.level * u;
    return c2 * v.level * v.level + dot(excess, excess);
  }
  SHOAL_INLINE Real speed() const { return norm(u) + sqrt(c2) + tiny; }

  Vector u;
  Real c2, tau;
};

SHOAL_INLINE Jacobians jacobians_of(const Tables &tables, Index t) {
  return named<Jacobians>(load_records(tables.jacobians, t));
}

/// Adds `each` to all three nodes, and amounts that sum to zero.
SHOAL_INLINE void distribute(const TriangleBatch &cell, Array<supg::Triple> &target, const Three &each,
                             const Three &first, const Three &second) {
  cell.add_to_corners(target, record(each - first - second), record(each + first), record(each + second));
}

template <typename Value>
SHOAL_INLINE Vector slope(const TriangleBatch &cell, const std::array<State, 3> &at, const Value &value) {
  return cell.gradient(value(at[0]), value(at[1]), value(at[2]));
}

supg::Survey show(Tables &tables) {
  const Equations &equations = tables.equations;
  const Column &bed_friction = tables.forcing.bed_friction();
  Greatest rate;
  Real lowest = all(infinity);
  for (Index i = 0; i < tables.mass.size(); i += lanes) {
    const auto [own_depth, discharge] = three(load_records(tables.values, i));
    const Mask is_owned = load(tables.mass, i) > 0.;
    const Real bed = load(tables.bed, i);
    const Real depth =
        is_owned ? (equations.finite_amplitude ? own_depth : equations.still_level - tables.datum - bed) : one;
    const Vector u = 1. / depth * discharge;
    store_records(tables.states, i, {own_depth + bed + load_or_zero(tables.forcing.head, i), depth, u.x, u.y});
    // The root of a negative depth is not a number, which stops the run.
    const Real speed = sqrt(equations.gravity * depth) + (1 + speed_per_viscosity * tables.smagorinsky) * norm(u);
    const Real own = load(tables.stiffness, i) * speed + load_or_zero(tables.viscous_rate, i) +
                     drag_at(tables.forcing, bed_friction, i, depth).rate(norm(u));
    rate.add(is_owned ? own + nan_unless_finite(own_depth) : zero);
    lowest = min(lowest, is_owned ? own_depth : lowest);
  }
  return {rate.value(), min_of(lowest)};
}

/// Rain, and wind - k U - f k x U.
double find_sources(Tables &tables) {
  const Forcing &forcing = tables.forcing;
  Real rained = zero;
  for (Index i = 0; i < tables.mass.size(); i += lanes) {
    store_records(tables.load, i, Four{});
    if (tables.sources.empty()) continue;
    const auto [level, depth, u] = named<State>(load_records(tables.states, i));
    const Real drag = drag_at(forcing, i, depth).rate(norm(u));
    const Real rain = load_or_zero(forcing.rain, i);
    rained += load(tables.mass, i) * rain;
    const Real loss = forcing.loses_momentum ? min(rain, 0.) : zero;
    const Vector force = load_or_zero(forcing.force_x, forcing.force_y, i) -
                         depth * (load_or_zero(forcing.coriolis, i) * turn_left(u) + drag * u) + loss * u;
    store_records(tables.sources, i, record({rain, force}));
  }
  return sum_of(rained);
}

/// One triangle in each lane, on the way to its part of -(N, R) - P(R) - (nu D grad u, grad N).
struct Residual {
  Index at;
  Jacobians jacobians;
  /// R, and its part div U.
  Three value;
  Real divergence;
  Vector mean_discharge;
  /// The viscous force on nodes 1 and 2.
  std::array<Vector, 2> stresses;
};

/// What the sphere adds to the viscous force does not sum to zero, so it goes to the nodes at once.
SHOAL_INLINE std::array<Vector, 2> viscous_stresses(Tables &tables, Index t, const TriangleBatch &cell,
                                                    const std::array<State, 3> &at) {
  const Vector du = slope(cell, at, [](const State &s) { return s.velocity.x; });
  const Vector dv = slope(cell, at, [](const State &s) { return s.velocity.y; });
  const Real viscosity = load(tables.viscosity, t) + load(tables.mixing_area, t) * strain_rate(du, dv);
  const Real diffusion = -cell.area() * mean(at[0].depth, at[1].depth, at[2].depth) * viscosity;
  if (!tables.forcing.curvature.empty()) {
    const auto [p, q, r] = cell.corner_values(tables.forcing.curvature);
    std::array<Vector, 3> loads{};
    add_curved_stress(cell, mean(p, q, r), diffusion, mean(at[0].velocity, at[1].velocity, at[2].velocity),
                      {du.x, dv.x}, {loads.data(), &loads[1], &loads[2]});
    cell.add_to_corners(tables.load, record({zero, loads[0]}), record({zero, loads[1]}), record({zero, loads[2]}));
  }
  return {diffusion * Vector{dot(cell.d1, du), dot(cell.d1, dv)},
          diffusion * Vector{dot(cell.d2, du), dot(cell.d2, dv)}};
}

/// R = (div U, div(U u) + g D grad xi) - sources, with the fluxes linear between the nodes.
SHOAL_INLINE bool find_residual(Residual &residual, Tables &tables) {
  const auto cell = TriangleBatch::first_at(tables.triangles, residual.at);
  const std::array at = cell.corners_as<State>(tables.states);
  const double advection = tables.equations.advection ? 1 : 0;
  const Real c2 = tables.equations.gravity * mean(at[0].depth, at[1].depth, at[2].depth);
  residual.jacobians.u = advection * mean(at[0].velocity, at[1].velocity, at[2].velocity);
  residual.jacobians.c2 = c2;
  const std::array discharges{at[0].discharge(), at[1].discharge(), at[2].discharge()};
  residual.mean_discharge = mean(discharges[0], discharges[1], discharges[2]);
  // div F is the sum over nodes 1 and 2 of (F_k - F_0) . grad N_k.
  const auto outflow = [&](Index k, const Vector &n) {
    const Real own = dot(discharges[k], n);
    const Real first = dot(discharges[0], n);
    return Three{dot(discharges[k] - discharges[0], n), advection * (own * at[k].velocity - first * at[0].velocity)};
  };
  Three value = outflow(1, cell.d1) + outflow(2, cell.d2);
  value.discharge = value.discharge + c2 * slope(cell, at, [](const State &s) { return s.level; });
  if (!tables.forcing.curvature.empty()) {
    // The meridians draw together.
    const std::array curvatures = cell.corner_values(tables.forcing.curvature);
    for (Index k = 0; k < 3; ++k)
      value = value - curvatures[k] * discharges[k].y * (1. / 3) * Three{one, advection * at[k].velocity};
  }
  residual.divergence = value.level;
  residual.value = value;
  if (!tables.viscosity.empty()) residual.stresses = viscous_stresses(tables, residual.at, cell, at);
  return true;
}

SHOAL_INLINE void subtract_sources(Residual &residual, Tables &tables) {
  if (!tables.sources.empty()) {
    const auto [p, q, r] = TriangleBatch(tables.triangles, residual.at).corners(tables.sources);
    residual.value = residual.value - 1. / 3 * (three(p) + three(q) + three(r));
  }
  if (!tables.residuals.empty()) store_records(tables.residuals, residual.at, record(residual.value));
}

/// tau = size / (2 speed), or less where the water turns before a wave has crossed the cell.
SHOAL_INLINE void find_tau(Residual &residual, Tables &tables) {
  Jacobians &own = residual.jacobians;
  const Real speed = own.speed();
  own.tau = 0.5 * load(tables.size, residual.at) * speed / (speed * speed + load_or_zero(tables.rotation, residual.at));
  if (!tables.jacobians.empty()) store_records(tables.jacobians, residual.at, {own.u.x, own.u.y, own.c2, own.tau});
}

/// Adds -(N, R) - P(R) and the stresses to the load.
SHOAL_INLINE void test_residual(Residual &residual, Tables &tables) {
  const TriangleBatch cell(tables.triangles, residual.at);
  // The divergence is taken by parts, so that water is conserved in any metric.
  const auto at_node = [&](Index k) {
    const Vector n = cell.shape_gradient(k);
    const Vector stress = tables.viscosity.empty() ? Vector{} : residual.stresses[k - 1];
    return Three{cell.area() * dot(n, residual.mean_discharge), stress} -
           residual.jacobians.perturbation(residual.value, n, cell.area());
  };
  const Three rest{residual.value.level - residual.divergence, residual.value.discharge};
  distribute(cell, tables.load, -cell.weight * rest, at_node(1), at_node(2));
}

void add_residuals(Tables &tables) {
  in_stages<Residual, find_residual, subtract_sources, find_tau, test_residual>({0, tables.triangles.size()}, tables);
}

/// One triangle in each lane, on the way to its shock viscosity.
struct Shock {
  Index at;
  Jacobians jacobians;
  /// The mean square of R + U_t.
  Real squared_miss;
  /// The gradients of the level, or of the depth where that is smoother, and of the discharge's components.
  Vector tilt, dx, dy;
  Real diffusion;
};

/// A linear function has the mean square (sum m_i^2 + (sum m_i)^2) / 12.
SHOAL_INLINE bool find_miss(Shock &shock, Tables &tables) {
  const Jacobians own = shock.jacobians = jacobians_of(tables, shock.at);
  const Three residual = three(load_records(tables.residuals, shock.at));
  const auto [p, q, r] = TriangleBatch::first_at(tables.triangles, shock.at).corners(tables.rates);
  const std::array misses{residual + three(p), residual + three(q), residual + three(r)};
  shock.squared_miss = (1. / 12) * (own.energy(misses[0]) + own.energy(misses[1]) + own.energy(misses[2]) +
                                    own.energy(misses[0] + misses[1] + misses[2]));
  return true;
}

SHOAL_INLINE void find_gradients(Shock &shock, Tables &tables) {
  const TriangleBatch cell(tables.triangles, shock.at);
  const std::array at = cell.corners_as<State>(tables.states);
  shock.dx = slope(cell, at, [](const State &s) { return s.discharge().x; });
  shock.dy = slope(cell, at, [](const State &s) { return s.discharge().y; });
  const Vector tilt = shock.tilt = slope(cell, at, [](const State &s) { return s.level; });
  const Vector deepens = slope(cell, at, [](const State &s) { return s.depth; });
  if (tables.equations.finite_amplitude && any(4. * dot(deepens, deepens) < dot(tilt, tilt)))
    shock.tilt = tilt + part_by_depth(norm(deepens), norm(tilt)) * (deepens - tilt);
}

/// nu = size / 2 * min(speed, shock_viscosity |R + U_t| / (|grad U| + threshold * depth * c / size)).
SHOAL_INLINE void find_viscosity(Shock &shock, Tables &tables) {
  const Jacobians &own = shock.jacobians;
  const Real size = load(tables.size, shock.at);
  const Real steepness =
      sqrt(own.energy({shock.tilt.x, {shock.dx.x, shock.dy.x}}) + own.energy({shock.tilt.y, {shock.dx.y, shock.dy.y}}));
  const Real least_change = tables.threshold / tables.equations.gravity * own.c2 * sqrt(own.c2);
  const Real speed = own.speed();
  const Real part =
      min(shock_viscosity * sqrt(shock.squared_miss) * size / (speed * (steepness * size + least_change + tiny)), 1.);
  store(tables.consistency, shock.at, 1. - part);
  shock.diffusion = -0.5 * size * speed * part;
}

/// -(nu grad U, grad N).
SHOAL_INLINE void diffuse(Shock &shock, Tables &tables) {
  const TriangleBatch cell(tables.triangles, shock.at);
  const auto towards = [&](const Vector &n) {
    return shock.diffusion * cell.area() * Three{dot(n, shock.tilt), {dot(n, shock.dx), dot(n, shock.dy)}};
  };
  distribute(cell, tables.load, Three{}, towards(cell.d1), towards(cell.d2));
}

void capture_shocks(Tables &tables) {
  in_stages<Shock, find_miss, find_gradients, find_viscosity, diffuse>({0, tables.triangles.size()}, tables);
}

/// For a linear triangle (M_L - M) x is weight / 4 * (3 x_i - sum x).
void find_defect(Tables &tables) {
  for (Index t = 0; t < tables.triangles.size(); t += lanes) {
    const auto cell = TriangleBatch::first_at(tables.triangles, t);
    const Jacobians own = jacobians_of(tables, t);
    const auto [p, q, r] = cell.corners(tables.rates);
    const Three sum = three(p) + three(q) + three(r);
    const Real consistency = load(tables.consistency, t);
    const auto at_node = [&](const Three &rate, const Vector &n) {
      return 0.25 * consistency * cell.weight * (3. * rate - sum) -
             own.perturbation(sum, n, tables.beta * consistency * cell.weight);
    };
    distribute(cell, tables.defect, Three{}, at_node(three(q), cell.d1), at_node(three(r), cell.d2));
  }
}

void divide(Tables &tables, bool with_defect) {
  for (Index i = 0; i < tables.mass.size(); i += lanes) {
    Three total = three(load_records(tables.load, i));
    if (with_defect) {
      total = total + three(load_records(tables.defect, i));
      store_records(tables.defect, i, Four{});
    }
    store_records(tables.rates, i, record(inverse_or_zero(load(tables.mass, i)) * total));
  }
}

void finish_stage(Tables &tables, double kept, double step) {
  for (Index i = 0; i < tables.mass.size(); i += lanes) {
    const Three now = three(load_records(tables.values, i));
    if (kept == 0) store_records(tables.start, i, record(now));
    const Three start = three(load_records(tables.start, i));
    const Three rate = three(load_records(tables.rates, i));
    store_records(tables.values, i, record(start + (1 - kept) * (now - start + step * rate)));
  }
}

} // namespace

template <> supg::Kernels compiled<supg::Kernels, this_target>() {
  return {show, find_sources, add_residuals, capture_shocks, find_defect, divide, finish_stage};
}

} // namespace shoal::simd
