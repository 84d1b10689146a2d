// A sweep in one direction, row by row: split() the jumps into waves, correct() the fluxes, and update() the places.

#include "explicit/cells/bed_steps.h"
#include "schemes/fds/waves.h"

namespace shoal::simd {
namespace {

using fds::speed_lead;
using fds::Window;

/// What a row of sides holds. The waves' strengths are their parts of the volume flux. `volume`, `left` and `right`
/// are as in NormalFlux. `across` is the upwind v, until correct() makes it the flux of that momentum. The rooms are
/// the greatest volume fluxes that the two cells can give.
enum Item : Index {
  is_open,
  is_smooth,
  slow_speed,
  fast_speed,
  slow_wave,
  fast_wave,
  shear_wave,
  volume,
  left,
  right,
  across,
  left_room,
  right_room,
  fastest,
  bed_step,
  n_items
};

/// One row of sides in the scratch space. Column -1 and the one after the last can be read.
struct Sides {
  double *values;
  std::ptrdiff_t stride;

  SHOAL_INLINE Real operator()(Item item, std::ptrdiff_t column) const { return load(values + item * stride + column); }
  SHOAL_INLINE void set(Item item, std::ptrdiff_t column, Real value) const {
    store(values + item * stride + column, value);
  }
  SHOAL_INLINE Sides shifted(std::ptrdiff_t columns) const { return {values + columns, stride}; }
};

class Sweep {
public:
  Sweep(Tables &tables, Index direction, double step, Window window)
      : tables(tables), along(tables.discharge[direction]), sideways(tables.discharge[1 - direction]),
        crossed(tables.crossed[direction]), back(direction == 0 ? 1 : tables.width), step(step),
        ratio(step / (direction == 0 ? tables.spacing.x : tables.spacing.y)),
        slack(2 * square(step / ratio / tables.extent)),
        crossing(tables.crossings.data()), columns{(std::max(window.columns.begin, Tables::margin) - Tables::margin) /
                                                       batch * batch,
                                                   std::min(padded(window.columns.end + Tables::margin), tables.width)},
        rows{std::max(window.rows.begin, 2 * Tables::margin) - Tables::margin,
             std::min(window.rows.end + Tables::margin, tables.rows - Tables::margin)} {
    tables.scratch.resize(4 * std::size_t{n_items} * (tables.width + 2 * batch));
  }

  Window run() {
    const auto [first, end] = rows;
    if (first >= end) return {};
    for (Index row = first; row < end && back == 1; ++row) {
      split(row, sides(0));
      correct(row, sides(0).shifted(-1), sides(0), sides(0).shifted(1));
      update(row, sides(0), sides(0).shifted(1));
    }
    // A row is changed once the sides that need its old values are done.
    for (Index row = first - 1; row < end + 2 && back > 1; ++row) {
      split(row, sides(row));
      if (row > first) correct(row - 1, sides(row - 2), sides(row - 1), sides(row));
      if (row > first + 1) update(row - 2, sides(row - 2), sides(row - 1));
    }
    return stirred;
  }

private:
  /// Four rows take turns in the scratch space.
  Sides sides(Index row) const {
    return {&tables.scratch[row % 4 * n_items * (tables.width + 2 * batch) + batch], tables.width + 2 * batch};
  }

  /// A sweep along the rows needs sides beyond its columns.
  Range widened(Index before, Index after) const {
    return back > 1 ? columns
                    : Range{std::max(columns.begin, before) - before, std::min(columns.end + after, tables.width)};
  }

  SHOAL_INLINE Cell cell(Index i) const {
    const Real depth = flow_depth(tables, i);
    const Real per_depth = inverse_depth(depth);
    return {load(tables.open, i),
            load(tables.depth, i) + load(tables.bed, i) + load_or_zero(tables.forcing.head, i),
            depth,
            load(along, i),
            per_depth * load(along, i),
            per_depth * load(sideways, i),
            sqrt(tables.equations.gravity * depth)};
  }

  /// The part of the level's fall from l to r that stiff friction holds: the bed's fall or friction's own head, but
  /// never so much that it would dam the flow.
  SHOAL_INLINE Real held_fall(Index i, const Cell &l, const Cell &r) const {
    if (tables.braking.empty()) return zero;
    const Real part =
        (l.depth * load(tables.braking, i - back) + r.depth * load(tables.braking, i)) / (l.depth + r.depth + tiny);
    if (!any(part > 0.)) return zero;
    const Real sign = l.level > r.level ? one : -one;
    const Real fall = sign * (l.level - r.level);
    const Real head = sign * 0.5 * step / (ratio * tables.equations.gravity) *
                      (load(tables.drag, i - back) * l.u + load(tables.drag, i) * r.u);
    const Real held = max(fall - sign * (l.depth - r.depth), min(head, 0.5 * min(l.depth, r.depth)));
    return sign * part * min(max(held, 0.), fall);
  }

