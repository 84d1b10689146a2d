#include "benchmark/benchmark.h"
#include "base/dispatch.h"
#include "benchmark/benchmark_bench.h"
#include "studies/study.h"
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/base/registry.h>

#include <fmt/format.h>

namespace shoal {
namespace {

/// Of a = b + s c over arrays far larger than the caches, in bytes per second.
double memory_bandwidth() {
  std::vector<double> a(30'000'000, 1);
  const std::vector<double> b(a.size(), 2);
  const std::vector<double> c(a.size(), 3);
  double best = infinity;
  for (int repeat = 0; repeat < 4; ++repeat) {
    const Stopwatch watch;
    for (std::size_t i = 0; i < a.size(); ++i) a[i] = b[i] + a[0] * c[i];
    best = std::min(best, watch.seconds());
  }
  return std::isfinite(a.back()) ? 24 * static_cast<double>(a.size()) / best : 0;
}

Report::Table scheme_table(const Bench &bench, double largest) {
  const double bandwidth = memory_bandwidth();
  Report::Table table{
      fmt::format("Speed and size on squares ({} kernels). Memory gives {:.1f} GB/s; the last column is what reading "
                  "all of a run's bytes once a step would take of that; the caches can pass 100%.",
                  simd::target_name(), bandwidth / 1e9),
      {{"scheme", "cells", "million cell-steps/s", "two ranks over one", "set-up [s]", "bytes/cell", "of bandwidth"}}};
  for (const std::string &scheme : Registry<Scheme>::names()) {
    const double idle_bytes = bench.run(bench.folder / "wave.prm", wave_on(bench, scheme, 4, 1)).peak_bytes;
    for (const double cells : {1e4, 1e5, 2.5e5, 1.05e6}) {
      if (cells > largest) continue;
      const auto overrides =
          wave_on(bench, scheme, cells, std::max(1e7 / cells, 20.) * (scheme == "fds" || scheme == "gwce" ? 4 : 1));
      const Bench::Result one = bench.best(bench.folder / "wave.prm", overrides);
      const Bench::Result two = bench.best(bench.folder / "wave.prm", overrides, true, 2);
      const double speed = one.cell_steps / one.loop_seconds;
      const double bytes = (one.peak_bytes - idle_bytes) / one.cells;
      table.rows.push_back({scheme, fmt::format("{:.0f}", one.cells), fmt::format("{:.1f}", speed / 1e6),
                            fmt::format("{:.2f}", one.loop_seconds / two.loop_seconds),
                            fmt::format("{:.3f}", one.setup_seconds), fmt::format("{:.0f}", bytes),
                            fmt::format("{:.0f}%", 100 * speed * bytes / bandwidth)});
    }
  }
  return table;
}

Study quiet_study(const std::string &name, std::vector<std::string> overrides) {
  log::set_quiet(true);
  overrides.emplace_back("Convergence/Samples=1");
  Study study = run_study(ParameterFile(shipped_cases() / name, overrides), false);
  log::set_quiet(false);
  return study;
}

Report::Table accuracy_table() {
  struct Task {
    std::string name, file, error;
    double goal;
    std::vector<std::string> overrides;
  };
  const std::vector<Task> tasks{
      {"tide", "verification/tidal_channel.prm", "elevation_l2", 0.3, {"Convergence/Levels=5"}},
      {"smooth wave", "verification/seiche.prm", "elevation_l2", 0.02, {"Convergence/Levels=5"}},
      {"dam break", "verification/dam_break.prm", "depth_mean", 0.03, {"Mesh/Cells=25,25", "Convergence/Levels=4"}}};
  Report::Table table{
      "Error against time. The last column is read off the levels of a study, or carried on from its last two.",
      {{"problem", "scheme", "cells", "error", "seconds", "goal", "seconds to the goal"}}};
  for (const Task &task : tasks)
    for (const std::string &scheme : Registry<Scheme>::names()) {
      std::vector<std::string> overrides = task.overrides;
      overrides.push_back("Scheme/Name=" + scheme);
      const std::vector<Study::Level> levels = quiet_study(task.file, overrides).levels;
      const auto fine = std::find_if(levels.begin() + 1, levels.end() - 1,
                                     [&](const auto &level) { return level.error(task.error) < task.goal; });
      const double fraction = std::log(fine[-1].error(task.error) / task.goal) /
                              std::log(fine[-1].error(task.error) / fine->error(task.error));
      table.rows.push_back(
          {task.name, scheme, fmt::format("{:.0f}", levels.back().cells),
           fmt::format("{:.2e}", levels.back().error(task.error)), fmt::format("{:.3f}", levels.back().seconds),
           fmt::format("{:g}", task.goal),
           fraction > 0 && fraction < 4
               ? fmt::format("{:.2g}", fine[-1].seconds * std::pow(fine->seconds / fine[-1].seconds, fraction))
               : "not reached"});
    }
  return table;
}

Report::Table adaptivity_table() {
  Report::Table table{"Three levels of adaptivity against the uniform fine mesh",
                      {{"case", "error over uniform's", "times fewer cell-steps", "time over uniform's"}}};
  for (const std::string name : {"circular_dam_break", "long_channel"}) {
    const std::vector<Study::Level> levels = quiet_study("cookbooks/" + name + ".prm", {}).levels;
    const Study::Level &uniform = levels[3];
    table.rows.push_back({name, fmt::format("{:.2f}", levels.back().error("depth_mean") / uniform.error("depth_mean")),
                          fmt::format("{:.1f}", uniform.cell_steps / levels.back().cell_steps),
                          fmt::format("{:.2f}", levels.back().seconds / uniform.seconds)});
  }
  return table;
}

Report::Table projection_table(const Bench &bench, double largest) {
  Report::Table table{
      "The projection: what it adds to 24 steps of gwce, in which it sets up once and solves three times",
      {{"cells", "seconds", "microseconds/cell"}}};
  for (const double cells : {1e4, 1e5, 1e6}) {
    if (cells > largest) continue;
    std::vector<std::string> overrides = wave_on(bench, "gwce", cells, 24);
    overrides.emplace_back("Scheme/Time step=0.4");
    const double without = bench.best(bench.folder / "wave.prm", overrides).loop_seconds;
    overrides.emplace_back("Projection/Enabled=true");
    const double seconds = bench.best(bench.folder / "wave.prm", overrides).loop_seconds - without;
    table.rows.push_back(
        {fmt::format("{:.0f}", cells), fmt::format("{:.3g}", seconds), fmt::format("{:.1f}", 1e6 * seconds / cells)});
  }
  return table;
}

Report::Table adaptive_tracer_table(const Bench &bench) {
  if (std::getenv("SHOAL_DATA") == nullptr) return {"Adaptive Shinnecock is skipped: SHOAL_DATA is not set.", {}};
  const double plain =
      bench.run(shipped_cases() / "validation/shinnecock.prm", {"Adaptivity/Levels=1", "End time=1 h"}).seconds;
  const double dyed =
      bench.run(shipped_cases() / "cookbooks/shinnecock_adaptive.prm", {"Adaptivity/Levels=1", "End time=1 h"}).seconds;
  return {"An hour of Shinnecock with one level of adaptivity",
          {{"run", "seconds", "over the first"},
           {"without a tracer", fmt::format("{:.3g}", plain), "1"},
           {"with the projection and a tracer", fmt::format("{:.3g}", dyed), fmt::format("{:.2f}", dyed / plain)}}};
}

} // namespace

void run_benchmark(const BenchmarkOptions &options) {
  if (mpi::was_launched()) throw InputError({}, "the benchmark starts mpirun itself. Run it without.");
  const Bench bench(options.program);
  log::note("With " + simd::target_name() + " kernels.\n");
  const std::map<std::string, std::function<Report::Table()>> tables{
      {"schemes", [&] { return scheme_table(bench, options.largest); }},
      {"accuracy", accuracy_table},
      {"shinnecock", [&] { return shinnecock_table(bench, options.adcirc); }},
      {"tide", [&] { return tide_table(bench, options.adcirc, options.largest); }},
      {"dam-break", [&] { return dam_break_table(bench, options.clawpack, options.largest); }},
      {"projection", [&] { return projection_table(bench, options.largest); }},
      {"hurricane", [&] { return hurricane_table(bench, options.adcirc); }},
      {"degrees", [&] { return degree_table(bench); }},
      {"costs", [&] { return cost_table(bench, options.largest); }},
      {"ranks", [&] { return rank_table(bench, options.largest); }},
      {"forcing", [&] { return forcing_table(bench, options.largest); }},
      {"operators", [&] { return operator_table(bench, options.largest); }},
      {"adaptivity", adaptivity_table}};
  // Two parts start MPI in this process, after which it can start no other that uses it.
  std::vector<std::string> parts = options.parts;
  for (const char *late : {"adaptivity", "operators"})
    std::stable_partition(parts.begin(), parts.end(), [&](const std::string &part) { return part != late; });
  for (const std::string &part : parts) {
    if (part == "adaptivity") log::note(adaptive_tracer_table(bench).text() + "\n");
    log::note(tables.at(part)().text() + "\n");
  }
}

} // namespace shoal
