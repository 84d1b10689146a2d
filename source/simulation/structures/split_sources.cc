#include "simulation/structures/split_sources.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>
#include <shoal/explicit/cell_geometry.h>

namespace shoal {
namespace {

void warn_of_odd_inverts(const Culvert &culvert, const std::array<double, 2> &beds) {
  constexpr double highest = 10;
  for (std::size_t end = 0; end < 2 && culvert.inverts; ++end)
    if (const double height = (*culvert.inverts)[end] - beds[end]; height < -culvert.height || height > highest)
      log::warn(culvert.section.where("Inverts").prefix() + "the culvert '" + culvert.section.name() + "' lies " +
                (height < 0 ? "wholly under" : "far above") +
                " the bed at an end. 'Inverts' are elevations on the bed's datum.");
}

/// A number by which a checkpoint knows a place of an opening, on any ranks. 52 bits fit a double.
double label_of(const std::string &name, Key end, const Places &places, Index place) {
  Key key = scramble((places.are_nodes ? places.grid.node_keys : places.grid.cell_keys)[place] + end);
  for (const char letter : name) key = scramble(key + static_cast<unsigned char>(letter));
  return static_cast<double>(key >> 12U);
}

} // namespace

void SplitSources::Meter::add(double passed, double span) {
  volume += passed;
  if (std::abs(passed) > span * std::abs(peak)) peak = passed / span;
}

SplitSources::SplitSources(const SolverSetup &setup, Solver &solver, const SavedState *saved, double time)
    : problem(setup.problem), ledger(setup.ledger), places(setup.grid, solver), bed(problem, places, time),
      has_tracers(setup.usage.tracers) {
  const Structures &structures = *problem.structures;
  if (structures.infiltration) soaking.emplace(problem, places, ledger, saved);
  if (structures.inflows.empty() && structures.culverts.empty()) return;
  const auto meter = [&](const std::string &kind, const Section &section) {
    Meter own{kind + folded(section.name())};
    if (saved != nullptr && saved->names.contains("volume of " + own.name)) {
      own.volume += saved->number("volume of " + own.name);
      own.peak = saved->number("peak of " + own.name);
    }
    return own;
  };
  const Locator locator(places.grid);
  for (const Inflow &inflow : structures.inflows)
    taps.push_back({inflow, opening_of(inflow, *problem.starting_mesh, places), meter("inflow ", inflow.section)});
  for (const Culvert &culvert : structures.culverts)
    pipes.push_back(
        {culvert,
         {opening_of(culvert, 0, structures, places, locator), opening_of(culvert, 1, structures, places, locator)},
         meter("culvert ", culvert.section),
         culvert.given_length.value_or(norm(problem.metric.displacement(culvert.ends[0], culvert.ends[1])))});
  for (Pipe &pipe : pipes) find_inverts(pipe);
  find_floors();
  for (const Pipe &pipe : pipes) warn_of_odd_inverts(pipe.culvert, pipe.floors);
  find_busy_cells();
  if (saved != nullptr && saved->same_mesh) load_passages(saved->list("passages"));
}

template <typename Self, typename Use> void SplitSources::for_openings(Self &structures, const Use &use) {
  for (auto &tap : structures.taps) use(tap.meter.name, 0, tap.opening);
  for (auto &pipe : structures.pipes)
    for (Key end = 0; end < 2; ++end) use(pipe.meter.name, end, pipe.openings[end]);
}

void SplitSources::load_passages(std::span<const double> saved) {
  std::map<double, std::span<const double>> volumes;
  for (std::size_t k = 0; k < saved.size(); k += 3) volumes[saved[k]] = saved.subspan(k + 1, 2);
  for_openings(*this, [&](const std::string &name, Key end, Opening &opening) {
    for (Opening::Spot &spot : opening.spots)
      if (const auto found = volumes.find(label_of(name, end, places, spot.place)); found != volumes.end()) {
        spot.given = found->second[0];
        spot.taken = found->second[1];
      }
  });
}

void SplitSources::expect(Lookout lookout) {
  bool has_changed = false;
  for (Tap &tap : taps) {
    const double peak = std::max(extremes_of(tap.inflow.discharge, {Vec2{}}, lookout).greatest, 0.);
    has_changed = std::exchange(tap.peak, peak) != peak || has_changed;
  }
  if (has_changed) find_busy_cells();
}

void SplitSources::find_inverts(Pipe &pipe) const {
  for (std::size_t end = 0; end < 2; ++end) {
    const Vec2 point = pipe.culvert.ends[end];
    if (pipe.culvert.inverts || problem.bed) {
      pipe.inverts[end] = pipe.culvert.inverts ? (*pipe.culvert.inverts)[end] : problem.bed->checked(point);
      continue;
    }
    double nearest = infinity;
    for (Index node = 0; node < places.grid.n_nodes(); ++node)
      if (const double away = norm(places.grid.points[node] - point); away < nearest) {
        nearest = away;
        pipe.inverts[end] = places.grid.file_bed[node];
      }
    pipe.inverts[end] = mpi::with_least(nearest, pipe.inverts[end]);
  }
}

void SplitSources::find_floors() {
  for (Pipe &pipe : pipes) {
    pipe.floors.fill(infinity);
    for (std::size_t end = 0; end < 2; ++end)
      for (const Opening::Spot &spot : pipe.openings[end].spots)
        pipe.floors[end] = std::min(pipe.floors[end], bed.beds[spot.place]);
    mpi::reduce(pipe.floors, mpi::Operation::min);
  }
}

void SplitSources::find_busy_cells() {
  // How fast each place may rise [m/s].
  std::vector<double> rises(places.size(), -1);
  const auto add = [&](const Opening &opening, double discharge) {
    for (const Opening::Spot &spot : opening.spots)
      rises[spot.place] =
          std::max(rises[spot.place], 0.) + discharge / opening.area * spot.area / places.areas[spot.place];
  };
  for (const Tap &tap : taps) add(tap.opening, tap.peak);
  for (const Pipe &pipe : pipes)
    for (const Opening &opening : pipe.openings) add(opening, 0);
  places.exchange.update(rises);
  places.stores.busy_cells.clear();
  greatest_rate = 0;
  for (Index cell = 0; cell < places.grid.n_owned_cells; ++cell) {
    double rise = -1;
    places.for_cell(cell, [&](Index place, double /*part*/) { rise = std::max(rise, rises[place]); });
    if (rise < 0) continue;
    places.stores.busy_cells.push_back(cell);
    // A wave on the depth rise * dt crosses half the cell in dt.
    greatest_rate =
        std::max(greatest_rate, std::cbrt(4 * problem.equations.gravity * rise / square(cell_size(places.grid, cell))));
  }
  greatest_rate = mpi::max(greatest_rate);
}

SavedState SplitSources::save() const {
  SavedState state;
  if (soaking) soaking->save(state, has_tracers);
  const auto add = [&](const Meter &meter) {
    state.set("volume of " + meter.name, meter.volume.value());
    state.set("peak of " + meter.name, meter.peak);
  };
  for (const Tap &tap : taps) add(tap.meter);
  for (const Pipe &pipe : pipes) add(pipe.meter);
  // What has passed since the tracers last asked.
  std::vector<double> passed;
  for_openings(*this, [&](const std::string &name, Key end, const Opening &opening) {
    for (const Opening::Spot &spot : opening.spots)
      if (has_tracers && spot.given + spot.taken > 0)
        passed.insert(passed.end(), {label_of(name, end, places, spot.place), spot.given, spot.taken});
  });
  state.set("passages", mpi::joined(mpi::all_gather(passed)));
  state.version = 2;
  return state;
}

void SplitSources::advance(double time, double step, MovedWater &moved) {
  moved.inflows.assign(taps.size(), 0);
  moved.culverts.assign(pipes.size(), {0, {}});
  const bool bed_moves = problem.structures->bed_change && problem.structures->bed_change->varies_in_time();
  if (bed_moves) bed.before_step({time, time + step});
  if (soaking) soaking->before_step({time, time + step});
  places.stores.advance_with(time, step, [&](Interval substep) {
    for (std::size_t k = 0; k < taps.size(); ++k) moved.inflows[k] += run(taps[k], substep);
    for (std::size_t k = 0; k < pipes.size(); ++k) moved.culverts[k].volume += run(pipes[k], substep.to - substep.from);
    if (!taps.empty() || !pipes.empty()) places.stores.settle();
  });
  for (std::size_t k = 0; k < pipes.size(); ++k)
    for (Opening &opening : pipes[k].openings)
      for (Opening::Spot &spot : opening.spots)
        moved.culverts[k].gains.emplace_back(spot.place, std::exchange(spot.gained, 0));
  if (soaking) soaking->after_step(step);
  if (!bed_moves) return;
  bed.after_step();
  find_floors();
}

template <typename Depth> double SplitSources::take(Opening &opening, double fraction, const Depth &water) {
  double volume = 0;
  for (Opening::Spot &spot : opening.spots) {
    const double depth = std::min(fraction * spot.area / places.areas[spot.place], 1.) * water(spot.place);
    if (depth > 0) places.stores.pour(spot.place, -depth);
    spot.taken += depth * places.areas[spot.place];
    spot.gained -= depth * places.areas[spot.place];
    volume += depth * places.areas[spot.place];
  }
  return volume;
}

template <typename Depth> void SplitSources::give(Opening &opening, const Depth &depth) {
  for (Opening::Spot &spot : opening.spots) {
    const double volume = spot.area * depth(spot.place);
    if (volume > 0) places.stores.pour(spot.place, volume / places.areas[spot.place]);
    spot.given += volume;
    spot.gained += volume;
  }
}

double SplitSources::run(Tap &tap, Interval step) {
  double volume = integral_over(tap.inflow.discharge, {}, step);
  if (volume > 0) give(tap.opening, [&](Index /*place*/) { return volume / tap.opening.area; });
  if (volume < 0) {
    const auto water = [&](Index place) { return std::max(places.stores.depth_at(place), 0.); };
    double held = 0;
    for (const Opening::Spot &spot : tap.opening.spots) held += spot.area * water(spot.place);
    held = mpi::sum(held);
    volume = held > 0 ? -mpi::sum(take(tap.opening, std::min(-volume / held, 1.), water)) : 0;
  }
  tap.meter.add(volume, step.to - step.from);
  if (mpi::is_root()) ledger.poured += volume;
  return volume;
}

double SplitSources::run(Pipe &pipe, double span) {
  const auto depth = [&](Index place) { return std::max(places.stores.depth_at(place), 0.); };
  const auto above = [&](std::size_t end, Index place) {
    return std::clamp(bed.beds[place] + depth(place) - pipe.inverts[end], 0., depth(place));
  };
  // A level counts by its depth, so that a film on the embankment does not.
  struct Pool {
    double volume = 0, moment = 0, wet_area = 0, above_invert = 0;
  };
  std::array<Pool, 2> pools;
  for (std::size_t end = 0; end < 2; ++end)
    for (const auto &[place, area, given, taken, gained] : pipe.openings[end].spots) {
      pools[end].volume += area * depth(place);
      pools[end].moment += area * depth(place) * (bed.beds[place] - pipe.floors[end] + depth(place));
      pools[end].wet_area += depth(place) > 0 ? area : 0;
      pools[end].above_invert += area * above(end, place);
    }
  mpi::reduce({&pools[0].volume, sizeof(pools) / sizeof(double)}, mpi::Operation::sum);
  const auto level = [&](std::size_t end) {
    return pipe.floors[end] + (pools[end].volume > 0 ? pools[end].moment / pools[end].volume : 0);
  };
  const std::size_t from = level(0) > level(1) ? 0 : 1;
  const std::size_t to = 1 - from;
  if (pools[from].above_invert == 0) return 0;

  const double rated = span * pipe.culvert.discharge({pipe.inverts[from], level(from)}, {pipe.inverts[to], level(to)},
                                                     pipe.length, problem.equations.gravity);
  // No step takes the two levels past each other.
  const double levelling =
      (level(from) - level(to)) /
      (1 / pools[from].wet_area + 1 / (pools[to].wet_area > 0 ? pools[to].wet_area : pipe.openings[to].area));
  const double fraction = std::min(std::min(rated, levelling) / pools[from].above_invert, 1.);
  if (!(fraction > 0)) return 0;
  // The water arrives under the tailwater's surface, or on the lowest ground.
  const double surface = std::max(level(to), pipe.floors[to] + pipe.culvert.height / 4);
  const auto room = [&](Index place) { return std::max(surface - bed.beds[place], 0.); };
  enum { passed, space };
  std::array sums{take(pipe.openings[from], fraction, [&](Index place) { return above(from, place); }), 0.};
  for (const Opening::Spot &spot : pipe.openings[to].spots) sums[space] += spot.area * room(spot.place);
  mpi::reduce(sums, mpi::Operation::sum);
  give(pipe.openings[to], [&](Index place) { return sums[passed] / sums[space] * room(place); });
  const double volume = from == 0 ? sums[passed] : -sums[passed];
  pipe.meter.add(volume, span);
  return volume;
}

Passages SplitSources::passages() {
  const auto of_spots = [](Opening &opening, double Opening::Spot::*volume) {
    std::vector<Passage::Part> parts;
    for (Opening::Spot &spot : opening.spots)
      if (spot.*volume > 0) parts.push_back({spot.place, std::exchange(spot.*volume, 0)});
    return parts;
  };
  const auto of_places = [](std::vector<double> &volumes) {
    std::vector<Passage::Part> parts;
    for (Index place = 0; place < volumes.size(); ++place)
      if (volumes[place] > 0) parts.push_back({place, std::exchange(volumes[place], 0)});
    return parts;
  };
  Passages all;
  for (Index k = 0; k < taps.size(); ++k)
    all.list.push_back(
        {of_spots(taps[k].opening, &Opening::Spot::taken), of_spots(taps[k].opening, &Opening::Spot::given), k});
  for (Pipe &pipe : pipes)
    for (std::size_t from = 0; from < 2; ++from)
      all.list.push_back({of_spots(pipe.openings[from], &Opening::Spot::taken),
                          of_spots(pipe.openings[1 - from], &Opening::Spot::given)});
  if (soaking) {
    all.list.push_back({of_places(soaking->taken), {}});
    all.held_back = of_places(soaking->held_back);
  }
  std::vector<std::vector<Passage::Part> *> lists{&all.held_back};
  for (Passage &passage : all.list) lists.insert(lists.end(), {&passage.taken, &passage.given});
  places.move_to_cells(lists);
  return all;
}

void SplitSources::add_to(Summary &summary) const {
  for (const Tap &tap : taps)
    summary.inflows.push_back({tap.inflow.section.name(), tap.meter.volume.value(), tap.meter.peak});
  for (const Pipe &pipe : pipes)
    summary.culverts.push_back({pipe.culvert.section.name(), pipe.meter.volume.value(), pipe.meter.peak});
}

} // namespace shoal
