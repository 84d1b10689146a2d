/// `shoal benchmark`.
#pragma once

#include <string>
#include <vector>

namespace shoal {

/// The names of the parts that can be asked for.
inline const std::vector<std::string> benchmark_parts{"schemes",    "accuracy",   "shinnecock", "tide",    "dam-break",
                                                      "adaptivity", "projection", "hurricane",  "degrees", "costs",
                                                      "ranks",      "forcing",    "operators"};

/// What to measure, and beside what.
struct BenchmarkOptions {
  /// The shoal to time.
  std::string program;
  /// Among benchmark_parts.
  std::vector<std::string> parts = benchmark_parts;
  /// No mesh is to have more cells.
  double largest = 1.1e6;
  /// The peers' programs, if any.
  std::string adcirc, clawpack;
};

/// Starts the program once for each measurement, and prints the tables.
void run_benchmark(const BenchmarkOptions &options);

} // namespace shoal
