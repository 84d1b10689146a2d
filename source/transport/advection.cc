#include "transport/advection.h"
#include "transport/passing_water.h"

#include <numeric>

namespace shoal {
namespace {

/// Ground that has drained keeps no water, or a film of round-off, as chance has it. Neither counts.
bool holds_water(const Grid &grid, const std::vector<double> &volumes, Index cell) {
  return volumes[cell] > Water::negligible_depth * grid.areas[cell];
}

/// Round-off also flows, and takes no tracer along.
bool is_outflow(const Grid &grid, Index from, double volume) {
  return volume > (from == no_index ? 0 : Water::negligible_depth * grid.areas[from]);
}

/// Two wet cells. In an interval, the first gains conductance (c_second - c_first + (sum of their slopes) . skew).
struct Pair {
  Index first, second;
  double conductance;
  Vec2 skew;
};

/// One number for what lowers a cell, and one for what raises it.
struct DownAndUp {
  double down = 0, up = 0;
};

/// Zalesak's limiter at a cell.
struct Limits {
  /// The extremes of the rise to its neighbours, and the sums of its corrections.
  DownAndUp room, wish;

  /// The parts of its corrections that keep it within those extremes, once it has gained the mass `gained`.
  DownAndUp allowed(double volume, double gained) const {
    const DownAndUp left{volume * room.down - gained, volume * room.up - gained};
    return {wish.down < left.down ? left.down / wish.down : 1, wish.up > left.up ? left.up / wish.up : 1};
  }
};

/// The mass that each owned cell gains by diffusion in one of `steps`. Collective.
void find_diffused_masses(const Grid &grid, const std::vector<Pair> &pairs, double steps,
                          const std::vector<double> &volumes, const std::vector<double> &values,
                          const std::vector<Vec2> &slopes, std::vector<double> &gains) {
  const auto correction = [&](const Pair &pair) {
    return pair.conductance / steps * dot(slopes[pair.first] + slopes[pair.second], pair.skew);
  };
  std::fill(gains.begin(), gains.end(), 0);
  std::vector<Limits> limits(grid.n_cells());
  for (const Pair &pair : pairs)
    for (const auto &[cell, sign] : {std::pair{pair.first, 1.}, {pair.second, -1.}}) {
      const double rise = sign * (values[pair.second] - values[pair.first]);
      const double mass = sign * correction(pair);
      auto &[room, wish] = limits[cell];
      gains[cell] += pair.conductance / steps * rise;
      room = {std::min(room.down, rise), std::max(room.up, rise)};
      wish = {wish.down + std::min(mass, 0.), wish.up + std::max(mass, 0.)};
    }
  std::vector<DownAndUp> allowed(grid.n_cells());
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    allowed[cell] = limits[cell].allowed(volumes[cell], gains[cell]);
  grid.cell_exchange.update(allowed);
  for (const Pair &pair : pairs) {
    const DownAndUp first = allowed[pair.first];
    const DownAndUp second = allowed[pair.second];
    const double wished = correction(pair);
    const double mass =
        wished == 0 ? 0 : wished * (wished > 0 ? std::min(first.up, second.down) : std::min(first.down, second.up));
    gains[pair.first] += mass;
    gains[pair.second] -= mass;
  }
}

} // namespace

Advection::Advection(const Grid &grid)
    : drift(grid.n_cells()), grid(grid), profiles(grid.n_cells()), excess(grid.n_cells()) {
  const std::vector<Vec2> weights = gradient_table(grid);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    scales.push_back(grid.metric.scale(grid.centres[cell]));
    const auto faces = grid.cell_faces(cell);
    for (Index k = 0; k < faces.size(); ++k)
      sides.push_back(
          {grid.neighbour(cell, faces[k]), weights[sides.size()], grid.offset(cell, grid.face_centre(faces[k]))});
  }
}

double Advection::lost(Index cell) const {
  return std::max(-flow->added[cell], 0.) + (flow->passing != nullptr ? flow->passing->taken[cell] : 0);
}

