#include "benchmark/benchmark_bench.h"
#include "base/stopwatch.h"
#include <shoal/base/errors.h>
#include <shoal/base/text.h>

#include <fcntl.h>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <sys/wait.h>
#include <unistd.h>

#include <fstream>

namespace shoal {

Bench::Bench(Path program) : program(std::move(program)) {
  std::string name = std::filesystem::temp_directory_path() / "shoal-benchmark-XXXXXX";
  if (mkdtemp(name.data()) == nullptr)
    throw RunError("cannot make the folder " + name + ". Set TMPDIR to one that can be written.");
  folder = name;
}

Bench::~Bench() {
  std::error_code ignored;
  std::filesystem::remove_all(folder, ignored);
}

double Bench::start(const std::vector<std::string> &command) const {
  std::vector<std::string> words = command;
  std::vector<char *> arguments(words.size() + 1);
  std::transform(words.begin(), words.end(), arguments.begin(), [](std::string &word) { return word.data(); });
  const Path log = folder / "log";

  const Stopwatch watch;
  const pid_t child = fork();
  if (child == 0) {
    const int file = open(log.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0666);
    if (chdir(folder.c_str()) == 0 && dup2(file, STDOUT_FILENO) >= 0 && dup2(file, STDERR_FILENO) >= 0)
      execvp(arguments[0], arguments.data());
    _exit(127);
  }
  int status = 1;
  waitpid(child, &status, 0);
  if (status == 0) return watch.seconds();
  std::ifstream file(log);
  throw RunError("'" + join(command, " ") + "' failed:\n" + std::string(std::istreambuf_iterator<char>(file), {}));
}

Bench::Result Bench::run(const Path &prm, std::vector<std::string> overrides, bool bare, int ranks) const {
  std::vector<std::string> command{program, "run", prm, "--quiet", "--output", "output"};
  if (ranks > 1)
    command.insert(command.begin(), {"mpirun", "--allow-run-as-root", "--oversubscribe", "-np", std::to_string(ranks)});
  if (bare) overrides.insert(overrides.end(), {"Output/Interval=0", "Output/Report=false"});
  for (const std::string &text : overrides) command.insert(command.end(), {"--set", text});
  const double seconds = start(command);
  const auto summary = nlohmann::json::parse(std::ifstream(folder / "output/summary.json"));
  const double loop = summary["seconds"]["time_loop"];
  return {seconds,
          loop,
          summary["seconds"]["total"].get<double>() - loop,
          summary["steps"],
          summary["cells"],
          summary["nodes"],
          summary["cell_steps"],
          summary.value("greatest_peak_bytes", summary["peak_bytes"].get<double>())};
}

Bench::Result Bench::best(const Path &prm, const std::vector<std::string> &overrides, bool bare, int ranks) const {
  Result result = run(prm, overrides, bare, ranks);
  for (int repeat = 0; repeat < 2 && result.seconds < 5; ++repeat)
    if (const Result other = run(prm, overrides, bare, ranks); other.loop_seconds < result.loop_seconds) result = other;
  return result;
}

std::string figure(double value) { return fmt::format("{:.3g}", value); }

std::string basin_mesh(Index n) {
  std::string text = fmt::format("basin\n{} {}\n", 2 * (n - 1) * (n - 1), n * n);
  for (Index k = 0; k < n * n; ++k) text += fmt::format("{} {} {} 10\n", k + 1, k % n * 100, k / n * 100);
  for (Index k = 0; k < (n - 1) * (n - 1); ++k) {
    const Index corner = k / (n - 1) * n + k % (n - 1) + 1;
    text += fmt::format("{0} 3 {2} {3} {4}\n{1} 3 {2} {4} {5}\n", 2 * k + 1, 2 * k + 2, corner, corner + 1,
                        corner + n + 1, corner + n);
  }
  text += fmt::format("1\n{0}\n{0}\n", n);
  for (Index i = 1; i <= n; ++i) text += fmt::format("{}\n", i);
  text += fmt::format("1\n{0}\n{0} 0\n", 3 * n - 2);
  for (Index k = 0; k < 3 * n - 2; ++k)
    text += fmt::format("{}\n", k < n ? (k + 1) * n : k < 2 * n - 1 ? n * n - (k - n + 1) : (3 * n - 3 - k) * n + 1);
  return text;
}

std::vector<std::string> wave_on(const Bench &bench, const std::string &scheme, double cells, double steps) {
  write_file(bench.folder / "wave.prm", "subsection Physics\nset Friction law = quadratic\nset Friction coefficient = "
                                        "0.0025\nend\nsubsection Boundaries\nset Default = wall\nend\n");
  const double n = std::round(std::sqrt(cells));
  return {"Scheme/Name=" + scheme, fmt::format("Mesh/Cells={0},{0}", n),
          fmt::format("Mesh/Upper corner={0},{0}", 10 * n),
          fmt::format("Initial condition/Elevation=10 + 0.5 * cos(x / {0}) * cos(y / {0})", n),
          fmt::format("End time={}", 0.4 * steps)};
}

} // namespace shoal