  /// The waves and the first-order flux at the lower side of each place in the row.
  void split(Index row, const Sides &out) const {
    const double g = tables.equations.gravity;
    const Range wide = widened(lanes, lanes);
    for (Index column = wide.begin, i = row * tables.width + column; column < wide.end; column += lanes, i += lanes) {
      const Cell l = cell(i - back);
      Cell r = cell(i);
      const Real held = held_fall(i, l, r);
      r.level += held;
      const Mask open = l.open * r.open != 0.;
      const Waves waves = waves_between(tables.equations, l, r);
      const auto &[u, c2, c, slow, fast, per_span, rise, gain, first, second] = waves;
      NormalFlux flux = upwind_flux(tables.equations, l, r, waves);
      const Mask smooth = tables.equations.finite_amplitude ? open & suits_roe(l, r, waves) : open;
      if (any(open & ~smooth)) {
        const NormalFlux shore = shore_flux(tables.equations, l, r, ratio);
        flux = {smooth ? flux.volume : shore.volume, smooth ? flux.left : shore.left,
                smooth ? flux.right : shore.right};
      }
      Real left_push = zero;
      Real right_push = zero;
      if (any(held != 0.)) {
        flux.volume += (smooth & (held != 0.)) ? sheet_discharge(l, r, waves, held) : zero;
        left_push = 0.5 * g * l.depth * held * (held < 0. ? felt_part(r.depth, l.depth) : one);
        right_push = 0.5 * g * r.depth * held * (held > 0. ? felt_part(l.depth, r.depth) : one);
      }
      out.set(is_open, column, open ? one : zero);
      out.set(is_smooth, column, smooth ? one : zero);
      out.set(slow_speed, column, slow);
      out.set(fast_speed, column, fast);
      out.set(slow_wave, column, smooth ? first : zero);
      out.set(fast_wave, column, smooth ? second : zero);
      out.set(shear_wave, column, smooth ? r.v - l.v : zero);
      out.set(bed_step, column, smooth ? rise - (r.depth - l.depth) : zero);
      out.set(volume, column, open ? flux.volume : zero);
      out.set(left, column, open ? flux.left - left_push : zero);
      out.set(right, column, open ? flux.right + right_push : zero);
      out.set(across, column, flux.volume > 0. ? l.v : r.v);
      // A cell shares its water between its two sides by the way that it moves, so it cannot be overdrawn.
      out.set(left_room, column, 0.5 * l.depth * (1 / ratio) * (1. + min(max(ratio * speed_lead * l.u, -1.), 1.)));
      out.set(right_room, column, 0.5 * r.depth * (1 / ratio) * (1. - min(max(ratio * speed_lead * r.u, -1.), 1.)));
      out.set(fastest, column,
              open ? max(abs(l.u) + abs(l.v) + 2. * l.c, abs(r.u) + abs(r.v) + 2. * r.c) + g * ratio * abs(rise - held)
                   : zero);
    }
  }

  /// Adds Lax and Wendroff's limited term, bounds the volume by what each side has, and puts in the boundaries' fluxes.
  void correct(Index row, const Sides &before, const Sides &here, const Sides &after) {
    const Range wide = widened(0, lanes);
    for (Index column = wide.begin; column < wide.end; column += lanes) {
      Real flux = here(volume, column);
      Real momentum = zero;
      Real carried = here(across, column);
      if (tables.limiter != Limiter::none) {
        // Next to a boundary the other neighbour stands in for the upwind one.
        const Mask only_after = before(is_open, column) == 0.;
        const Mask only_before = after(is_open, column) == 0.;
        const Real slow = here(slow_speed, column);
        const Real fast = here(fast_speed, column);
        const Real c = here(is_smooth, column) * 0.5 * (fast - slow);
        const auto term = [&](Item wave, Real speed, Real scale) __attribute__((always_inline)) {
          const Real upwind = only_before | ((speed > 0.) & ~only_after) ? before(wave, column) : after(wave, column);
          return (speed > 0. ? all(0.5) : all(-0.5)) * (1. - ratio * abs(speed)) *
                 limited(tables.limiter, upwind, here(wave, column), slack * scale);
        };
        const Real discharge = c * c * c * (1 / tables.equations.gravity);
        const Real first = term(slow_wave, slow, discharge);
        const Real second = term(fast_wave, fast, discharge);
        carried += term(shear_wave, 0.5 * (flux > 0. ? abs(slow + fast) + tiny : -abs(slow + fast)), c);
        flux += first + second;
        momentum = first * slow + second * fast;
      }
      if (tables.equations.finite_amplitude) {
        const Real allowed = min(max(flux, -here(right_room, column)), here(left_room, column));
        momentum += (allowed - flux) * 0.5 * (here(slow_speed, column) + here(fast_speed, column));
        flux = allowed;
      }
      here.set(volume, column, flux);
      here.set(left, column, here(left, column) + momentum);
      here.set(right, column, here(right, column) + momentum);
      here.set(across, column, tables.equations.advection ? flux * carried : zero);
      if (!crossed.empty())
        store(crossed, row * tables.width + column, load(crossed, row * tables.width + column) + step * flux);
    }
    put_in_crossings(row, here);
  }

