#include <shoal/base/errors.h>
#include <shoal/base/stopwatch.h>
#include <shoal/base/text.h>
#include <shoal/studies/benchmark_bench.h>

#include <fcntl.h>
#include <nlohmann/json.hpp>

#include <sys/wait.h>
#include <unistd.h>

#include <fstream>

namespace shoal {

Bench::Bench() : program(std::filesystem::read_symlink("/proc/self/exe")) {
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
          summary["peak_bytes"]};
}

Bench::Result Bench::best(const Path &prm, const std::vector<std::string> &overrides, bool bare, int ranks) const {
  Result result = run(prm, overrides, bare, ranks);
  for (int repeat = 0; repeat < 2 && result.seconds < 5; ++repeat)
    if (const Result other = run(prm, overrides, bare, ranks); other.loop_seconds < result.loop_seconds) result = other;
  return result;
}

} // namespace shoal
