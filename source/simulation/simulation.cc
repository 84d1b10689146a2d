#include "base/log_context.h"
#include "base/parallel/rank_group.h"
#include "mesh/generators/slivers.h"
#include "output/observers/observers.h"
#include "simulation/controls.h"
#include "simulation/error_bars/companions.h"
#include "simulation/folder/resume.h"
#include "simulation/run.h"
#include <shoal/base/text.h>
#include <shoal/simulation/simulation.h>

#include <fmt/format.h>

namespace shoal {

namespace {

/// Does collective work. After an error on only some ranks the others would wait for ever, so it ends the program.
template <typename Work> auto together(const Work &work) try { return work(); } catch (const std::exception &error) {
  if (mpi::all_ranks_failed()) throw;
  fmt::print(stderr, "error: {}\n", error.what());
  mpi::abort(dynamic_cast<const InputError *>(&error) != nullptr ? 2 : 3);
}

} // namespace

struct Simulation::State {
  /// While it lives, all communication and all warnings are those of this simulation.
  struct Scope {
    explicit Scope(State &state) : ranks(state.ranks), log(state.context) {}
    mpi::RankGroup::Scope ranks;
    log::Context::Scope log;
  };

  explicit State(const Options &options) : ranks(options.communicator), context{options.quiet} {}
  State(const State &) = delete;
  State &operator=(const State &) = delete;
  ~State() {
    const Scope scope(*this);
    run.reset();
    controls.reset();
    the_case.reset();
  }

  void open(const Path &case_file, const Options &options) {
    the_case.emplace(ParameterFile(case_file, options.overrides),
                     options.projects ? Case::Purpose::project : Case::Purpose::run);
    the_case->prepare(options.resumes);
    if (options.resumes && !options.error_bars && has_nothing_to_resume(*the_case))
      throw HasFinished({}, "the run in " + the_case->output.directory.string() +
                                " has finished, and has no checkpoint. Its results are kept.");
    if (options.error_bars) prepare_for_error_bars(*the_case);
    else controls.emplace(*the_case);
    run.emplace(
        *the_case,
        Run::Options{.writes = options.writes, .resumes = options.resumes, .has_error_bars = options.error_bars});
  }
  void catch_up_tracers() {
    if (run->failure.empty()) together([this] { run->model->catch_up_tracers(); });
  }
  void require_unfinished() const {
    if (summary) throw RunError("the simulation has been finished. Make a new one, or resume it from a checkpoint.");
  }

  /// Shows the observers the state that the host has seen, and only then lets the host's settings act.
  void get_ready() {
    require_unfinished();
    run->settle();
    if (controls && !run->is_over()) controls->apply_to(*run->model);
  }

  Controls &host_controls() {
    if (!controls)
      throw InputError(
          {}, "the runs that give error bars cannot repeat what a host sets. Make the simulation without them.");
    require_unfinished();
    // Their interval must end under the values that have held in it.
    catch_up_tracers();
    return *controls;
  }
  void step(double until) {
    together([&] {
      get_ready();
      run->step(until);
    });
    if (!run->failure.empty()) throw RunError(run->failure);
  }