  /// Rows must come in rising order.
  SHOAL_INLINE void put_in_crossings(Index row, const Sides &here) {
    for (; crossing != tables.crossings.data() + tables.crossings.size() && crossing->place < (row + 1) * tables.width;
         ++crossing) {
      if (crossing->place < row * tables.width) continue;
      double *side = here.values + (crossing->place - row * tables.width);
      side[volume * here.stride] = crossing->volume;
      side[left * here.stride] = side[right * here.stride] = crossing->along;
      side[across * here.stride] = crossing->across;
      side[fastest * here.stride] = crossing->fastest;
    }
  }

  /// As kept_if_trapped(), for the discharge along the sweep. `before` is the depth at its start.
  SHOAL_INLINE Real kept_along(Index i, Real before, Real passed) const {
    const bool is_fast = tables.equations.finite_amplitude &&
                         any(load(along, i) * load(along, i) > tables.equations.gravity * before * before * before);
    return is_fast
               ? kept_if_trapped(passed, abs(load(along, i)) - before * sqrt(tables.equations.gravity * abs(before)))
               : one;
  }

  /// Each place of the row takes what has crossed its two sides.
  void update(Index row, const Sides &lower, const Sides &upper) {
    Range moved{no_index, 0};
    for (Index column = columns.begin, i = row * tables.width + column; column < columns.end;
         column += lanes, i += lanes) {
      const Real scale = load(tables.open, i) > 0. ? all(ratio) : zero;
      const Real fall = scale * (upper(volume, column) - lower(volume, column));
      const Real depth = load(tables.depth, i) - fall;
      // The bed pushes on the depth at the middle of the step.
      const Real bed_push =
          tables.limiter != Limiter::none && tables.equations.finite_amplitude
              ? 0.25 * tables.equations.gravity * fall * (upper(bed_step, column) + lower(bed_step, column))
              : zero;
      store(tables.depth, i, tables.equations.finite_amplitude ? max(zero, depth) : depth);
      const Vector discharge{load(along, i) - scale * (upper(left, column) - lower(right, column) - bed_push),
                             load(sideways, i) - scale * (upper(across, column) - lower(across, column))};
      const Real keep =
          is_round_off(discharge, flow_depth(tables, i), tables.equations.gravity)
              ? zero
              : speed_limiter(discharge, flow_depth(tables, i), max(upper(fastest, column), lower(fastest, column)));
      const Real passed = abs(upper(volume, column)) + abs(lower(volume, column));
      const Real motion = passed + abs(discharge.x) + abs(discharge.y) + abs(load(along, i));
      if (any(scale * motion != 0.)) moved = {std::min(moved.begin, column), column + lanes};
      const Real kept = kept_along(i, flow_depth(tables, i) + fall, passed);
      store(along, i, keep * kept * discharge.x);
      store(sideways, i, keep * discharge.y);
    }
    if (moved.end > 0) stirred.include({moved, {row, row + 1}});
  }

  Tables &tables;
  Column &along, &sideways, &crossed;
  /// From a place to the one before it in the direction of the sweep.
  const Index back;
  /// dt, dt / dx, and the limiter's slack.
  const double step, ratio, slack;
  /// The next that is due.
  const fds::Crossing *crossing;
  /// Of the places that are updated.
  const Range columns, rows;
  Window stirred;
};

Window sweep(Tables &tables, Index direction, double step, Window stirred) {
  return Sweep(tables, direction, step, stirred).run();
}

fds::Survey survey(const Tables &tables) {
  Greatest rate;
  Greatest still_depth;
  Real lowest = all(infinity);
  for (Index i = 0; i < tables.width * tables.rows; i += lanes) {
    const Mask owned = load(tables.open, i) > 0.;
    const Real depth = flow_depth(tables, i);
    const Vector discharge{load(tables.discharge[0], i), load(tables.discharge[1], i)};
    lowest = min(lowest, owned ? load(tables.depth, i) : lowest);
    if (!any((discharge.x != 0.) | (discharge.y != 0.))) {
      still_depth.add(owned ? depth + nan_unless_finite(load(tables.depth, i)) : zero);
      continue;
    }
    const Real c = sqrt(tables.equations.gravity * depth);
    const Real per_depth = inverse_depth(depth);
    // Under friction, the kinematic wave may outrun the others.
    const auto fastest_wave = [&](Real speed) { return speed + (tables.braking.empty() ? c : max(c, speed)); };
    rate.add(owned ? max(fastest_wave(per_depth * abs(discharge.x)) * (1 / tables.spacing.x),
                         fastest_wave(per_depth * abs(discharge.y)) * (1 / tables.spacing.y)) +
                         nan_unless_finite(load(tables.depth, i) + discharge.x + discharge.y)
                   : zero);
  }
  rate.add(sqrt(all(tables.equations.gravity * still_depth.value())) *
           (1 / std::min(tables.spacing.x, tables.spacing.y)));
  return {rate.value(), min_of(lowest)};
}

} // namespace

template <> fds::Kernels compiled<fds::Kernels, this_target>() { return {sweep, survey}; }

} // namespace shoal::simd