// The level of each cell, or -1 for one that mixes.
std::vector<double> Advection::choose_levels() {
  constexpr double courant = 0.9;
  constexpr double highest = 14;
  // By its least volume in the interval, as a part of its greatest: below the first a cell mixes, and only above the
  // second may it call for more levels.
  constexpr double emptied_part = 1e-3;
  constexpr double steady_part = 0.25;
  std::vector<double> level(grid.n_cells());
  std::array<double, 2> most{};
  auto &[top_level, most_volume] = most;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    double outflow = 0;
    drift[cell] = {};
    for (Index entry = grid.cell_nodes.start[cell]; entry < grid.cell_nodes.start[cell + 1]; ++entry) {
      const Index face = grid.cell_face_entries[entry];
      sides[entry].outflow = grid.outward(cell, face) * flow->face_volumes[face];
      outflow += std::max(sides[entry].outflow, 0.);
      drift[cell] += sides[entry].outflow / grid.areas[cell] * sides[entry].offset;
    }
    const auto [least, greatest] = std::minmax(flow->before[cell], flow->after[cell]);
    const double steps = (outflow + lost(cell)) / (courant * least);
    level[cell] = least > std::max(emptied_part * greatest, Water::negligible_depth * grid.areas[cell])
                      ? (steps > 1 ? std::ilogb(steps) + 1 : 0)
                      : infinity;
    if (least > 2 * flow->dry_depth * grid.areas[cell] && least > steady_part * greatest)
      top_level = std::max(top_level, std::min(level[cell], highest));
    most_volume = std::max(most_volume, greatest);
  }
  mpi::reduce(most, mpi::Operation::max);
  largest_volume = most_volume;
  levels.resize(static_cast<std::size_t>(top_level) + 1);
  for (double &own : level) own = own > top_level ? -1 : own;
  grid.cell_exchange.update(level);
  return level;
}

void Advection::plan(const Flow &given) {
  flow.emplace(given);
  const std::vector<double> level = choose_levels();
  for (Level &own : levels) {
    own.cells.clear();
    own.links.clear();
  }
  mixers.clear();
  is_mixer.assign(grid.n_cells(), false);
  mixer_inflows.clear();
  const auto link_of = [&](Index face) {
    const double volume = flow->face_volumes[face];
    const Index from = grid.faces[face].cells[volume > 0 ? 0 : 1];
    return Link{from, grid.faces[face].cells[volume > 0 ? 1 : 0], face, std::abs(volume),
                from == no_index
                    ? Vec2{}
                    : grid.metric.nearest_image(grid.face_centre(face), grid.centres[from]) - grid.centres[from]};
  };
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    if (level[cell] >= 0) {
      levels[static_cast<std::size_t>(level[cell])].cells.push_back(cell);
      continue;
    }
    const auto faces = grid.cell_faces(cell);
    if (flow->after[cell] == flow->before[cell] && (flow->passing == nullptr || flow->passing->taken[cell] == 0) &&
        std::all_of(faces.begin(), faces.end(), [&](Index face) { return flow->face_volumes[face] == 0; }))
      continue;
    mixers.push_back(cell);
    is_mixer[cell] = true;
    std::vector<Link> &inflows = mixer_inflows.emplace_back();
    for (const Index face : faces)
      if (const Link link = link_of(face); link.to == cell && is_outflow(grid, link.from, link.volume))
        inflows.push_back(link);
  }
  has_mixers = mpi::any(!mixers.empty());
  const auto rank_of = [&](Index cell) {
    return cell == no_index ? 0 : level[cell] < 0 ? levels.size() - 1 : static_cast<std::size_t>(level[cell]);
  };
  for (Index face = 0; face < grid.n_near_faces; ++face) {
    if (flow->face_volumes[face] == 0) continue;
    if (const Link link = link_of(face); is_outflow(grid, link.from, link.volume))
      levels[std::max(rank_of(link.from), rank_of(link.to))].links.push_back(link);
  }
}