  mpi::RankGroup ranks;
  log::Context context;
  std::optional<Case> the_case;
  std::optional<Controls> controls;
  std::optional<Run> run;
  /// Once it has finished.
  std::optional<Summary> summary;
};

Simulation::Simulation(const Path &case_file, const Options &options) : state(std::make_unique<State>(options)) {
  const State::Scope scope(*state);
  together([&] { state->open(case_file, options); });
}

Simulation::Simulation(const Path &case_file) : Simulation(case_file, Options()) {}
Simulation::Simulation(Simulation &&other) noexcept = default;
Simulation &Simulation::operator=(Simulation &&other) noexcept = default;
Simulation::~Simulation() = default;

double Simulation::time() const { return state->run->model->time; }
double Simulation::end_time() const { return state->the_case->problem.end_time; }
bool Simulation::is_over() const { return state->run->is_over(); }
const Grid &Simulation::grid() const { return *state->run->model->grid; }
const std::vector<std::string> &Simulation::warnings() const { return state->context.warnings; }

void Simulation::step() {
  const State::Scope scope(*state);
  state->step(infinity);
}

void Simulation::advance_to(double until) {
  const State::Scope scope(*state);
  state->require_unfinished();
  if (mpi::min(until) != mpi::max(until))
    throw InputError({}, "the time to advance to is not a number, or not the same on all ranks. Correct it.");
  if (until < time() && !is_within_round_off(until, time()))
    throw InputError({},
                     fmt::format("cannot go back from t = {:.12g} s to {:.12g} s. Give a later time.", time(), until));
  if (until > end_time() && !is_within_round_off(until, end_time()))
    state->the_case->top.fail("End time",
                              fmt::format("is before t = {:.12g} s, to which the run is to advance. Raise it.", until));
  if (!state->run->failure.empty()) throw RunError(state->run->failure);
  while (!is_over() && time() < until && !is_within_round_off(time(), until)) state->step(until);
}

Summary Simulation::run() {
  const State::Scope scope(*state);
  return together([this] {
    state->get_ready();
    return state->summary.emplace(state->run->to_the_end());
  });
}

Summary Simulation::finish() {
  const State::Scope scope(*state);
  return state->summary ? *state->summary : together([this] { return state->summary.emplace(state->run->finish()); });
}

Summary Simulation::summary() {
  const State::Scope scope(*state);
  if (state->summary) return *state->summary;
  state->catch_up_tracers();
  Summary so_far = state->run->model->summary();
  so_far.status = state->run->failure.empty() ? "running" : "failed";
  so_far.message = state->run->failure;
  return so_far;
}

std::vector<Water> Simulation::water() {
  const State::Scope scope(*state);
  const std::vector<Water> &means = state->run->model->solver->observe();
  return {means.begin(), means.begin() + grid().n_owned_cells};
}

std::vector<double> Simulation::values(const std::string &name) {
  const State::Scope scope(*state);
  if (place_of_name(name, state->the_case->transport.names()) != no_index) state->catch_up_tracers();
  View view = state->run->model->view();
  const auto owned = [&](std::span<const double> all) {
    return std::vector(all.begin(), all.begin() + grid().n_owned_cells);
  };
  std::vector<std::string> names;
  for (const CellField &tracer : view.tracers)
    if (folded(names.emplace_back(tracer.name)) == folded(name)) return owned(tracer.values);
  for (const OutputQuantity *quantity :
       mpi::joined<const OutputQuantity *>({own_quantities(), registered_quantities()}))
    if ((quantity->of_water || quantity->of_air || quantity->in_cells) &&
        folded(names.emplace_back(quantity->name)) == folded(name))
      return owned(Samples(view)(*quantity));
  throw InputError({}, "there is no quantity '" + name + "'." + did_you_mean(name, names) +
                           " Choose from: " + join(names) + ".");
}

Water Simulation::at(Vec2 point) {
  const State::Scope scope(*state);
  const Mesh &mesh = *state->the_case->mesh;
  View view = state->run->model->view();
  const std::vector<double> read =
      Probes(grid(), {{"", mesh.slivers ? mesh.slivers->across_edges(point) : point, {}}}).read(view);
  Water water{read[Probes::elevation], read[Probes::depth], {}};
  water.discharge = view.problem.equations.flow_depth(water) * Vec2{read[Probes::u], read[Probes::v]};
  return water;
}

void Simulation::set_inflow(const std::string &name, double discharge) {
  const State::Scope scope(*state);
  state->host_controls().set_inflow(name, discharge);
}

void Simulation::set_boundary(const std::string &name, const std::string &parameter, double value) {
  const State::Scope scope(*state);
  state->host_controls().set_boundary(name, parameter, value);
}

void Simulation::set_rain(double rate) {
  const State::Scope scope(*state);
  state->host_controls().set_rain(rate);
}

} // namespace shoal
