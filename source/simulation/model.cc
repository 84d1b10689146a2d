#include "simulation/model.h"
#include "checkpoint/ledger.h"
#include "checkpoint/upgrade.h"
#include "explicit/incoming_speeds.h"
#include "fem/mesh/flat_view.h"
#include "mesh/grid/grid_builder.h"
#include "simulation/folder/resume.h"
#include "simulation/structures/gauge_feed.h"
#include "simulation/structures/split_sources.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>

#include <fmt/format.h>

namespace shoal {
namespace {

/// Of a step over the scheme's limit, which is only an estimate.
constexpr double doubtful_courant = 1.1;
constexpr double hopeless_courant = 2;
/// No run with so many steps left would end.
constexpr double most_steps = 1e11;

} // namespace

template <typename Use> void Model::for_clock(const Use &use) {
  use("time", time);
  use("steps", steps);
  use("last step", last_step);
  use("initial volume", initial_volume);
  use("next adaptation", next_adaptation);
  use("steps on this mesh", steps_on_mesh);
  use("adaptations", adaptations);
}

Model::Model(const Case &the_case, const Checkpoint *checkpoint, SavedParts *parts)
    : the_case(the_case), time(the_case.start_time) {
  ledger.inflow.resize(the_case.problem.boundaries.names.size());
  the_case.problem.boundaries.recall({});
  const bool was_adapted = checkpoint != nullptr && the_case.adaptivity.levels > 0;
  if (was_adapted && the_case.scheme().mapping_degree(the_case.problem) == 0)
    make_solver(forest.emplace(stored_forest(*the_case.mesh, *checkpoint)).grid());
  else make_solver(first_grid(was_adapted ? checkpoint->cell_keys() : the_case.cell_keys));
  if (the_case.adaptivity.levels > 0 && the_case.adaptivity.indicator == "goal") aim_at_goal();
  if (checkpoint == nullptr) {
    start();
    return;
  }
  *parts = checkpoint->parts(*grid);
  upgrade(*parts, {checkpoint->file(), the_case.scheme_name, the_case.transport.names(), the_case.problem, *grid,
                   *solver, checkpoint->records(with_weather)});
  for_clock([&](const char *name, double &value) { value = parts->at("clock").number(name); });
  ahead = {parts->at("clock").list("look ahead")[0], parts->at("clock").list("look ahead")[1]};
  if (the_case.is_origin(*checkpoint)) {
    start_from(std::exchange(*parts, {}), checkpoint->has(*the_case.identity().find("transport")));
    return;
  }
  ledger = restored_ledger(parts->at("ledger"), the_case.problem.boundaries.names);
  load(*parts);
}

Grid Model::first_grid(const std::vector<Key> &keys) {
  const Mesh &mesh = *the_case.mesh;
  if (const int degree = the_case.scheme().mapping_degree(the_case.problem); degree > 0)
    return fem::make_grid(mesh, degree, keys);
  if (the_case.adaptivity.levels == 0)
    return the_case.usage().local_steps && the_case.scheme().takes_local_steps(the_case.problem)
               ? grid_for_local_steps(mesh)
               : uniform_grid(mesh);
  return forest.emplace(mesh).grid();
}

void Model::drop_solver() {
  transport.reset();
  split_sources.reset();
  incoming.reset();
  moved = {};
  solver.reset();
}

void Model::rebind() {
  forget_look_ahead();
  const SavedParts parts = save();
  drop_solver();
  solver = the_case.scheme().solver({*grid, the_case.problem, ledger, the_case.usage()});
  load(parts);
}

void Model::make_solver(Grid next) {
  drop_solver();
  grid = std::make_unique<Grid>(std::move(next));
  solver = the_case.scheme().solver({*grid, the_case.problem, ledger, the_case.usage()});
}

void Model::start() {
  // Each pass fits the mesh to the initial water on the mesh before.
  constexpr int most_passes = 3;
  for (int pass = 0;; ++pass) {
    solver->load(solver->initial_state(), time);
    equip(nullptr);
    if (the_case.adaptivity.levels == 0) break;
    const std::vector<CellField> tracers = transport ? transport->tracers() : std::vector<CellField>();
    const Indicators indicators = judge(tracers);
    if (pass == std::min(the_case.adaptivity.levels, most_passes)) break;
    refine_for_start(indicators);
  }
  initial_volume = volume();
  for (const Water &water : solver->observe()) ledger.min_depth = std::min(ledger.min_depth, water.depth);
  if (initial_volume <= 0) require_water();
}

// The water, the soil and the structures go on as they were. The budgets and the counts begin anew.
void Model::start_from(SavedParts parts, bool has_same_tracers) {
  steps = adaptations = 0;
  forget_look_ahead();
  std::optional<Block> concentrations;
  if (auto stored = parts.extract("transport"); stored && has_same_tracers) concentrations = stored.mapped().cells;
  if (parts.contains("works")) SplitSources::forget_meters(parts.at("works"));
  load(parts);
  if (concentrations) transport->start_with(*concentrations);
  initial_volume = volume();
  for (const Water &water : solver->observe()) ledger.min_depth = std::min(ledger.min_depth, water.depth);
}

void Model::require_water() {
  const Problem &problem = the_case.problem;
  const std::vector<double> speeds = incoming_speeds(*grid, problem);
  const bool is_fed = mpi::any(std::any_of(speeds.begin(), speeds.end(), [](double speed) { return speed > 0; }));
  const bool has_source = problem.boundaries.with_kind(Prescription::Kind::flux) != nullptr || problem.has_rain() ||
                          (problem.structures && !problem.structures->inflows.empty());
  const bool is_meant = problem.top.subsection("Initial condition").is_set("Depth");
  if (!is_fed && (has_source || is_meant))
    log::warn("the whole mesh is dry at the start, and no water seems to come before the end time.");
  else if (!has_source && !is_meant && !(is_fed && problem.bed))
    throw InputError(problem.top.subsection("Bed").where("Elevation"),
                     "the whole mesh is dry at the start. Is the sign of the depth flipped? Beds are positive up here; "
                     "for a mesh file, try 'Mesh/Flip depth sign = true'. Or raise 'Initial condition/Elevation'.");
}

void Model::load(const SavedParts &parts) {
  the_case.problem.boundaries.recall(parts.at("boundaries").list("memories"));
  solver->load(parts.at("flow"), time);
  equip(&parts);
}

void Model::equip(const SavedParts *parts) {
  const Problem &problem = the_case.problem;
  if (problem.structures && problem.structures->act_between_steps())
    split_sources = std::make_shared<SplitSources>(
        SolverSetup{*grid, problem, ledger, the_case.usage()}, *solver,
        parts != nullptr && parts->contains("works") ? &parts->at("works") : nullptr, time);
  if (the_case.transport.is_on())
    transport.emplace(the_case.transport, *grid, problem, *solver,
                      parts != nullptr && parts->contains("transport") ? &parts->at("transport") : nullptr, time);
  if (!the_case.parameters.context.gauge_levels->empty())
    gauge_feed = std::make_shared<const GaugeFeed>(*grid, the_case.output);
  read_gauges();
  if (ahead.to > time) expect_incoming();
}

void Model::read_gauges() {
  if (!gauge_feed) return;
  View present(*grid, the_case.problem, *solver, time);
  gauge_feed->read(present);
  if (split_sources) split_sources->expect_present(time);
}

void Model::look_ahead(double until) {
  ahead = {time, until};
  expect_incoming();
}

void Model::expect_incoming() {
  if (the_case.stored_flow != nullptr) return;
  if (!incoming) incoming = std::make_shared<IncomingWaves>(*grid, the_case.problem);
  solver->expect(incoming->speeds(ahead));
  if (split_sources) split_sources->expect(incoming->lookout(ahead));
}

Passages Model::passages() { return split_sources ? split_sources->passages() : Passages(); }

SavedParts Model::save() {
  SavedParts parts;
  if (split_sources) parts["works"] = split_sources->save();
  parts["flow"] = solver->save();
  parts["boundaries"].set("memories", the_case.problem.boundaries.memories());
  if (transport) parts["transport"] = transport->save();
  for_clock([&](const char *name, double value) { parts["clock"].set(name, value); });
  parts["clock"].set("look ahead", std::array{ahead.from, ahead.to});
  parts["clock"].version = 2;
  parts["ledger"] = saved_ledger(ledger, the_case.problem.boundaries.names);
  return parts;
}

bool Model::has_part_named(const std::string &name) {
  return is_among(name, "flow boundaries transport works clock ledger");
}

double Model::volume() {
  const std::vector<Water> &means = solver->observe();
  return sum_over_cells(*grid, [&](Index cell) { return grid->areas[cell] * means[cell].depth; });
}

double Model::automatic_step(const StepLimit &limit) const {
  return the_case.step_factor * std::min({limit.advised, the_case.problem.longest_step,
                                          split_sources ? split_sources->longest_step() : infinity});
}

void Model::require_feasible_steps() {
  const Problem &problem = the_case.problem;
  const double span = problem.end_time - time;
  const StepLimit limit = solver->step_limit(time);
  const double wanted = the_case.time_step.value_or(automatic_step(limit));
  // No water has waves slower than a film's, and no cell is larger than the mesh.
  const double size =
      norm(scaled(problem.upper - problem.lower, problem.metric.scale(0.5 * (problem.lower + problem.upper))));
  const double longest = size / std::sqrt(problem.equations.gravity * problem.dry_depth);
  const Section scheme = the_case.top.subsection("Scheme");
  if (const double count = span / (the_case.time_step ? wanted : std::min(wanted, longest)); count > most_steps) {
    const bool is_step_at_fault = the_case.time_step && span / std::min(automatic_step(limit), longest) <= most_steps;
    const std::string cause =
        fmt::format("asks for {:.3g} steps, and no run of more than {:g} would end. ", count, most_steps);
    if (is_step_at_fault) scheme.fail("Time step", cause + "Lengthen it, or set it to auto.");
    the_case.top.fail("End time",
                      cause + "Shorten the run, or look for tiny cells with 'shoal check' on a shorter one.");
  }
  const double between_outputs = std::min(span, the_case.usage().longest_step);
  if (const double step = between_outputs / std::ceil(between_outputs / wanted - 1e-6);
      the_case.time_step && step > hopeless_courant * limit.critical)
    scheme.fail("Time step",
                fmt::format("is {:.3g} times the scheme's limit of {:.3g} s. Shorten it, or set it to auto.",
                            step / limit.critical, limit.critical));
}

void Model::step_towards(double event) {
  // A step may be longer by this part, where that saves one before the event.
  constexpr double stretch = 1e-6;
  if (event != ahead.to) look_ahead(event);
  read_gauges();
  const StepLimit limit = solver->step_limit(time);
  if (std::isnan(limit.critical))
    throw Breakdown("a value is not a number, or a depth has fallen below zero where the scheme cannot dry");
  const double wanted = the_case.time_step.value_or(automatic_step(limit));
  const double count = std::max(1., std::ceil((event - time) / wanted - stretch));
  last_step = (event - time) / count;
  courant = last_step / limit.critical;
  if (courant > hopeless_courant) throw Breakdown("the time step is far above the scheme's limit");
  if (courant > doubtful_courant)
    log::warn("the given time step is above the scheme's estimate of its limit. If the run breaks down, shorten it or "
              "set it to auto.");
  if ((the_case.problem.end_time - time) / wanted > most_steps)
    throw Breakdown(fmt::format("the time step has collapsed to {:.3g} s", wanted));
  advance();
  time = count == 1 ? event : time + last_step;
  ++steps;
  ++steps_on_mesh;
  has_coupled =
      transport && transport->follow(time, moved, count == 1 || is_time_to_adapt() || the_case.stored_flow != nullptr,
                                     [this] { return passages(); });
  if (the_case.stored_flow != nullptr) record_stored_inflow();
}

void Model::advance() {
  const std::vector<Sum> before = ledger.inflow;
  if (split_sources) split_sources->advance(time, last_step, moved);
  else solver->advance(time, last_step);
  moved.span = last_step;
  moved.boundaries.resize(before.size());
  for (std::size_t b = 0; b < before.size(); ++b) moved.boundaries[b] = ledger.inflow[b].value() - before[b].value();
  // Cross-sections have no use for volumes that are only estimated.
  if (!transport &&
      !(the_case.usage().sections && (solver->is_locally_conservative() || solver->moves_water_among_nodes())))
    return;
  moved.faces.assign(grid->n_near_faces, 0);
  solver->add_face_volumes(last_step, moved.faces);
}

// Stored fields have no inflow of their own but what the projection finds.
void Model::record_stored_inflow() {
  for (Index face = 0; face < grid->n_near_faces; ++face)
    if (const int boundary = grid->faces[face].tag.boundary; boundary >= 0)
      ledger.inflow[boundary] += -transport->balanced_volumes[face];
}

View Model::view() {
  View result(*grid, the_case.problem, *solver, time);
  if (moved.span > 0) result.moved = &moved;
  if (!transport) return result;
  result.tracers = transport->tracers();
  result.extras = transport->maps();
  if (has_coupled) result.face_volumes = transport->balanced_volumes;
  return result;
}

Summary Model::summary() {
  Summary result;
  result.scheme = the_case.scheme_name;
  result.scheme_reason = the_case.scheme_reason;
  result.has_subgrid = the_case.problem.terrain != nullptr;
  result.time = time;
  result.steps = steps;
  result.cells = grid->total_cells;
  result.nodes = grid->total_nodes;
  result.cell_steps = mpi::sum(ledger.cell_steps);
  result.adaptations = adaptations;
  result.min_depth = mpi::min(ledger.min_depth);
  result.volume = {initial_volume,
                   volume(),
                   0,
                   mpi::sum(ledger.rain.value()),
                   mpi::sum(ledger.created.value()),
                   mpi::sum(ledger.remeshed.value()),
                   mpi::sum(ledger.poured.value()),
                   mpi::sum(ledger.infiltrated.value())};
  if (split_sources) split_sources->add_to(result);
  result.momentum = solver->momentum_budget();
  solver->recover_flux();
  const std::vector<Vec2> recovered = solver->recovered_flux_integrals();
  for (std::size_t b = 0; b < ledger.inflow.size(); ++b) {
    result.boundaries.push_back({the_case.problem.boundaries.names[b], mpi::sum(ledger.inflow[b].value()),
                                 recovered.empty() ? std::nullopt : std::optional(recovered[b])});
    result.volume.inflow += result.boundaries.back().inflow;
  }
  if (!transport) return result;
  if (transport->projects)
    result.projection = {transport->residual_before, transport->residual_after, transport->defect,
                         transport->factorisations};
  for (std::size_t k = 0; k < transport->accounts.size(); ++k) {
    const Transport::Account &account = transport->accounts[k];
    const TracerSettings &tracer = the_case.transport.tracers[k];
    Budget mass{account.initial, account.mass, account.inflow, account.sources, 0, account.remeshed};
    mass.cancelled = std::max(std::min(-account.min, account.max), 0.) * result.volume.final;
    result.tracers.push_back({tracer.name, account.min, account.max, mass});
    if (!tracer.unit.empty()) result.tracer_units[tracer.name] = tracer.unit;
  }
  return result;
}

} // namespace shoal