// The linear function half a step on, flattened until neither what leaves nor what stays is out of bounds.
Advection::Profile Advection::profile(Index cell, const std::vector<double> &values, double fraction,
                                      double step) const {
  const std::span<const Side> own(&sides[grid.cell_nodes.start[cell]], grid.cell_nodes[cell].size());
  Vec2 slope;
  double low = 0;
  double high = 0;
  for (const Side &side : own)
    if (side.neighbour != no_index && holds_water(grid, flow->before, side.neighbour)) {
      const double rise = values[side.neighbour] - values[cell];
      slope += rise * side.weight;
      low = std::min(low, rise);
      high = std::max(high, rise);
    }
  if (low == 0 || high == 0) return {values[cell], {}};
  const double volume = volume_at(cell, fraction);
  const double shift = -0.5 * step * grid.areas[cell] / volume * dot(slope, drift[cell]);
  double least = 0;
  double most = 0;
  double taken = 0;
  double staying = volume - step * lost(cell);
  for (const Side &side : own) {
    const double outflow = step * std::max(side.outflow, 0.);
    const double rise = is_outflow(grid, cell, side.outflow) ? shift + dot(slope, side.offset) : 0;
    least = std::min(least, rise);
    most = std::max(most, rise);
    taken += outflow * rise;
    staying -= outflow;
  }
  least = std::min(least, -taken / staying);
  most = std::max(most, -taken / staying);
  const double factor = std::min(least < low ? low / least : 1, most > high ? high / most : 1);
  return {values[cell] + factor * shift, factor * scaled(slope, scales[cell])};
}

// Gauss and Seidel's iteration, forwards and backwards, which follows chains of such cells downstream.
void Advection::mix(const std::vector<double> &values, const Inputs &inputs, double fraction, Gains &gains) {
  const double step = std::ldexp(1, 1 - static_cast<int>(levels.size()));
  const auto rain_of = [&](Index cell) { return inputs.rain.empty() ? 0 : step * std::max(flow->added[cell], 0.); };
  const auto load_of = [&](Index cell) {
    return inputs.load.empty() || flow->after[cell] <= flow->dry_depth * grid.areas[cell] ? 0
                                                                                          : step * inputs.load[cell];
  };
  for (const Index cell : mixers) profiles[cell] = {values[cell], {}};
  constexpr int most_sweeps = 2000;
  constexpr double round_off = 2e-16;
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    grid.cell_exchange.update(profiles);
    find_arrivals(values, inputs);
    bool moved = false;
    for (std::size_t k = 0; k < mixers.size(); ++k) {
      const std::size_t m = sweep % 2 == 0 ? k : mixers.size() - 1 - k;
      const Index cell = mixers[m];
      double volume = volume_at(cell, fraction) + rain_of(cell);
      double gain = load_of(cell) + (inputs.rain.empty() ? 0 : rain_of(cell) * (inputs.rain[cell] - values[cell]));
      if (const PassingWater *passing = flow->passing) {
        volume += step * passing->given[cell];
        gain += step * (passing->arriving[cell] - passing->given[cell] * values[cell]);
      }
      for (const Link &link : mixer_inflows[m]) {
        volume += step * link.volume;
        gain += step * link.volume * (concentration(link, inputs) - values[cell]);
      }
      const double mixed = values[cell] + (volume > 0 ? gain / volume : 0);
      moved = moved || volume * std::abs(mixed - profiles[cell].centre) > round_off * largest_volume * std::abs(mixed);
      profiles[cell].centre = mixed;
    }
    if (!mpi::any(moved)) break;
  }
  // Evaporation from such a cell leaves its tracer behind on the ground.
  for (const Index cell : mixers)
    gains.sources +=
        load_of(cell) + (inputs.rain.empty() ? 0
                                             : rain_of(cell) * inputs.rain[cell] +
                                                   step * std::min(flow->added[cell], 0.) * profiles[cell].centre);
}

void Advection::find_arrivals(const std::vector<double> &values, const Inputs &inputs) {
  if (flow->passing != nullptr)
    flow->passing->find_arrivals(inputs.poured, [&](Index cell) { return taken_value(cell, values); });
}

void Advection::pass(const std::vector<double> &values, const Inputs &inputs, double step, Gains &gains) {
  find_arrivals(values, inputs);
  const PassingWater &passing = *flow->passing;
  for (const Index cell : passing.cells) {
    excess[cell] += step * (passing.arriving[cell] - passing.given[cell] * values[cell]);
    gains.sources += step * (passing.arriving[cell] - passing.taken[cell] * taken_value(cell, values));
  }
}

