/// @file
/// A run that another program steps.
#pragma once

#include <shoal/base/errors.h>
#include <shoal/base/files.h>
#include <shoal/mesh/grid.h>
#include <shoal/output/summary.h>
#include <shoal/physics/water.h>

namespace shoal {

/// A case in motion. The host advances it, reads its state, changes its inflows, boundaries and rain, and finishes it.
/// It owns its ranks, its warnings and its output folder, so several can live in one process, though not on several
/// threads. The constructor, the destructor and all calls that are not const are collective over its ranks. Bad input
/// is an InputError, and a run that cannot go on is a RunError.
class Simulation {
public:
  /// How to run the case.
  struct Options {
    /// Each is as `--set` takes it, such as "Output/Directory=north".
    std::vector<std::string> overrides = {};
    /// The host's communicator, as MPI_Comm_c2f() gives it. By default the simulation runs on all ranks.
    std::optional<int> communicator = {};
    /// It writes the results and checkpoints that the case asks for.
    bool writes = true;
    /// It goes on from the last checkpoint in its output folder.
    bool resumes = false;
    /// It prints only warnings.
    bool quiet = true;
    /// It projects a stored flow, as `shoal project` does.
    bool projects = false;
    /// At the end time, runs on other meshes give its quantities error bars. They cannot repeat what a host sets.
    bool error_bars = false;
  };

  /// The error for a run that is to resume, but has finished already and has no checkpoint.
  class HasFinished : public InputError {
  public:
    using InputError::InputError;
  };

  /// Reads the case, makes its mesh and its initial state, and opens its output folder.
  Simulation(const Path &case_file, const Options &options);
  /// Does the same with the default options.
  explicit Simulation(const Path &case_file);
  /// @{
  /// It can be moved, but not copied. Without finish(), it leaves its folder as a killed run would.
  Simulation(Simulation &&other) noexcept;
  Simulation &operator=(Simulation &&other) noexcept;
  ~Simulation();
  /// @}

  /// Returns the present time on the run's clock [s].
  double time() const;
  /// Returns the case's 'End time' [s].
  double end_time() const;
  /// True at the end time, and once the run has become steady, has broken down or has been finished.
  bool is_over() const;

  /// Takes one step, of the length that the command line would take.
  void step();
  /// Steps until this time, which the last step meets exactly, or until the run is over. The time may lie neither in
  /// the past nor beyond the end time.
  void advance_to(double until);
  /// Steps until the run is over, and finishes it, as the command line does: SIGINT and SIGTERM stop it with a
  /// checkpoint, and a breakdown is told in Summary::status.
  Summary run();
  /// Ends the run at the present time, and writes its results. The state can still be read.
  Summary finish();

  /// Returns this rank's part of the mesh. An adaptive run replaces it as it steps.
  const Grid &grid() const;
  /// Returns the mean water in each of the grid's owned cells.
  std::vector<Water> water();
  /// Returns a tracer, or a quantity of the catalogue such as "speed", in each of the grid's owned cells.
  std::vector<double> values(const std::string &name);
  /// Returns on every rank the water at a point, in the mesh's coordinates, as a gauge there would read it.
  Water at(Vec2 point);
  /// Returns the budgets and counts so far.
  Summary summary();
  /// Returns the warnings that it has given.
  const std::vector<std::string> &warnings() const;

  /// Gives the inflow of this name a discharge [m^3/s], in place of the case's, until it is set again.
  void set_inflow(const std::string &name, double discharge);
  /// Gives a field in a boundary's subsection, such as "Elevation" or "M2/Amplitude", one value along the boundary
  /// until it is set again. The case must give that parameter a value, unless it has a default.
  void set_boundary(const std::string &name, const std::string &parameter, double value);
  /// Gives the whole mesh this rain [m/s], in place of the case's, until it is set again.
  void set_rain(double rate);

private:
  struct State;
  std::unique_ptr<State> state;
};

} // namespace shoal
