#include "transport/transport.h"
#include "base/tolerances.h"
#include "mesh/grid/locator.h"
#include "transport/passing_water.h"
#include "transport/projection/mixed_projection.h"
#include "transport/reactions.h"

#include <fmt/format.h>

namespace shoal {
namespace {

/// A cell's volume, its weight, its four maps, and its faces' volumes.
constexpr Index details_of_lowest_order = 6 + max_vertices;

} // namespace

template <typename Use> void Transport::for_scalars(const Use &use) {
  use("start of the interval", start_time);
  use("steps of the interval", steps);
  use("intervals on these weights", intervals_on_weights);
  use("residual before", residual_before);
  use("residual after", residual_after);
  use("defect", defect);
  use("factorisations", factorisations);
  for (std::size_t k = 0; k < accounts.size(); ++k) {
    Account &a = accounts[k];
    for (const auto &[name, value] : {std::pair{"min", &a.min},
                                      {"max", &a.max},
                                      {"initial mass", &a.initial},
                                      {"mass", &a.mass},
                                      {"inflow", &a.inflow},
                                      {"sources", &a.sources},
                                      {"remeshed", &a.remeshed}})
      use(name + (" of " + settings.tracers[k].name), *value);
  }
}

template <typename Use> void Transport::for_details(Index cell, const Use &use) {
  use(volumes[cell]);
  use(weights[cell]);
  for (std::vector<double> &map : map_values) use(map[cell]);
  if (cell >= grid.n_owned_cells) return;
  for (const Index face : grid.cell_faces(cell)) use(face_volumes[face]);
  for (Index u = 0; mixed && has_movement && u < mixed->unknowns_per_cell; ++u) {
    Movement &moved = mixed->movement[cell * mixed->unknowns_per_cell + u];
    for (double *value : {&moved.discharge.x, &moved.discharge.y, &moved.fall, &moved.rain}) use(*value);
  }
}

Index Transport::movement_width() const { return mixed && has_movement ? 4 * mixed->unknowns_per_cell : 0; }

Transport::Transport(const TransportSettings &settings, const Grid &grid, const Problem &problem, Solver &solver,
                     const SavedState *saved, double time)
    : accounts(settings.tracers.size()),
      projects(settings.enabled || (!solver.is_locally_conservative() && !settings.bypass)), settings(settings),
      grid(grid), problem(problem), solver(solver), advection(grid), start_time(time), face_volumes(grid.n_near_faces),
      volumes(present_volumes()), weights(grid.n_cells()), values(accounts.size(), weights) {
  map_values.fill(weights);
  if (projects) projection.emplace(grid, problem);
  if (projects || settings.degree) mixed = MixedProjection::make(settings, grid, problem, solver);
  if (saved != nullptr && saved->same_mesh) has_movement = saved->number("columns of movement") == movement_width();
  for (Index face = 0; face < grid.n_near_faces; ++face)
    if (grid.faces[face].tag.boundary >= 0) boundary_faces.push_back(face);
  find_sources();
  for (std::size_t k = 0; k < values.size(); ++k)
    for (Index cell = 0; cell < grid.n_cells(); ++cell) {
      const TracerSettings &tracer = settings.tracers[k];
      values[k][cell] = saved != nullptr ? saved->cells[cell][k] : tracer.initial.checked(grid.centres[cell], time);
      for (const Field *field : {&tracer.diffusivity, &tracer.decay})
        if (saved == nullptr) field->checked(grid.centres[cell], time);
    }
  if (saved != nullptr) for_scalars([&](const std::string &name, double &value) { value = saved->number(name); });
  for (Index cell = 0; saved != nullptr && saved->same_mesh && cell < grid.n_cells(); ++cell) {
    const double *detail = saved->details[cell];
    for_details(cell, [&](double &value) { value = *detail++; });
  }
  has_movement = has_movement || steps == 0;
  for (std::size_t k = 0; k < values.size() && (saved == nullptr || !saved->same_mesh); ++k) {
    const double mass = mass_of(k, volumes);
    (saved == nullptr ? accounts[k].initial : accounts[k].remeshed) += mass - std::exchange(accounts[k].mass, mass);
    // Bad inflow values are refused now, and not at the end of the first interval.
    inputs(k, time, false);
  }
  note_extremes();
}

void Transport::start_with(const Block &concentrations) {
  for (std::size_t k = 0; k < values.size(); ++k) {
    for (Index cell = 0; cell < grid.n_cells(); ++cell) values[k][cell] = concentrations[cell][k];
    accounts[k] = {};
    accounts[k].initial = accounts[k].mass = mass_of(k, volumes);
  }
  note_extremes();
}

SavedState Transport::save() {
  SavedState state{{},
                   {grid.n_cells(), static_cast<unsigned>(values.size())},
                   {grid.n_cells(), details_of_lowest_order + movement_width()},
                   {},
                   true,
                   SavedState::Merging::by_volume};
  for_scalars([&](const std::string &name, double value) { state.set(name, value); });
  state.set("columns of movement", movement_width());
  for (Index cell = 0; cell < grid.n_cells(); ++cell) {
    for (std::size_t k = 0; k < values.size(); ++k) state.cells[cell][k] = values[k][cell];
    double *detail = state.details[cell];
    for_details(cell, [&](double &value) { *detail++ = value; });
  }
  return state;
}

void Transport::find_sources() {
  std::optional<Locator> locator;
  for (const TracerSettings &tracer : settings.tracers) {
    auto &own = source_cells.emplace_back();
    for (const auto &source : tracer.sources) {
      if (!locator) locator.emplace(grid);
      const std::vector<Index> cells = locator->cells_round(source.point);
      const double count = mpi::sum(static_cast<double>(cells.size()));
      if (count == 0)
        throw InputError(tracer.where,
                         fmt::format("the source of '{}' at ({:.9g}, {:.9g}) is not on the mesh. Move it.", tracer.name,
                                     source.point.x, source.point.y));
      own.emplace_back(cells, 1 / count);
    }
  }
}

std::vector<double> Transport::present_volumes() {
  const std::vector<Water> &means = solver.observe();
  std::vector<double> result(grid.n_cells());
  for (Index cell = 0; cell < result.size(); ++cell) result[cell] = grid.areas[cell] * std::max(means[cell].depth, 0.);
  return result;
}

double Transport::mass_of(std::size_t tracer, const std::vector<double> &water) const {
  return sum_over_cells(grid, [&](Index cell) { return water[cell] * values[tracer][cell]; });
}

void Transport::note_extremes() {
  for (std::size_t k = 0; k < values.size(); ++k) {
    std::array most{-accounts[k].min, accounts[k].max};
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
      if (volumes[cell] > 0) most = {std::max(most[0], -values[k][cell]), std::max(most[1], values[k][cell])};
    mpi::reduce(most, mpi::Operation::max);
    accounts[k].min = -most[0];
    accounts[k].max = most[1];
  }
}

bool Transport::follow(double time, const MovedWater &moved, bool must_end, const Collect &collect) {
  constexpr double automatic_steps = 8;
  std::ranges::transform(face_volumes, moved.faces, face_volumes.begin(), std::plus());
  if (mixed) FiniteElementSolver::of(solver)->add_movement(mixed->movement);
  ++steps;
  if (!must_end &&
      (settings.interval ? time - start_time < (1 - time_round_off) * *settings.interval : steps < automatic_steps))
    return false;
  end_interval(time, collect ? collect() : Passages());
  return true;
}

Advection::Inputs Transport::inputs(std::size_t tracer, double time, bool adds_water) const {
  const TracerSettings &own = settings.tracers[tracer];
  const double middle = (start_time + time) / 2;
  Advection::Inputs result{std::vector<double>(grid.n_near_faces), {}, {}};
  // What comes over a weir has the concentration of the water on its other side.
  std::vector<double> weir_sums(4 * problem.weirs.size());
  for (const Index face : boundary_faces)
    if (const int weir = grid.faces[face].tag.weir; weir >= 0 && face_volumes[face] > 0) {
      weir_sums[2 * weir] += face_volumes[face];
      weir_sums[2 * weir + 1] += face_volumes[face] * values[tracer][grid.faces[face].cells[0]];
    }
  if (!weir_sums.empty()) mpi::reduce(weir_sums, mpi::Operation::sum);
  for (const Index face : boundary_faces) {
    const EdgeTag tag = grid.faces[face].tag;
    const std::size_t group = problem.boundaries.group_of[tag.boundary];
    if (const std::size_t far = 2 * (static_cast<unsigned>(tag.weir) ^ 1U); tag.weir >= 0 && weir_sums[far] > 0)
      result.inflow[face] = weir_sums[far + 1] / weir_sums[far];
    else if (!problem.boundaries.groups[group].is_wall())
      result.inflow[face] = own.inflow[std::min(group, own.inflow.size() - 1)].checked(grid.face_centre(face), middle);
  }
  for (Index cell = 0; cell < grid.n_owned_cells && adds_water; ++cell)
    result.rain.push_back(own.rain.checked(grid.centres[cell], middle));
  for (std::size_t s = 0; s < own.sources.size(); ++s) {
    result.load.resize(grid.n_owned_cells);
    const double seconds =
        std::max(0., std::min(time, own.sources[s].until) - std::max(start_time, own.sources[s].from));
    for (const Index cell : source_cells[tracer][s].first)
      result.load[cell] += source_cells[tracer][s].second * own.sources[s].rate * seconds;
  }
  return result;
}

void Transport::run_reactions(const std::vector<double> &water, double time, double step) {
  if (std::all_of(settings.tracers.begin(), settings.tracers.end(),
                  [](const auto &tracer) { return tracer.decay.is_zero() && !tracer.reaction; }))
    return;
  const auto before = values;
  react(settings.tracers, grid, water, time, step, values);
  for (std::size_t k = 0; k < values.size(); ++k) {
    double made = 0;
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) made += water[cell] * (values[k][cell] - before[k][cell]);
    accounts[k].sources += mpi::sum(made);
    grid.cell_exchange.update(values[k]);
  }
}

