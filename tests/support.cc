#include "support.h"

#include "simulation/checks/check.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>

#include <nlohmann/json.hpp>
#include <sys/wait.h>

#include <fstream>

namespace shoal::test {

Sets operator+(Sets a, const Sets &b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

Path repository() { return SHOAL_SOURCE_DIR; }

Path prm(const std::string &name) {
  return repository() / (name.empty() ? "tests/data/basin.prm" : "prm/" + name + ".prm");
}

Path data(const std::string &name) { return resolve_path("${SHOAL_DATA}/" + name, {}, {}); }

double Outcome::mean(const std::function<double(const Cell &)> &value) const {
  double sum = 0;
  double area = 0;
  for (const Cell &cell : cells) {
    sum += cell.area * value(cell);
    area += cell.area;
  }
  return sum / area;
}

double Outcome::greatest(const std::function<double(const Cell &)> &value) const {
  double most = -infinity;
  for (const Cell &cell : cells) most = std::isnan(value(cell)) ? infinity : std::max(most, value(cell));
  return most;
}

double Outcome::greatest_speed() const {
  return greatest([](const Cell &cell) { return norm(Equations().velocity(cell)); });
}

Outcome simulate(const Path &file, const Sets &sets) {
  Case the_case(ParameterFile(file, sets));
  the_case.prepare();
  Run run(the_case, {});
  Outcome outcome{run.to_the_end(), {}};
  View view = run.model->view();
  for (Index cell = 0; cell < view.grid.n_cells(); ++cell) {
    outcome.cells.push_back({view.means()[cell], view.grid.centres[cell], view.grid.areas[cell], {}});
    for (const CellField &tracer : view.tracers) outcome.cells.back().tracers.push_back(tracer.values[cell]);
  }
  return outcome;
}

Study::Level finest(const Path &file, const Sets &sets) {
  log::set_quiet(true);
  Sets all{"Convergence/Samples=1"};
  all.insert(all.end(), sets.begin(), sets.end());
  return run_study(ParameterFile(file, all), false).levels.back();
}

void expect_sound(const Summary &summary, Allowance allowance) {
  EXPECT_EQ(summary.status, "finished") << summary.message;
  constexpr double round_off = 1e-12;
  const Budget &volume = summary.volume;
  EXPECT_LT(volume.relative_error(), round_off);
  const double scale = std::max({volume.initial, volume.final, std::abs(volume.inflow), std::abs(volume.sources),
                                 std::abs(volume.poured), volume.infiltrated});
  EXPECT_LE(std::abs(volume.created), (allowance.created + round_off) * scale) << "created, of " << scale;
  EXPECT_LE(std::abs(volume.remeshed), (allowance.remeshed + round_off) * scale) << "remeshed, of " << scale;
  EXPECT_GE(summary.min_depth, 0);
}

std::string refusal(const Path &file, const Sets &sets) {
  try {
    Case the_case(ParameterFile(file, sets));
    the_case.prepare();
    check_case(the_case, false);
    return "";
  } catch (const InputError &error) {
    return error.what();
  }
}

Columns read_columns(const Path &path) {
  std::ifstream file(path);
  EXPECT_TRUE(file) << path;
  std::string line;
  std::getline(file, line);
  const std::vector<std::string> names = split(line, ',');
  Columns columns;
  while (std::getline(file, line)) {
    const std::vector<std::string> cells = split(line, ',');
    for (std::size_t c = 0; c < names.size(); ++c)
      columns[names[c]].push_back(to_number(cells.at(c)).value_or(not_a_number));
  }
  return columns;
}

std::string read_text(const Path &path) {
  std::ifstream file(path, std::ios::binary);
  EXPECT_TRUE(file) << path;
  return {std::istreambuf_iterator<char>(file), {}};
}

nlohmann::json read_json(const Path &path) { return nlohmann::json::parse(read_text(path)); }

double rms_difference(const std::vector<double> &times, const std::vector<double> &values,
                      const std::vector<double> &reference_times, const std::vector<double> &reference, double start) {
  double sum = 0;
  double count = 0;
  for (std::size_t i = 0; i < reference.size(); ++i)
    if (reference_times[i] >= start) {
      sum += square(interpolate(times, values, reference_times[i]) - reference[i]);
      ++count;
    }
  return std::sqrt(sum / count);
}

double largest_difference(const std::vector<double> &a, const std::vector<double> &b) {
  double most = a.size() == b.size() && !a.empty() ? 0 : infinity;
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i)
    most = std::isnan(a[i] - b[i]) ? infinity : std::max(most, std::abs(a[i] - b[i]));
  return most;
}

Scratch::Scratch() {
  std::string name = std::filesystem::temp_directory_path() / "shoal-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw RunError("cannot make " + name);
  folder = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder, ignored);
}

Path Scratch::write(const std::string &name, const std::string &text) const {
  write_file(folder / name, text);
  return folder / name;
}

Summary Scratch::run(const Path &file, const Sets &sets, const std::string &output, Case::Purpose purpose) const {
  log::set_quiet(true);
  log::forget_warnings();
  Case the_case(ParameterFile(file, sets + Sets{"Output/Directory=" + (folder / output).string()}), purpose);
  the_case.prepare();
  return Run(the_case, {true, false}).to_the_end();
}

Scratch::Process Scratch::shell(const std::string &command) const {
  // Once this process has started MPI, its variables would mislead another's.
  const int status = std::system(
      fmt::format("cd '{}' && unset $(env | grep -oE '^(OMPI|PMIX|ORTE)_[A-Za-z_0-9]*'); ({}) >shell.log 2>&1",
                  folder.string(), command)
          .c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_text(folder / "shell.log")};
}

Scratch::Process Scratch::my_shoal(const std::string &arguments, const Sets &sets, int ranks) const {
  return shell(replaced(command(arguments, sets, ranks), "'" SHOAL_PROGRAM "'", "'" SHOAL_EXAMPLE "'"));
}

std::string Scratch::command(const std::string &arguments, const Sets &sets, int ranks) {
  std::string line =
      (ranks > 1 ? fmt::format(
                       "mpirun --allow-run-as-root --oversubscribe --bind-to none --mca mpi_yield_when_idle 1 -np {} '",
                       ranks)
                 : "'") +
      SHOAL_PROGRAM "' " + arguments;
  for (const std::string &set : sets) line += " --set '" + set + "'";
  return line;
}

} // namespace shoal::test
