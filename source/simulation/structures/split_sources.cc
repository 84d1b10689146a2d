#include "simulation/structures/split_sources.h"

#include <shoal/base/text.h>
#include <shoal/explicit/cell_geometry.h>

namespace shoal {
namespace {

/// A number by which a checkpoint knows a place of an opening, on any ranks. 52 bits fit a double.
double label_of(const std::string &name, Key end, const Places &places, Reservoir own) {
  const Key pool = own.pool == no_index ? 0 : own.pool - places.pooled->network().first_pool[own.place];
  Key key = scramble((places.are_nodes ? places.grid.node_keys : places.grid.cell_keys)[own.place] + end + 2 * pool);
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
      reservoirs(places, bed), has_tracers(setup.usage.tracers) {
  const Structures &structures = *problem.structures;
  if (structures.infiltration) soaking.emplace(problem, places, ledger, saved);
  if (structures.inflows.empty() && structures.culverts.empty() && structures.pumps.empty()) return;
  const auto meter = [&](const std::string &kind, const Section &section) {
    Meter own{kind + folded(section.name())};
    if (saved != nullptr && saved->names.contains("volume of " + own.name)) {
      own.volume += saved->number("volume of " + own.name);
      own.peak = saved->number("peak of " + own.name);
    }
    return own;
  };
  const OpeningFinder finder(problem, places);
  for (const Inflow &inflow : structures.inflows)
    taps.push_back({inflow, finder.of_inflow(inflow), meter("inflow ", inflow.section)});
  for (const Culvert &culvert : structures.culverts)
    pipes.push_back({{culvert, problem, finder, reservoirs, places.grid}, meter("culvert ", culvert.section)});
  for (const Pump &pump : structures.pumps) {
    Pipe &pipe = pipes.emplace_back(Pipe{{pump, problem, finder, reservoirs}, meter("pump ", pump.section)});
    const std::string name = "switch of " + pipe.meter.name;
    pipe.conduit.is_running = saved != nullptr && saved->names.contains(name) && saved->number(name) != 0;
  }
  find_busy_cells();
  if (saved != nullptr && saved->same_mesh) load_passages(saved->list("passages"));
}

void SplitSources::forget_meters(SavedState &saved) {
  std::erase_if(saved.names, [](const auto &entry) { return entry.first.starts_with("volume of "); });
  saved.same_mesh = false;
}

template <typename Self, typename Use> void SplitSources::for_openings(Self &structures, const Use &use) {
  for (auto &tap : structures.taps) use(tap.meter.name, 0, tap.opening);
  for (auto &pipe : structures.pipes)
    for (Key end = 0; end < 2; ++end) use(pipe.meter.name, end, pipe.conduit.openings[end]);
}

void SplitSources::load_passages(std::span<const double> saved) {
  std::map<double, std::span<const double>> volumes;
  for (std::size_t k = 0; k < saved.size(); k += 3) volumes[saved[k]] = saved.subspan(k + 1, 2);
  for_openings(*this, [&](const std::string &name, Key end, Opening &opening) {
    for (Opening::Share &share : opening.shares)
      if (const auto found = volumes.find(label_of(name, end, places, share.reservoir)); found != volumes.end()) {
        share.given = found->second[0];
        share.taken = found->second[1];
      }
  });
}

void SplitSources::expect(Lookout lookout) {
  bool has_changed = false;
  for (Tap &tap : taps) {
    const double peak = std::max(extremes_of(tap.inflow.discharge, {Vec2{}}, lookout).greatest, 0.);
    has_changed = std::exchange(tap.peak, peak) != peak || has_changed;
  }
  for (Pipe &pipe : pipes)
    if (const Pump *pump = pipe.conduit.pump) {
      const double peak = std::max(extremes_of(pump->discharge, {Vec2{}}, lookout).greatest,
                                   pump->greatest_discharge(lookout.times.from));
      has_changed = std::exchange(pipe.peak, peak) != peak || has_changed;
    }
  if (has_changed) find_busy_cells();
}

void SplitSources::expect_present(double time) {
  bool has_risen = false;
  const auto raise = [&](double &peak, double now) {
    has_risen = std::exchange(peak, std::max(peak, now)) < now || has_risen;
  };
  for (Tap &tap : taps) raise(tap.peak, tap.inflow.discharge.checked({}, time));
  for (Pipe &pipe : pipes)
    if (pipe.conduit.pump != nullptr) raise(pipe.peak, pipe.conduit.pump->greatest_discharge(time));
  if (has_risen) find_busy_cells();
}

void SplitSources::find_busy_cells() {
  // How fast each place may rise [m/s].
  std::vector<double> rises(places.size(), -1);
  const auto add = [&](const Opening &opening, double discharge) {
    for (const Opening::Share &share : opening.shares) {
      // A pool's surface counts as it is at this depth [m].
      constexpr double usual_depth = 0.5;
      const Reservoir own = share.reservoir;
      const double surface = reservoirs.volume_under(own, reservoirs.floor(own) + usual_depth) / usual_depth;
      rises[own.place] = std::max(rises[own.place], 0.) + discharge / opening.area * share.area /
                                                              (own.pool == no_index ? reservoirs.area(own) : surface);
    }
  };
  for (const Tap &tap : taps) add(tap.opening, tap.peak);
  for (const Pipe &pipe : pipes)
    for (std::size_t end = 0; end < 2; ++end) add(pipe.conduit.openings[end], end == 0 ? 0 : pipe.peak);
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
  for (const Pipe &pipe : pipes) {
    add(pipe.meter);
    if (pipe.conduit.pump != nullptr) state.set("switch of " + pipe.meter.name, pipe.conduit.is_running ? 1 : 0);
  }
  // What has passed since the tracers last asked.
  std::vector<double> passed;
  for_openings(*this, [&](const std::string &name, Key end, const Opening &opening) {
    for (const Opening::Share &share : opening.shares)
      if (has_tracers && share.given + share.taken > 0)
        passed.insert(passed.end(), {label_of(name, end, places, share.reservoir), share.given, share.taken});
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
    for (std::size_t k = 0; k < pipes.size(); ++k) {
      const double volume = pipes[k].conduit.run(substep);
      pipes[k].meter.add(volume, substep.to - substep.from);
      moved.culverts[k].volume += volume;
    }
    if (!taps.empty() || !pipes.empty()) places.stores.settle();
  });
  for (std::size_t k = 0; k < pipes.size(); ++k)
    for (Opening &opening : pipes[k].conduit.openings)
      for (Opening::Share &share : opening.shares)
        moved.culverts[k].gains.emplace_back(share.reservoir.place, std::exchange(share.gained, 0));
  if (soaking) soaking->after_step(step);
  if (!bed_moves) return;
  bed.after_step();
  for (Pipe &pipe : pipes) pipe.conduit.find_floors();
}

double SplitSources::run(Tap &tap, Interval step) {
  double volume = integral_over(tap.inflow.discharge, {}, step);
  if (volume > 0)
    give(tap.opening, reservoirs,
         [&](const Opening::Share &share) { return share.area * (volume / tap.opening.area); });
  if (volume < 0) {
    const auto water = [&](Reservoir own) { return reservoirs.volume(own); };
    double held = 0;
    for (const Opening::Share &share : tap.opening.shares)
      held += share.area / reservoirs.area(share.reservoir) * water(share.reservoir);
    held = mpi::sum(held);
    volume = held > 0 ? -mpi::sum(take(tap.opening, reservoirs, std::min(-volume / held, 1.), water)) : 0;
  }
  tap.meter.add(volume, step.to - step.from);
  if (mpi::is_root()) ledger.poured += volume;
  return volume;
}

Passages SplitSources::passages() {
  const auto of_shares = [](Opening &opening, double Opening::Share::*volume) {
    std::vector<Passage::Part> parts;
    for (Opening::Share &share : opening.shares)
      if (share.*volume > 0) parts.push_back({share.reservoir.place, std::exchange(share.*volume, 0)});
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
        {of_shares(taps[k].opening, &Opening::Share::taken), of_shares(taps[k].opening, &Opening::Share::given), k});
  for (Pipe &pipe : pipes)
    for (std::size_t from = 0; from < 2; ++from)
      all.list.push_back({of_shares(pipe.conduit.openings[from], &Opening::Share::taken),
                          of_shares(pipe.conduit.openings[1 - from], &Opening::Share::given)});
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
    if (const Pump *pump = pipe.conduit.pump)
      summary.pumps.push_back({pump->section.name(), pipe.meter.volume.value(), pipe.meter.peak});
    else summary.culverts.push_back({pipe.conduit.culvert->section.name(), pipe.meter.volume.value(), pipe.meter.peak});
}

} // namespace shoal