std::vector<double> Transport::poured_masses(std::size_t tracer, double time,
                                             const std::vector<Passage> &passages) const {
  std::vector<double> masses(grid.n_owned_cells);
  for (const Passage &passage : passages)
    if (passage.inflow != no_index)
      for (const auto &[cell, volume] : passage.given)
        masses[cell] += volume * settings.tracers[tracer].poured[passage.inflow].checked(grid.centres[cell],
                                                                                         (start_time + time) / 2);
  return masses;
}

void Transport::carry_tracers(const std::vector<double> &after, double time, std::vector<Passage> passages) {
  const double span = time - start_time;
  std::vector<double> crossing = face_volumes;
  if (problem.has_levees()) add_levee_passages(grid, problem, crossing, passages);
  std::optional<PassingWater> passing;
  if (!passages.empty()) passing.emplace(std::move(passages), grid.n_cells());
  std::vector<double> added(grid.n_cells());
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    added[cell] = after[cell] - volumes[cell] + (passing ? passing->taken[cell] - passing->given[cell] : 0);
    for (const Index face : grid.cell_faces(cell)) added[cell] += grid.outward(cell, face) * crossing[face];
  }
  advection.plan({volumes, after, added, crossing, problem.dry_depth, passing ? &*passing : nullptr});
  for (Index cell = 0; cell < grid.n_owned_cells && projects; ++cell) {
    const double depth = (volumes[cell] + after[cell]) / (2 * grid.areas[cell]);
    map_values[velocity_x][cell] = depth > problem.dry_depth ? advection.drift[cell].x / (span * depth) : 0;
    map_values[velocity_y][cell] = depth > problem.dry_depth ? advection.drift[cell].y / (span * depth) : 0;
  }

  // Strang's splitting. Without rain, what the cells gain otherwise is round-off, and has their own concentration.
  const bool adds_water = problem.sources.any(&SourceTerm::Traits::volume) || settings.bypass;
  run_reactions(volumes, start_time, span / 2);
  for (std::size_t k = 0; k < values.size(); ++k) {
    Advection::Inputs own = inputs(k, time, adds_water);
    if (passing) own.poured = poured_masses(k, time, passing->passages);
    const Advection::Gains gains = advection.carry(values[k], own);
    accounts[k].inflow += mpi::sum(gains.inflow);
    accounts[k].sources += mpi::sum(gains.sources);
    if (settings.tracers[k].diffusivity.is_zero()) continue;
    std::vector<double> spread(grid.n_cells());
    for (Index cell = 0; cell < spread.size(); ++cell)
      spread[cell] = span * settings.tracers[k].diffusivity(grid.centres[cell], time - span / 2);
    advection.diffuse(values[k], spread);
  }
  run_reactions(after, time - span / 2, span / 2);
}

