/// The parts of the benchmark.
#pragma once

#include <shoal/base/files.h>
#include <shoal/output/report.h>

namespace shoal {

/// A scratch folder in which the benchmark starts programs, one at a time.
class Bench {
public:
  /// Makes the folder, which the destructor removes.
  explicit Bench(Path program);
  Bench(const Bench &) = delete;
  Bench &operator=(const Bench &) = delete;
  ~Bench();

  /// In the folder, with its output kept out of sight. Returns the seconds that it took; a failure is a RunError.
  double start(const std::vector<std::string> &command) const;

  /// What one run cost.
  struct Result {
    /// Wall times [s], the counts of its summary, and its memory.
    double seconds, loop_seconds, setup_seconds, steps, cells, nodes, cell_steps, peak_bytes;
  };
  /// Runs a case with this program. With `bare`, it writes no snapshots and no report.
  Result run(const Path &prm, std::vector<std::string> overrides, bool bare = true, int ranks = 1) const;
  /// The quickest of three.
  Result best(const Path &prm, const std::vector<std::string> &overrides, bool bare = true, int ranks = 1) const;

  /// Where programs run and write.
  Path folder;
  /// The shoal that run() starts.
  Path program;
};

/// Beside ADCIRC's lumped mode, if its program is given.
Report::Table shinnecock_table(const Bench &bench, const std::string &adcirc);
/// A tide in a basin, beside ADCIRC if its program is given.
Report::Table tide_table(const Bench &bench, const std::string &adcirc, double largest);
/// A storm surge, likewise.
Report::Table hurricane_table(const Bench &bench, const std::string &adcirc);
/// Beside Clawpack, if its program is given.
Report::Table dam_break_table(const Bench &bench, const std::string &clawpack, double largest);
/// The time to a small error, by the Galerkin form's degree.
Report::Table degree_table(const Bench &bench);
/// The steps of supg, fevm and the Galerkin form, and the set-up of a large mesh.
Report::Table cost_table(const Bench &bench, double largest);
/// Speed and memory on several ranks.
Report::Table rank_table(const Bench &bench, double largest);
/// A product with the stiffness matrix, assembled and matrix-free. It starts MPI in this process.
Report::Table operator_table(const Bench &bench, double largest);
/// What forcing that varies in place and time adds to a run.
Report::Table forcing_table(const Bench &bench, double largest);

/// To three digits.
std::string figure(double value);
/// A fort.14 of a square basin of n x n nodes, 100 m apart and 10 m deep, open on one side.
std::string basin_mesh(Index n);
/// Writes wave.prm: a smooth wave with friction on about this many squares, for about `steps` steps of a scheme.
std::vector<std::string> wave_on(const Bench &bench, const std::string &scheme, double cells, double steps);

} // namespace shoal
