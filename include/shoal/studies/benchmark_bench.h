#pragma once

#include <shoal/base/files.h>
#include <shoal/output/report.h>

namespace shoal {

/// A scratch folder in which the benchmark starts programs, one at a time.
class Bench {
public:
  Bench();
  Bench(const Bench &) = delete;
  Bench &operator=(const Bench &) = delete;
  ~Bench();

  /// In the folder, with its output kept out of sight. Returns the seconds that it took; a failure is a RunError.
  double start(const std::vector<std::string> &command) const;

  struct Result {
    double seconds, loop_seconds, setup_seconds, steps, cells, nodes, cell_steps, peak_bytes;
  };
  /// Runs a case with this program. With `bare`, it writes no snapshots and no report.
  Result run(const Path &prm, std::vector<std::string> overrides, bool bare = true, int ranks = 1) const;
  /// The quickest of three.
  Result best(const Path &prm, const std::vector<std::string> &overrides, bool bare = true, int ranks = 1) const;

  Path folder;
  Path program;
};

/// Beside ADCIRC's lumped mode, if its program is given.
Report::Table shinnecock_table(const Bench &bench, const std::string &adcirc);
Report::Table tide_table(const Bench &bench, const std::string &adcirc, double largest);
/// Beside Clawpack, if its program is given.
Report::Table dam_break_table(const Bench &bench, const std::string &clawpack, double largest);

} // namespace shoal