void Transport::end_interval(double time, Passages passages) {
  const std::vector<double> after = present_volumes();
  if (projects) project(after, time, passages);
  carry_tracers(after, time, std::move(passages.list));
  volumes = after;
  for (std::size_t k = 0; k < values.size(); ++k) accounts[k].mass = mass_of(k, volumes);
  note_extremes();
  balanced_volumes = std::exchange(face_volumes, std::vector<double>(face_volumes.size()));
  if (mixed) std::fill(mixed->movement.begin(), mixed->movement.end(), Movement());
  has_movement = true;
  last_span = time - std::exchange(start_time, time);
  steps = 0;
}

std::vector<CellField> Transport::tracers() const {
  std::vector<CellField> fields;
  for (std::size_t k = 0; k < values.size(); ++k)
    fields.push_back({settings.tracers[k].name, settings.tracers[k].unit, values[k]});
  return fields;
}

std::vector<CellField> Transport::maps() const {
  if (!projects) return {};
  return {{"conservative_u", "m/s", map_values[velocity_x]},
          {"conservative_v", "m/s", map_values[velocity_y]},
          {"imbalance_before", "m³/s", map_values[imbalance_before]},
          {"imbalance_after", "m³/s", map_values[imbalance_after]}};
}

} // namespace shoal
