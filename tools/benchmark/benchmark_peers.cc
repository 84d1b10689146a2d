#include "benchmark/benchmark_bench.h"
#include "input/table/table.h"
#include "input/text/text_file.h"
#include "simulation/case.h"
#include <shoal/base/text.h>

#include <fmt/format.h>

namespace shoal {
namespace {

/// Lumped mass, all nonlinear terms, wetting and drying, and steps of 4 s.
std::string basin_control(Index n, double steps) {
  std::string text =
      fmt::format("basin\ntide\n0\n0\n0\n0\n1\n111112\n1\n2\n1\n1\n0\n0\n0\n0\n1\n9.81\n0.005\n4\n0\n0\n{:.12f}\n0."
                  "05\n0 1 0\n0.05 12 12 0.02\n0 0\n0.0025\n5\n0.0001\n0\n1\nM2\n0.000140518902509 1 0\nM2\n",
                  4 * (steps + 1e-4) / seconds_per_day);
  for (Index i = 0; i < n; ++i) text += "0.5 90\n";
  return text + "110\n0 0 0 0\n0\n0 0 0 0\n0\n0 0 0 0\n0 0 0 0\n0\n0 0 0 0\n0 0 0 0\n0 0\n1 0 1e-10 25\n";
}

/// The mean absolute error of the depths at some x, against the case's exact solution.
double depth_error(const Path &prm, const std::vector<Vec2> &positions_and_depths) {
  Case the_case{ParameterFile(prm)};
  the_case.prepare();
  double sum = 0;
  for (const auto [x, depth] : positions_and_depths)
    sum += std::abs(depth - the_case.problem.exact->value({x, 0}, the_case.problem.end_time).elevation);
  return sum / static_cast<double>(positions_and_depths.size());
}

/// Second order, dimension-split, with the MC limiter at a Courant number of 0.9, and walls.
std::string claw_data(Index n, double end_time) {
  return fmt::format("# A dam break\n\n2\n0 0\n200 200\n{0} {0}\n3\n3\n0\n0\n1\n1\n{1}\nT\n1\n1 1 "
                     "1\n{2}\n1e99\n1\n0.9\n100000\nT\n2\n0\n1\n0\n0\n0\nF\n4 4 4\n2\n3 3\n3 3\nF\n",
                     n, end_time, std::min(end_time, 16. / n));
}

std::vector<Vec2> claw_depths(const Path &path, Index n) {
  TextFile file(path);
  for (int line = 0; line < 8; ++line) file.need_line("the header");
  std::vector<Vec2> depths;
  for (Index k = 0; k < n * n; ++k) depths.push_back({200 * (k % n + 0.5) / n, file.need_number("a depth")});
  return depths;
}

} // namespace

Report::Table shinnecock_table(const Bench &bench, const std::string &adcirc) {
  if (std::getenv("SHOAL_DATA") == nullptr) return {"Shinnecock is skipped: SHOAL_DATA is not set.", {}};
  const Bench::Result own = bench.best(shipped_cases() / "validation/shinnecock.prm", {}, false);
  const Bench::Result dyed = bench.best(shipped_cases() / "validation/shinnecock_dye.prm", {}, false);
  Report::Table table{
      "Shinnecock, start to finish, on one core",
      {{"program", "seconds", "over shoal's"},
       {"shoal", figure(own.seconds), "1"},
       {"shoal with projection and a tracer", figure(dyed.seconds), figure(dyed.seconds / own.seconds)}}};
  if (adcirc.empty()) return table;
  const Path data = resolve_path("${SHOAL_DATA}/adcirc/shinnecock", {}, {});
  std::filesystem::copy_file(data / "fort.14", bench.folder / "fort.14",
                             std::filesystem::copy_options::overwrite_existing);
  TextFile control(data / "m2_only/fort.15");
  std::string lumped;
  // Lines 8 and 25 hold the model's number and its time weights.
  for (std::string line; control.next_line(line);)
    lumped += (control.location().line == 8 ? "111112" : control.location().line == 25 ? "0 1 0" : line) + "\n";
  write_file(bench.folder / "fort.15", lumped);
  const double seconds = bench.start({std::filesystem::absolute(adcirc)});
  table.rows.push_back({"ADCIRC, lumped", figure(seconds), figure(seconds / own.seconds)});
  return table;
}

Report::Table hurricane_table(const Bench &bench, const std::string &adcirc) {
  if (std::getenv("SHOAL_DATA") == nullptr) return {"The hurricane is skipped: SHOAL_DATA is not set.", {}};
  const Path data = resolve_path("${SHOAL_DATA}/adcirc/shinnecock", {}, {});
  for (const Path file : {"fort.14", "hurricane_holland/fort.15", "hurricane_holland/fort.22"}) {
    std::filesystem::remove(bench.folder / file.filename());
    std::filesystem::copy_file(data / file, bench.folder / file.filename());
  }
  const double peer = adcirc.empty() ? not_a_number : bench.start({std::filesystem::absolute(adcirc)});
  Report::Table table{"The Holland hurricane at Shinnecock, start to finish, on one core",
                      {{"program", "seconds", "ADCIRC's over it"}}};
  for (const bool keeps_numerics : {false, true}) {
    std::vector<std::string> command{bench.program, "import-adcirc", ".", "--output", "deck", "--force"};
    if (keeps_numerics) command.emplace_back("--keep-numerics");
    bench.start(command);
    const double seconds = bench.best(bench.folder / "deck/case.prm", {}, false).seconds;
    table.rows.push_back({keeps_numerics ? "shoal, with the deck's numerics" : "shoal, as imported", figure(seconds),
                          adcirc.empty() ? "-" : figure(peer / seconds)});
  }
  if (!adcirc.empty()) table.rows.push_back({"ADCIRC", figure(peer), "1"});
  return table;
}

Report::Table tide_table(const Bench &bench, const std::string &adcirc, double largest) {
  Report::Table table{"A tide on a uniform mesh, with the same steps, on one core",
                      {{"program", "nodes", "million node-steps/s", "peak bytes/node", "shoal's speed over it"}}};
  for (const Index n : {317, 1000}) {
    if (n * n > largest) continue;
    const double nodes = n * n;
    const double steps = std::round(6e7 / nodes);
    write_file(bench.folder / "fort.14", basin_mesh(n));
    write_file(bench.folder / "fort.15", basin_control(n, steps));
    bench.start({bench.program, "import-adcirc", ".", "--output", "deck", "--force"});
    const Bench::Result own =
        bench.best(bench.folder / "deck/case.prm", {"Scheme/Time step=4", fmt::format("End time={}", 4 * steps)});
    const double speed = nodes * own.steps / own.loop_seconds / 1e6;
    table.rows.push_back(
        {"shoal", fmt::format("{:.0f}", nodes), figure(speed), fmt::format("{:.0f}", own.peak_bytes / nodes), "1"});
    if (adcirc.empty() || n > 317) continue;
    const double whole = bench.start({std::filesystem::absolute(adcirc)});
    write_file(bench.folder / "fort.15", basin_control(n, 1));
    const double peer = nodes * (steps - 1) / (whole - bench.start({std::filesystem::absolute(adcirc)})) / 1e6;
    table.rows.push_back({"ADCIRC, lumped", fmt::format("{:.0f}", nodes), figure(peer), "-", figure(speed / peer)});
  }
  return table;
}

Report::Table dam_break_table(const Bench &bench, const std::string &clawpack, double largest) {
  const Path prm = shipped_cases() / "verification/dam_break.prm";
  Report::Table table{
      "The dam break's time loop. The error falls as the cell size, so equal error takes time as its cube.",
      {{"program", "cells", "seconds", "mean depth error", "times faster than Clawpack", "at its error"}}};
  for (const Index n : {200, 800}) {
    if (n * n > largest) continue;
    double peer_seconds = not_a_number;
    double peer_error = not_a_number;
    if (!clawpack.empty()) {
      // A run of no length takes out the time that it spends on writing.
      const auto timed = [&](double end_time) {
        write_file(bench.folder / "claw.data", claw_data(n, end_time));
        return bench.start({std::filesystem::absolute(clawpack)});
      };
      const double idle = timed(1e-9);
      peer_seconds = timed(7.2) - idle;
      peer_error = depth_error(prm, claw_depths(bench.folder / "fort.q0001", n));
      table.rows.push_back({"Clawpack", std::to_string(n * n), figure(peer_seconds), figure(peer_error), "1", "1"});
    }
    for (const std::string scheme : {"fds", "godunov"}) {
      const std::vector<std::string> overrides{"Scheme/Name=" + scheme, fmt::format("Mesh/Cells={0},{0}", n),
                                               "Output/Cell table=true"};
      const double seconds = bench.best(prm, overrides).loop_seconds;
      const Table cells(bench.folder / "output/final.csv", {}, {"x"});
      std::vector<Vec2> depths;
      for (std::size_t row = 0; row < cells.n_rows(); ++row)
        depths.push_back({cells.number(row, 0), cells.number(row, cells.column("depth"))});
      const double error = depth_error(prm, depths);
      table.rows.push_back({scheme, std::to_string(n * n), figure(seconds), figure(error)});
      if (!clawpack.empty())
        table.rows.back().insert(
            table.rows.back().end(),
            {figure(peer_seconds / seconds), figure(peer_seconds / seconds * std::pow(peer_error / error, 3))});
    }
  }
  return table;
}

} // namespace shoal
