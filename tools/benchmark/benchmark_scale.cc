// The benchmark's tables that set shoal beside itself: by degree, by kind of work and by ranks.

#include "base/dispatch.h"
#include "benchmark/benchmark_bench.h"
#include "benchmark/operator_trial.h"
#include "fem/mesh/flat_view.h"
#include "input/table/table.h"
#include "simulation/case.h"

#include <fmt/format.h>

namespace shoal {
namespace {

using Sets = std::vector<std::string>;

/// Writes basin.prm, with about this many triangles in a mesh file.
Path basin_case(const Bench &bench, double cells) {
  write_file(bench.folder / "basin.14", basin_mesh(static_cast<Index>(std::sqrt(cells / 2)) + 1));
  write_file(
      bench.folder / "basin.prm",
      "set End time = 1\nsubsection Mesh\nset File = basin.14\nend\nsubsection Boundaries\nset Default = wall\nend\n");
  return bench.folder / "basin.prm";
}

} // namespace

Report::Table degree_table(const Bench &bench) {
  // The amplitude is 0.01 m.
  constexpr double goal = 1e-8;
  Report::Table table{"The circular seiche to a level error of 1e-6 of its amplitude, read off a study or carried on "
                      "from its last two levels",
                      {{"degree", "last error", "its seconds", "seconds to the goal"}}};
  for (const auto &[degree, levels] : {std::pair{1, 4}, {2, 4}, {3, 3}, {4, 2}}) {
    bench.start({bench.program, "converge", shipped_cases() / "verification/circular_seiche.prm", "--quiet", "--output",
                 "study", "--set", fmt::format("Scheme/gwce/Degree={}", degree), "--set",
                 fmt::format("Convergence/Levels={}", levels), "--set", "Convergence/Expected rate=1", "--set",
                 "Convergence/Samples=1"});
    const Table study(bench.folder / "study/convergence.csv", {}, {"level"});
    const auto error = [&](std::size_t row) { return study.number(row, study.column("elevation_l2")); };
    const auto seconds = [&](std::size_t row) { return study.number(row, study.column("seconds")); };
    const std::size_t last = study.n_rows() - 1;
    std::size_t fine = 1;
    while (fine < last && error(fine) > goal) ++fine;
    const double part = std::log(error(fine - 1) / goal) / std::log(error(fine - 1) / error(fine));
    table.rows.push_back({std::to_string(degree), figure(error(last)), figure(seconds(last)),
                          figure(seconds(fine - 1) * std::pow(seconds(fine) / seconds(fine - 1), part))});
  }
  return table;
}

Report::Table cost_table(const Bench &bench, double largest) {
  Report::Table table{fmt::format("On one core ({} kernels)", simd::target_name()), {{"work", "seconds"}}};
  const auto add = [&](const std::string &work, const Path &prm, const Sets &sets, const auto &seconds) {
    table.rows.push_back({work, figure(seconds(bench.best(prm, sets)))});
  };
  const double cells = std::min(1e5, largest);
  for (const std::string scheme : {"supg", "fevm"})
    for (const std::string shape : {"quadrilateral", "triangle"}) {
      Sets sets = wave_on(bench, scheme, shape == "triangle" ? cells / 2 : cells, 15);
      sets.push_back("Mesh/Cell shape=" + shape);
      add(fmt::format("{}, a million cell-steps on {:.0f} {}s", scheme, cells, shape), bench.folder / "wave.prm", sets,
          [](const Bench::Result &run) { return 1e6 * run.loop_seconds / run.cell_steps; });
    }
  Sets galerkin = wave_on(bench, "gwce", cells / 4, 20);
  galerkin.insert(galerkin.end(),
                  {"Scheme/gwce/Degree=2", "Scheme/gwce/Mass matrix=consistent", "Scheme/Time step=0.1"});
  add(fmt::format("a step of degree 2, with {:.0f} levels", cells), bench.folder / "wave.prm", galerkin,
      [](const Bench::Result &run) { return run.loop_seconds / run.steps; });
  const double file_cells = std::min(1e6, largest);
  add(fmt::format("the set-up of {:.0f} cells from a file", file_cells), basin_case(bench, file_cells), {},
      [](const Bench::Result &run) { return run.setup_seconds; });
  return table;
}

Report::Table forcing_table(const Bench &bench, double largest) {
  Report::Table table{"A cell-step of godunov, by the formula of the rain", {{"rain", "nanoseconds"}}};
  const auto pace = [&](const std::string &rain) {
    Sets sets = wave_on(bench, "godunov", std::min(1e5, largest), 50);
    sets.push_back("Physics/Rainfall=" + rain);
    const Bench::Result run = bench.best(bench.folder / "wave.prm", sets);
    return 1e9 * run.loop_seconds / run.cell_steps;
  };
  for (const std::string rain :
       {"1e-6", "1e-6*(1+sin(x/500)*cos(y/700))*exp(-(t/10)^2)", "1e-6*exp(-((x-10*t)^2+y^2)/1e6)"})
    table.rows.push_back({rain, figure(pace(rain))});
  return table;
}

Report::Table operator_table(const Bench &bench, double largest) {
  Report::Table table{"Nanoseconds for each unknown of a product with the stiffness matrix, on squares",
                      {{"degree", "assembled", "MatrixFree", "a solve with the mass matrix"}}};
  for (int degree = 1; degree <= 4; ++degree) {
    const Sets sets = wave_on(bench, "gwce", std::min(1e5, largest) / square(degree), 1);
    const Case the_case(ParameterFile(bench.folder / "wave.prm", sets));
    const Mesh mesh(the_case.mesh_settings);
    const fem::OperatorTimes times = fem::time_operators(fem::make_grid(mesh, degree));
    table.rows.push_back({std::to_string(degree), figure(1e9 * times.assembled), figure(1e9 * times.matrix_free),
                          figure(1e9 * times.mass_solve)});
  }
  return table;
}

Report::Table rank_table(const Bench &bench, double largest) {
  Report::Table table{"On several ranks", {{"work", "ratio"}}};
  const double cells = std::min(2.5e5, largest);
  for (const std::string scheme : {"gwce", "godunov"}) {
    // The cells grow thirty times from one side to the other.
    Sets sets = wave_on(bench, scheme, cells, 20);
    sets.push_back(fmt::format("Mesh/Map x={0}*(exp(3.4*x/{0})-1)/29", 10 * std::round(std::sqrt(cells))));
    const double one = bench.best(bench.folder / "wave.prm", sets).loop_seconds;
    table.rows.push_back(
        {fmt::format("{} with local steps on {:.0f} graded cells: speed of two over one", scheme, cells),
         figure(one / bench.best(bench.folder / "wave.prm", sets, true, 2).loop_seconds)});
  }
  const double file_cells = 2 * std::min(1e6, largest);
  const auto peaks = [&](double size) {
    const Path prm = basin_case(bench, size);
    return std::array{bench.run(prm, {}).peak_bytes, bench.run(prm, {}, true, 8).peak_bytes};
  };
  const std::array empty = peaks(200);
  const std::array full = peaks(file_cells);
  table.rows.push_back(
      {fmt::format(
           "{:.0f} cells from a file: the greatest peak memory among eight over that of one, beyond an empty run's",
           file_cells),
       figure((full[1] - empty[1]) / (full[0] - empty[0]))});
  return table;
}

} // namespace shoal
