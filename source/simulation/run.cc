#include "simulation/run.h"
#include "base/log_context.h"
#include "base/tolerances.h"
#include "checkpoint/fingerprints.h"
#include "checkpoint/upgrade.h"
#include "output/observers/observers.h"
#include "output/quantities/quantity_meter.h"
#include "output/quantities/quantity_report.h"
#include "simulation/checks/check.h"
#include "simulation/error_bars/companions.h"
#include "simulation/folder/resume.h"
#include "simulation/starting_mesh.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>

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
  else if (options.resumes && !the_case.origin)
    log::warn(directory.string() + " has no checkpoint, so the run starts from the beginning.");
  is_resumed = checkpoint.has_value();
  is_of_earlier_format = is_resumed && earlier_formats::include(*checkpoint);
  if (!is_resumed && the_case.origin) checkpoint = open_checkpoint(the_case);
  SavedParts parts;
  model = std::make_unique<Model>(the_case, checkpoint ? &*checkpoint : nullptr, &parts);
  if (model->time > the_case.problem.end_time)
    the_case.top.fail("End time", fmt::format("is before the checkpoint's time, {:g} s. Raise it.", model->time));
  if (checkpoint) require_resumable(*model, *checkpoint, parts);
  if (folder) {
    require_runnable(*model);
    // Every refusal has been made by now, on every rank.
    mpi::barrier();
    folder->open(is_resumed);
    if (is_resumed) checkpoint->set_damaged_aside();
    mpi::barrier();
  }
  add_observers();
  load_observers(parts);
  watchdog.emplace(*model);
  if (!options.writes) return;
  progress.emplace(model->time, the_case.problem.end_time);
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
  if (!the_case.quantities.empty()) {
    auto own = std::make_unique<QuantityMeter>(the_case.quantities, output, the_case.problem,
                                               options.keeps_curves || options.has_error_bars);
    meter = own.get();
    observers.emplace_back("quantities", std::move(own));
  }
  if (!options.writes) return;
  const bool adapts = the_case.adaptivity.levels > 0;
  const auto fixed_mesh = [&]() -> const Mesh & {
    if (adapts && !start) start = std::make_shared<const StartingMesh>(the_case);
    return adapts ? start->mesh() : *the_case.mesh;
  };
  const ObserverSetup setup{
      output,           *the_case.mesh, the_case.adaptivity.levels, fixed_mesh, the_case.transport.names(),

      &the_case.problem};
  for (const auto &[name, kind] : the_case.observer_kinds) {
    std::unique_ptr<Observer> observer = kind->observer(setup);
    if (!observer) continue;
    if (Model::has_part_named(name) || is_among(name, "steadiness quantities"))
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

bool Run::is_over() const { return has_reached_end() || is_interrupted || !failure.empty(); }

bool Run::has_reached_end() const {
  return is_cut_short || model->time >= the_case.problem.end_time ||
         std::ranges::any_of(observers, [](const auto &entry) { return entry.second->ends_run(); });
}

void Run::observe() {
  View view = model->view();
  for (const auto &[name, observer] : observers) {
    view.is_last = has_reached_end();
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

void Run::adapt_if_due() {
  if (!model->is_time_to_adapt() || is_over()) return;
  if (SavedParts parts = save(); model->adapt(parts)) {
    load_observers(parts);
    watchdog->look();
  }
}

void Run::write_checkpoint() {
  watchdog->look();
  if (identity.empty()) identity = the_case.identity();
  if (!identity.contains("bed") || the_case.adaptivity.levels > 0)
    identity["bed"] = bed_fingerprint(*model->grid, the_case.problem);
  identity["change of the bed"] = bed_change_fingerprint(*model->grid, the_case.problem, model->time);
  Checkpoint::write(the_case.output.directory, identity, *the_case.mesh_settings.generated, *model->grid, save());
}

void Run::show_start() {
  if (!is_resumed) observe();
  // A finished run of an earlier format gets a new checkpoint, so that it can be taken to another system.
  if (options.writes &&
      (is_resumed ? is_over() && is_of_earlier_format : is_cut_short && the_case.checkpoints.interval > 0))
    write_checkpoint();
  // A run that ended when it was time to adapt left that undone.
  adapt_if_due();
}

void Run::show_step() {
  observe();
  if (options.after_step) options.after_step(*model);
  adapt_if_due();
  if (!options.writes) return;
  progress->show(model->time, model->last_step, model->grid->total_cells);
  // Asking all ranks at every step would hold up a small case.
  constexpr double steps_between_asking = 4;
  const bool may_ask = heeds_interrupts && (mpi::size() == 1 || std::fmod(model->steps, steps_between_asking) == 0);
  is_interrupted = may_ask && mpi::any(interrupted != 0) && !is_over();
  const Schedule &checkpoints = the_case.checkpoints;
  if (is_interrupted || checkpoints.count(model->time) > checkpoints.count(time_before) ||
      (is_over() && checkpoints.interval > 0))
    write_checkpoint();
}

void Run::guarded(const std::function<void()> &work) {
  const Stopwatch watch;
  try {
    work();
  } catch (const Breakdown &error) {
    failure = watchdog->diagnosis(error.what());
    unseen = Unseen::nothing;
    if (!options.writes) throw RunError(failure);
    Samples last_good(the_case.problem, watchdog->last_good_time, model->grid->centres, watchdog->last_good);
    const std::string name = write_vtu(the_case.output.directory / "last_good", *model->grid, &last_good, nullptr, {});
    failure += fmt::format(" The last good state, at t = {:.8g} s, is in {}.", watchdog->last_good_time, name);
  } catch (const std::exception &error) {
    // The step is half done, so the run cannot go on.
    failure = error.what();
    unseen = Unseen::nothing;
    throw;
  }
  loop_seconds += watch.seconds();
}

void Run::settle() {
  if (unseen == Unseen::nothing) return;
  guarded([this] { std::exchange(unseen, Unseen::nothing) == Unseen::start ? show_start() : show_step(); });
}

void Run::step(double until) {
  settle();
  if (is_over()) return;
  guarded([this, until] {
    // A time within round-off of an event would leave a step of next to no length.
    const double event = next_event();
    time_before = model->time;
    model->step_towards(is_within_round_off(until, event) ? event : std::min(event, until));
    if (model->time >= the_case.problem.end_time) watchdog->look();
    else watchdog->after_step();
    unseen = Unseen::step;
  });
}

Summary Run::to_the_end() {
  std::optional<SignalGuard> guard;
  if (options.writes) guard.emplace();
  heeds_interrupts = true;
  while (!is_over()) step();
  settle();
  progress.reset();
  if (!failure.empty() && mpi::is_root()) fmt::print(stderr, "error: {}\n", failure);
  guard.reset();
  return finish();
}

Summary Run::finish() {
  is_cut_short = !is_over();
  if (is_cut_short)
    guarded([this] {
      watchdog->look();
      model->catch_up_tracers();
    });
  settle();
  progress.reset();
  const std::string status = !failure.empty() ? "failed" : is_interrupted ? "interrupted" : "finished";
  if (status == "finished" && options.writes) write_results();
  Summary summary = model->summary();
  for (const auto &[name, observer] : observers) observer->add_to_summary(summary);
  summary.status = status;
  summary.message = failure;
  if (status != "finished") summary.quantities.clear();
  if (status == "finished" && the_case.steady_tolerance && !summary.is_steady)
    log::warn("the flow is not yet steady to 'Steady tolerance' at the end time.");
  log::share_warnings();
  summary.loop_seconds = loop_seconds;
  summary.greatest_peak_bytes = mpi::max(static_cast<double>(peak_bytes()));
  summary.total_seconds = the_case.watch.seconds();
  if (options.writes && mpi::is_root()) write_summary(summary, {});
  // The run's own results are whole by now, so an interrupt of the other runs loses only the bars.
  if (options.has_error_bars && !is_cut_short && !summary.quantities.empty()) add_error_bars(summary);
  if (options.writes && mpi::is_root()) close_folder(summary);
  folder.reset();
  return summary;
}

void Run::write_results() {
  View view = model->view();
  for (const auto &[name, observer] : observers) observer->finish(view);
  write_boundary_flux(the_case.output.directory / "boundary_flux.csv", view);
}

MeshResult Run::result(double size, const Summary &summary) const {
  if (meter == nullptr) return {size, summary.cells, {}, {}, {}};
  return {size, summary.cells, summary.quantities, meter->resolutions, meter->curves};
}

void Run::add_error_bars(Summary &summary) {
  log::note(describe_companions(the_case) + ".");
  std::vector<MeshResult> all = run_companions(the_case);
  summary.quantities = with_error_bars(all.emplace_back(result(1, summary)), all);
  if (options.writes && mpi::is_root())
    write_summary(summary,
                  plots_of_meshes(summary.quantities, summary.cells, all, the_case.parameters.context.start_date));
}

void Run::write_summary(const Summary &summary, const std::vector<Plot> &first_plots) {
  const Path &directory = the_case.output.directory;
  write_file(directory / "summary.json", summary.json());
  if (!summary.quantities.empty()) write_file(directory / "quantities.csv", quantities_csv(summary.quantities));
  if (the_case.output.report) {
    Report report = run_report(the_case.parameters.file.path, the_case.output, summary, the_case.start_time);
    report.plots = first_plots;
    if (!first_plots.empty()) report.conclusion = missed_tolerances(summary.quantities);
    for (const auto &[name, observer] : observers) observer->add_to_report(report);
    report.write(directory / "report.html");
  }
}

void Run::close_folder(const Summary &summary) const {
  const Path &directory = the_case.output.directory;
  if (the_case.output.report && !Checkpoint::exists(directory)) std::filesystem::remove(directory / "report.frames");
  log::note(summary.status == "interrupted" ? "Interrupted, with a checkpoint. Go on with --resume."
                                            : "Results are in " + directory.string() +
                                                  (the_case.output.report ? "; open report.html there." : "."));
  for (const Report::Table &table : summary.tables()) log::note(table.text());
  if (!summary.quantities.empty()) log::note(quantities_table(summary.quantities).text());
}

} // namespace shoal
