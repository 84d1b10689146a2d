#include "simulation/run.h"
#include "base/tolerances.h"
#include "checkpoint/fingerprints.h"
#include "checkpoint/upgrade.h"
#include "output/observers/observers.h"
#include "simulation/checks/check.h"
#include "simulation/folder/resume.h"
#include "simulation/progress.h"
#include "simulation/starting_mesh.h"
#include "simulation/watchdog.h"
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>

#include <fmt/format.h>

#include <csignal>

namespace shoal {
namespace {

volatile std::sig_atomic_t interrupted = 0;

/// While it lives, SIGINT and SIGTERM only raise the flag.
class SignalGuard {
public:
  SignalGuard() : before{std::signal(SIGINT, note), std::signal(SIGTERM, note)} { interrupted = 0; }
  SignalGuard(const SignalGuard &) = delete;
  SignalGuard &operator=(const SignalGuard &) = delete;
  ~SignalGuard() {
    std::signal(SIGINT, before[0]);
    std::signal(SIGTERM, before[1]);
  }

private:
  static void note(int /*signal*/) { interrupted = 1; }
  std::array<void (*)(int), 2> before;
};

} // namespace

Run::Run(const Case &the_case, Options given) : the_case(the_case), options(std::move(given)) {
  const Path &directory = the_case.output.directory;
  if (options.writes) folder.emplace(the_case, OutputFolder::Use::run);
  std::optional<Checkpoint> checkpoint;
  if (options.resumes && mpi::any(Checkpoint::exists(directory))) checkpoint = open_checkpoint(the_case);
  else if (options.resumes && is_finished_without_checkpoint(directory))
    throw InputError({directory.string()},
                     "the run here has finished, and has no checkpoint to go on from. Run without --resume to replace "
                     "it, or choose another folder with --output. 'Checkpoint/Interval' writes one at the end.");
  else if (options.resumes) log::warn(directory.string() + " has no checkpoint, so the run starts from the beginning.");
  is_resumed = checkpoint.has_value();
  is_of_earlier_format = is_resumed && earlier_formats::include(*checkpoint);
  SavedParts parts;
  model = std::make_unique<Model>(the_case, is_resumed ? &*checkpoint : nullptr, &parts);
  if (model->time > the_case.problem.end_time)
    the_case.top.fail("End time", fmt::format("is before the checkpoint's time, {:g} s. Raise it.", model->time));
  if (checkpoint) require_resumable(*model, *checkpoint, parts);
  if (folder) {
    require_runnable(*model);
    // Every refusal has been made by now, on every rank.
    mpi::barrier();
    folder->open(is_resumed);
    if (checkpoint) checkpoint->set_damaged_aside();
    mpi::barrier();
  }
  add_observers();
  load_observers(parts);
  if (!options.writes) return;
  log::note(fmt::format("{} {}: {}, {:.0f} cells, {} rank{}", is_resumed ? "Resuming" : "Running",
                        the_case.parameters.file.path.filename().string(), the_case.scheme_name,
                        model->grid->total_cells, mpi::size(), mpi::size() > 1 ? "s" : ""));
  if (!the_case.scheme_reason.empty())
    log::note(fmt::format("The scheme is {} because {}.", the_case.scheme_name, the_case.scheme_reason));
}

void Run::add_observers() {
  const OutputSettings &output = the_case.output;
  // It has no kind, since it also stops a study's runs, which write nothing.
  if (const std::optional<double> &tolerance = the_case.steady_tolerance)
    observers.emplace_back("steadiness", std::make_unique<Steadiness>(*tolerance, the_case.transport,
                                                                      options.writes ? output.directory : Path()));
  if (!options.writes) return;
  const bool adapts = the_case.adaptivity.levels > 0;
  const auto fixed_mesh = [&]() -> const Mesh & {
    if (adapts && !start) start = std::make_shared<const StartingMesh>(the_case);
    return adapts ? start->mesh() : *the_case.mesh;
  };
  const ObserverSetup setup{output,
                            *the_case.mesh,
                            the_case.adaptivity.levels,
                            fixed_mesh,
                            the_case.transport.names(),
                            the_case.transport.writes_fluxes,
                            &the_case.problem};
  for (const auto &[name, kind] : the_case.observer_kinds) {
    std::unique_ptr<Observer> observer = kind->observer(setup);
    if (!observer) continue;
    if (Model::has_part_named(name) || name == "steadiness")
      throw std::logic_error("the observer '" + name + "' has the name of another part of the run. Register it anew.");
    if (const Observer::Places places = observer->needs().places; adapts && places != Observer::Places::present_mesh) {
      fixed_mesh();
      observer = on_starting_mesh(std::move(observer), *start, *model, places == Observer::Places::starting_nodes);
    }
    observers.emplace_back(name, std::move(observer));
  }
  std::ranges::stable_sort(observers, {}, [](const auto &entry) { return entry.second->needs().turn; });
}

void Run::load_observers(const SavedParts &parts) {
  for (const auto &[name, observer] : observers)
    observer->load(*model->grid, parts.contains(name) ? &parts.at(name) : nullptr);
}

SavedParts Run::save() {
  SavedParts parts = model->save();
  for (const auto &[name, observer] : observers) parts[name] = observer->save();
  return parts;
}

bool Run::is_over() const {
  return model->time >= the_case.problem.end_time ||
         std::ranges::any_of(observers, [](const auto &entry) { return entry.second->ends_run(); });
}

void Run::observe() {
  View view = model->view();
  for (const auto &[name, observer] : observers) {
    view.is_last = is_over();
    observer->observe(view);
  }
}

double Run::next_event() const {
  const double end = the_case.problem.end_time;
  double event = end;
  for (const auto &[name, observer] : observers) event = std::min(event, observer->schedule().next(model->time));
  if (const StoredFlow *flow = the_case.stored_flow)
    event =
        std::min(event, *std::upper_bound(flow->times.begin(), flow->times.end() - 1, model->time + record_round_off));
  // An event within round-off of the end would leave a last step of next to no length.
  constexpr double last_part = 1e-12;
  return event > end * (1 - last_part) ? end : event;
}

void Run::adapt_if_due(Watchdog &watchdog) {
  if (!model->is_time_to_adapt() || is_over()) return;
  if (SavedParts parts = save(); model->adapt(parts)) {
    load_observers(parts);
    watchdog.look();
  }
}

bool Run::loop(Watchdog &watchdog) {
  std::optional<Progress> progress;
  if (options.writes) progress.emplace(model->time, the_case.problem.end_time);
  // It sums over the whole starting mesh, so it is found once, and only if a checkpoint is written.
  Checkpoint::Identity identity;
  const auto write_checkpoint = [&] {
    watchdog.look();
    if (identity.empty()) identity = the_case.identity();
    if (!identity.contains("bed") || the_case.adaptivity.levels > 0)
      identity["bed"] = bed_fingerprint(*model->grid, the_case.problem);
    Checkpoint::write(the_case.output.directory, identity, *the_case.mesh_settings.generated, *model->grid, save());
  };
  if (!is_resumed) observe();
  // So that a finished run of an earlier format can be taken to another system.
  else if (is_over() && options.writes && is_of_earlier_format) write_checkpoint();
  // A run that ended when it was time to adapt left that undone.
  adapt_if_due(watchdog);
  while (!is_over()) {
    const double before = model->time;
    model->step_towards(next_event());
    if (model->time >= the_case.problem.end_time) watchdog.look();
    else watchdog.after_step();
    observe();
    if (options.after_step) options.after_step(*model);
    adapt_if_due(watchdog);
    if (!options.writes) continue;
    progress->show(model->time, model->last_step, model->grid->total_cells);
    const Schedule &checkpoints = the_case.checkpoints;
    // Asking all ranks at every step would hold up a small case.
    constexpr double steps_between_asking = 4;
    const bool may_ask = mpi::size() == 1 || std::fmod(model->steps, steps_between_asking) == 0;
    const bool stops = may_ask && mpi::any(interrupted != 0) && !is_over();
    if (stops || checkpoints.count(model->time) > checkpoints.count(before) || (is_over() && checkpoints.interval > 0))
      write_checkpoint();
    if (stops) return false;
  }
  return true;
}

Summary Run::to_the_end() {
  std::optional<SignalGuard> guard;
  if (options.writes) guard.emplace();
  Watchdog watchdog(*model);
  const Stopwatch watch;
  std::string status;
  std::string message;
  try {
    status = loop(watchdog) ? "finished" : "interrupted";
  } catch (const Breakdown &error) {
    status = "failed";
    message = watchdog.diagnosis(error.what());
    if (!options.writes) throw RunError(message);
    const std::string name = write_vtu(the_case.output.directory / "last_good", *model->grid,
                                       the_case.problem.equations, watchdog.last_good, {}, {});
    message += fmt::format(" The last good state, at t = {:.8g} s, is in {}.", watchdog.last_good_time, name);
    if (mpi::is_root()) fmt::print(stderr, "error: {}\n", message);
  }
  const double loop_seconds = watch.seconds();
  if (status == "finished" && options.writes) write_results();
  Summary summary = model->summary();
  for (const auto &[name, observer] : observers) observer->add_to_summary(summary);
  summary.status = status;
  summary.message = message;
  if (status == "finished" && the_case.steady_tolerance && !summary.is_steady)
    log::warn("the flow is not yet steady to 'Steady tolerance' at the end time.");
  summary.loop_seconds = loop_seconds;
  summary.greatest_peak_bytes = mpi::max(static_cast<double>(peak_bytes()));
  summary.total_seconds = the_case.watch.seconds();
  if (options.writes && mpi::is_root()) write_summary(summary);
  folder.reset();
  return summary;
}

void Run::write_results() {
  View view = model->view();
  for (const auto &[name, observer] : observers) observer->finish(view);
  if (the_case.output.cell_table) write_cell_table(the_case.output.directory / "final.csv", view);
  write_boundary_flux(the_case.output.directory / "boundary_flux.csv", view);
}

void Run::write_summary(const Summary &summary) {
  const Path &directory = the_case.output.directory;
  write_file(directory / "summary.json", summary.json());
  if (the_case.output.report) {
    Report report = run_report(the_case.parameters.file.path, the_case.output, summary, the_case.start_time);
    for (const auto &[name, observer] : observers) observer->add_to_report(report);
    report.write(directory / "report.html");
    if (!Checkpoint::exists(directory)) std::filesystem::remove(report.frames);
  }
  log::note(summary.status == "interrupted" ? "Interrupted, with a checkpoint. Go on with --resume."
                                            : "Results are in " + directory.string() +
                                                  (the_case.output.report ? "; open report.html there." : "."));
  for (const Report::Table &table : summary.tables()) log::note(table.text());
}

} // namespace shoal