Advection::Gains Advection::carry(std::vector<double> &values, const Inputs &inputs) {
  Gains gains;
  const auto top = static_cast<Index>(levels.size() - 1);
  const Index substeps = 1U << top;
  const auto lowest_at = [&](Index substep) { return top - std::countr_zero(substep | substeps); };
  std::fill(excess.begin(), excess.end(), 0);
  for (Index substep = 0; substep < substeps; ++substep) {
    const double fraction = static_cast<double>(substep) / substeps;
    for (Index l = lowest_at(substep); l <= top; ++l)
      for (const Index cell : levels[l].cells) profiles[cell] = profile(cell, values, fraction, 1. / (1U << l));
    if (has_mixers) mix(values, inputs, fraction, gains);
    grid.cell_exchange.update(profiles);
    for (Index l = lowest_at(substep); l <= top; ++l)
      for (const Link &link : levels[l].links) {
        const double volume = link.volume / (1U << l);
        const double carried = concentration(link, inputs);
        if (link.from != no_index) excess[link.from] -= volume * (carried - values[link.from]);
        else gains.inflow += volume * carried;
        if (link.to != no_index) excess[link.to] += volume * (carried - values[link.to]);
        else gains.inflow -= volume * carried;
      }
    if (flow->passing != nullptr) pass(values, inputs, 1. / substeps, gains);
    for (const Index cell : mixers) values[cell] = profiles[cell].centre;
    for (Index l = lowest_at(substep + 1); l <= top; ++l)
      for (const Index cell : levels[l].cells) {
        const double step = 1. / (1U << l);
        double source = inputs.load.empty() ? 0 : step * inputs.load[cell];
        if (!inputs.rain.empty()) {
          source += step * std::max(flow->added[cell], 0.) * inputs.rain[cell];
          excess[cell] -= step * flow->added[cell] * values[cell];
        }
        gains.sources += source;
        values[cell] += (std::exchange(excess[cell], 0) + source) / volume_at(cell, fraction + 1. / substeps);
      }
    grid.cell_exchange.update(values);
  }
  return gains;
}

// The two-point flux, corrected for skewness by the gradients as far as Zalesak's limiter finds room within the bounds.
void Advection::diffuse(std::vector<double> &values, const std::vector<double> &spread) {
  std::vector<Pair> pairs;
  std::vector<double> rates(grid.n_cells());
  for (Index face = 0; face < grid.n_near_faces; ++face) {
    const auto [a, b] = grid.faces[face].cells;
    if (b == no_index || !holds_water(grid, flow->after, a) || !holds_water(grid, flow->after, b)) continue;
    const Vec2 normal = grid.face_normal(face);
    const Vec2 between = grid.metric.displacement(grid.centres[a], grid.centres[b]);
    const double stretch = dot(normal, normal) / dot(normal, between);
    const double depth = 2 / (grid.areas[a] / flow->after[a] + grid.areas[b] / flow->after[b]);
    pairs.push_back({a, b, (spread[a] + spread[b]) / 2 * depth * stretch, 0.5 * (normal / stretch - between)});
    for (const Index cell : {a, b}) rates[cell] += 2 * pairs.back().conductance / flow->after[cell];
  }
  const double steps = std::ceil(mpi::max(std::accumulate(rates.begin(), rates.begin() + grid.n_owned_cells, 0.,
                                                          [](double a, double b) { return std::max(a, b); })));
  if (steps > 1e6) throw RunError("diffusion would take over a million steps in one interval. Lower the diffusivity.");
  std::vector<Vec2> slopes(grid.n_cells());
  for (int step = 0; step < steps; ++step) {
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      slopes[cell] = {};
      for (Index entry = grid.cell_nodes.start[cell]; entry < grid.cell_nodes.start[cell + 1]; ++entry)
        if (const Index other = sides[entry].neighbour; other != no_index && holds_water(grid, flow->after, other))
          slopes[cell] += (values[other] - values[cell]) * sides[entry].weight;
    }
    grid.cell_exchange.update(slopes);
    find_diffused_masses(grid, pairs, steps, flow->after, values, slopes, excess);
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
      if (excess[cell] != 0) values[cell] += excess[cell] / flow->after[cell];
    grid.cell_exchange.update(values);
  }
}

} // namespace shoal
