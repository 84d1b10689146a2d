#pragma once

#include "simulation/run.h"
#include "studies/study.h"

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json_fwd.hpp>

namespace shoal::test {

using Sets = std::vector<std::string>;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;
inline const Sets all_schemes{"gwce", "godunov", "fds", "supg", "fevm"};
/// The nine solvers: each scheme by default and as published, where that is another solver, and the Galerkin form.
inline const std::vector<Sets> all_solvers{{"Scheme/Name=gwce"},
                                           {"Scheme/Name=gwce", "Scheme/gwce/Form=galerkin"},
                                           {"Scheme/Name=fevm"},
                                           {"Scheme/Name=godunov"},
                                           {"Scheme/Name=fds"},
                                           {"Scheme/Name=supg"},
                                           {"Scheme/Name=godunov", "Scheme/As published=true"},
                                           {"Scheme/Name=fds", "Scheme/As published=true"},
                                           {"Scheme/Name=supg", "Scheme/As published=true"}};
inline const Sets flood_schemes{"godunov", "gwce"};
inline const std::string triangles = "Mesh/Cell shape=triangle";
inline const std::string quadrilaterals = "Mesh/Cell shape=quadrilateral";
inline std::string scheme(const std::string &name) { return "Scheme/Name=" + name; }
Sets operator+(Sets a, const Sets &b);

Path repository();
/// A shipped case, such as "papers/jha_stoker". With no name, a closed unit square that has nothing else set.
Path prm(const std::string &name = "");
Path data(const std::string &name);
#define NEED_DATA()                                                                                                    \
  if (std::getenv("SHOAL_DATA") == nullptr) GTEST_SKIP() << "skipped: SHOAL_DATA is not set"

/// The end of a run in this process, which writes nothing.
struct Outcome {
  struct Cell : Water {
    Vec2 centre;
    double area;
    std::vector<double> tracers;
  };
  Summary summary;
  std::vector<Cell> cells;

  /// By area.
  double mean(const std::function<double(const Cell &)> &value) const;
  double greatest(const std::function<double(const Cell &)> &value) const;
  double greatest_speed() const;
};
Outcome simulate(const Path &file, const Sets &sets = {});
Study::Level finest(const Path &file, const Sets &sets = {});
/// The most water that a run may gain or lose by drying and by changes of mesh, as parts of its greatest volume. A test
/// that allows any says why.
struct Allowance {
  double created = 0, remeshed = 0;
};
/// The run has finished with no negative depth, its budget closes to 1e-12, and it has made no water.
void expect_sound(const Summary &summary, Allowance allowance = {});
/// The message with which a case is refused before its first step; empty if it is not.
std::string refusal(const Path &file, const Sets &sets = {});

using Columns = std::map<std::string, std::vector<double>>;
/// Text and blanks become NaN.
Columns read_columns(const Path &path);
std::string read_text(const Path &path);
nlohmann::json read_json(const Path &path);
/// Of (times, values) from a reference, at the reference's times from `start` on.
double rms_difference(const std::vector<double> &times, const std::vector<double> &values,
                      const std::vector<double> &reference_times, const std::vector<double> &reference,
                      double start = 0);
double largest_difference(const std::vector<double> &a, const std::vector<double> &b);

/// A folder of a test's own.
class Scratch {
public:
  Scratch();
  Scratch(const Scratch &) = delete;
  Scratch &operator=(const Scratch &) = delete;
  ~Scratch();

  Path operator/(const std::string &name) const { return folder / name; }
  Path write(const std::string &name, const std::string &text) const;
  /// Runs a case in this process, with its output in the named folder.
  Summary run(const Path &file, const Sets &sets = {}, const std::string &output = "output",
              Case::Purpose purpose = Case::Purpose::run) const;

  struct Process {
    int status;
    std::string output;
  };
  Process shell(const std::string &command) const;
  /// The command line of the built program.
  static std::string command(const std::string &arguments, const Sets &sets = {}, int ranks = 1);
  Process shoal(const std::string &arguments, const Sets &sets = {}, int ranks = 1) const {
    return shell(command(arguments, sets, ranks));
  }

  /// The same for the program with the example plugins.
  Process my_shoal(const std::string &arguments, const Sets &sets = {}, int ranks = 1) const;

  Path folder;
};

} // namespace shoal::test
