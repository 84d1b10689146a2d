#include "adcirc/import.h"
#include "app/launcher.h"
#include "app/mesh_export.h"
#include "output/quantities/quantity_report.h"
#include "simulation/checks/check.h"
#include "simulation/folder/output_folder.h"
#include "studies/study.h"
#include <csignal>
#include <shoal/app/command_line.h>
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/base/text.h>
#include <shoal/simulation/simulation.h>

#include <CLI/CLI.hpp>

#include <iostream>

namespace shoal {
namespace {

enum Status { done = 0, bad_input = 2, broke_down = 3, missed_target = 4 };

struct Arguments {
  std::string path, output, origin;
  std::vector<std::string> overrides;
  bool resume = false, error_bars = false, quiet = false, markdown = false, force = false, keep_numerics = false;
  /// 0 if it is not given.
  int ranks = 0;

  Path case_file() const { return path.empty() ? shipped_cases() / "bay.prm" : Path(path); }
  std::vector<std::string> all_overrides() const {
    std::vector<std::string> all = overrides;
    if (!output.empty()) all.push_back("Output/Directory=" + output);
    if (!origin.empty()) all.push_back("Checkpoint/Start from=" + origin);
    return all;
  }
  ParameterFile file() const { return ParameterFile(case_file(), all_overrides()); }
};

void describe(CLI::App &app, Arguments &arguments) {
  app.set_version_flag("--version", "shoal " SHOAL_VERSION);
  app.require_subcommand(1, 1);
  app.footer("'shoal CASE.prm' is short for 'shoal run CASE.prm'.\nExit status: 0 done, 2 bad input, 3 the run broke "
             "down, 4 an expected rate or a tolerance was missed.");
  const auto add = [&](const char *name, const char *help, bool needs_case) {
    CLI::App *command = app.add_subcommand(name, help);
    command
        ->add_option("case", arguments.path,
                     needs_case ? "The .prm file" : "The .prm file; by default the shipped tidal bay")
        ->required(needs_case);
    command->add_option("--set", arguments.overrides, "Overrides a parameter, as 'Mesh/Cells=80,80'; may be repeated")
        ->allow_extra_args(false);
    command->add_option("--output", arguments.output, "The folder for the results");
    command->add_option("--ranks", arguments.ranks, "Shares the work among this many processes, which it starts by MPI")
        ->check(CLI::Range(1, 1'000'000));
    command->add_flag("--quiet", arguments.quiet, "Prints only warnings and errors");
    return command;
  };
  CLI::App *run = add("run", "Runs one simulation", false);
  run->add_flag("--resume", arguments.resume, "Goes on from the last checkpoint");

  run->add_flag("--error-bars", arguments.error_bars, "Gives each quantity an error bar, from runs on other meshes");
  for (CLI::App *command : {run, add("check", "Reads a case and describes it, without running it", false)})
    command->add_option("--start-from", arguments.origin, "Begins at the last checkpoint in another run's folder");
  add("converge", "Runs a convergence or adaptivity study", true);
  add("project", "Makes a stored flow locally conservative", true)
      ->add_flag("--resume", arguments.resume, "Goes on from the last checkpoint");

  CLI::App *mesher = app.add_subcommand("mesh", "Writes a case's mesh, with its bed and its boundaries");
  mesher->add_option("case", arguments.path, "The .prm file")->required();
  mesher->add_option("--output", arguments.output, "The file, whose name ends in .14, .2dm or .msh")->required();
  mesher->add_option("--set", arguments.overrides, "Overrides a parameter; may be repeated")->allow_extra_args(false);
  mesher->add_flag("--quiet", arguments.quiet, "Prints only warnings and errors");

  CLI::App *importer = app.add_subcommand("import-adcirc", "Turns an ADCIRC deck into a case");
  importer->add_option("deck", arguments.path, "The folder with fort.14 and fort.15")->required();
  importer->add_option("--output", arguments.output, "The folder for case.prm and its files")->required();
  importer->add_flag("--force", arguments.force,
                     "Goes on without physics that cannot be carried over, and sets an earlier case aside");
  importer->add_flag("--keep-numerics", arguments.keep_numerics,
                     "Keeps the deck's mass matrix, time step and time weights, in place of quicker ones");
  importer->add_flag("--quiet", arguments.quiet, "Prints only warnings and errors");
  app.add_subcommand("parameters", "Lists every parameter with its unit, default and help")
      ->add_flag("--markdown", arguments.markdown, "As a page of the manual");
  app.add_subcommand("benchmark", "Times the schemes, and peers beside them");
}

Status simulate(const Arguments &arguments, bool projects) try {
  Simulation simulation(arguments.case_file(), {.overrides = arguments.all_overrides(),
                                                .resumes = arguments.resume,
                                                .quiet = arguments.quiet,
                                                .projects = projects,
                                                .error_bars = arguments.error_bars});
  const Summary summary = simulation.run();
  if (summary.status == "failed") return broke_down;
  const std::string missed = arguments.error_bars ? missed_tolerances(summary.quantities) : "";
  const bool may_refine =
      std::ranges::any_of(summary.quantities, [](const auto &own) { return own.error_bar > own.tolerance; });
  if (!missed.empty() && mpi::is_root())
    std::cerr << "error: " << missed
              << (may_refine ? " Use a finer mesh, or 'shoal converge' with 'Convergence/Refine = goal'.\n" : "\n");
  return missed.empty() ? done : missed_target;
} catch (const Simulation::HasFinished &note) {
  log::warn(note.what());
  return done;
}

Status execute(const std::string &command, const Arguments &arguments) {
  if (command == "parameters") {
    std::cout << (mpi::is_root()
                      ? Case(ParameterFile(), Case::Purpose::reference).parameters.reference(arguments.markdown)
                      : "");
  } else if (command == "import-adcirc") {
    if (mpi::is_root()) import_adcirc(arguments.path, arguments.output, arguments.force, arguments.keep_numerics);
  } else if (command == "mesh") {
    export_mesh(arguments.path, arguments.overrides, arguments.output);
  } else if (command == "converge") {
    return run_study(arguments.file(), true).met_expectation ? done : missed_target;
  } else if (command == "check") {
    Case the_case(arguments.file());
    the_case.prepare();
    const std::string description = check_case(the_case, !arguments.quiet);
    const OutputFolder folder(the_case, OutputFolder::Use::check);
    log::note(description);
  } else {
    return simulate(arguments, command == "project");
  }
  return done;
}

/// Whether --ranks asks for processes that are yet to be started.
bool must_launch(int ranks) {
  if (is_own_rank() && mpi::size() != ranks)
    throw RunError("mpiexec is not of the MPI that shoal was built with. Build again, or run without --ranks.");
  if (ranks > 0 && mpi::was_launched() && !is_own_rank())
    throw InputError({}, "--ranks starts MPI itself, but this is already under mpirun or srun. Leave out one of them.");
  return ranks > 1 && !is_own_rank();
}

/// An error may strike one rank or all. Either way it is printed, and no rank is left waiting.
Status fail(const std::string &message, Status status) {
  const bool together = mpi::all_ranks_failed();
  if (mpi::is_root() || !together) std::cerr << "error: " << message << std::endl;
  if (!together) mpi::abort(status);
  return status;
}

} // namespace

int command_line(int argc, const char *const *argv) {
  // A limit on the size of files is then an error like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  CLI::App app("A shallow-water model for coasts, rivers and floods.", "shoal");
  Arguments arguments;
  describe(app, arguments);
  std::vector<std::string> words(argv + 1, argv + argc);
  std::vector<std::string> commands;
  for (const CLI::App *command : app.get_subcommands({})) commands.push_back(command->get_name());
  if (words.empty()) words.emplace_back("--help");
  if (const auto command = std::find_first_of(words.begin(), words.end(), commands.begin(), commands.end());
      command != words.end()) {
    std::rotate(words.begin(), command, command + 1);
  } else if (words[0] != "--help" && words[0] != "-h" && words[0] != "--version") {
    if (const std::string hint = did_you_mean(words[0], commands); !hint.empty() && !std::filesystem::exists(words[0]))
      return fail("there is no command '" + words[0] + "'." + hint, bad_input);
    words.insert(words.begin(), "run");
  }
  if (words[0] == "benchmark") return fail(start_tool("benchmark", {words.begin() + 1, words.end()}), broke_down);
  try {
    std::reverse(words.begin(), words.end());
    app.parse(words);
  } catch (const CLI::ParseError &error) {
    return app.exit(error) == 0 ? done : bad_input;
  }
  if (is_own_rank()) listen_to_launcher();
  if (mpi::was_launched()) mpi::start();
  log::set_quiet(arguments.quiet);
  try {
    if (must_launch(arguments.ranks)) return launch(arguments.ranks);
    return execute(app.get_subcommands()[0]->get_name(), arguments);
  } catch (const InputError &error) {
    return fail(error.what(), bad_input);
  } catch (const std::bad_alloc &) {
    return fail("out of memory. Use fewer cells, or more machines.", broke_down);
  } catch (const std::exception &error) {
    return fail(error.what(), broke_down);
  }
}

} // namespace shoal
