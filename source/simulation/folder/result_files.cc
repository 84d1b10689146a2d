#include "simulation/folder/result_files.h"
#include "simulation/case.h"
#include <shoal/base/text.h>
#include <shoal/output/result_file.h>

#include <fnmatch.h>

#include <algorithm>
#include <fstream>

namespace shoal {
namespace {

namespace fs = std::filesystem;

constexpr const char *record_name = ".shoal-files";

/// A kind of file that we write.
struct Kind {
  /// With blanks between.
  std::string patterns;
  /// Its first lines hold this.
  std::string mark;
  /// Whether a run writes it; null if none does.
  std::function<bool(const Case &)> in_run;
  bool in_study = false;
};

bool always(const Case & /*the_case*/) { return true; }

// clang-format off
/// The files of a run itself, and of a study. Each kind of observer registers its own.
const std::vector<Kind> own_kinds{
    {"parameters.prm parameters.in-force.prm", "set Constants =", always, true},
    {"summary.json", "\"status\"", always},
    {"checkpoint.shoal checkpoint.previous.shoal checkpoint.new checkpoint.damaged", "", always},
    {"last_good.vtu last_good.pvtu last_good.[0-9]*.vtu", "<VTKFile", always},
    {"boundary_flux.csv", "boundary,time,", [](const Case &c) { return c.scheme_name == "gwce"; }},
    {"report.html", "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">", [](const Case &c) { return c.output.report; }, true},
    {"history.csv", "step,time,residual", [](const Case &c) { return c.steady_tolerance.has_value(); }},
    {"quantities.csv", "name,value,unit,", [](const Case &c) { return !c.quantities.empty(); }, true},
    {"finest.vtu finest.pvtu finest.[0-9]*.vtu", "<VTKFile", nullptr, true},
    {"finest.csv", "x,y,area,bed,", nullptr, true},
    {"convergence.csv convergence_uniform.csv", "level,cells,", nullptr, true},
    {"convergence.tex", "\\begin{table}", nullptr, true},
    {"convergence.svg convergence_seconds.svg", "<svg", nullptr, true},
    {"richardson.csv", "name,elevation,observed_order", nullptr, true}};
// clang-format on

std::vector<Kind> all_kinds() {
  std::vector<Kind> kinds = own_kinds;
  for (const ResultFile &file : registered_result_files())
    kinds.push_back({file.patterns, file.mark, [&file](const Case &the_case) {
                       return file.is_written(*the_case.observer_kinds.at(file.kind));
                     }});
  return kinds;
}

template <typename Test> std::vector<std::string> patterns_where(const Test &test) {
  std::vector<std::string> patterns;
  for (const Kind &kind : all_kinds())
    for (const std::string &pattern : split(test(kind) ? kind.patterns : "", ' ')) patterns.push_back(pattern);
  return patterns;
}

std::string head_of(const Path &path) {
  std::string head(1024, '\0');
  std::ifstream file(path, std::ios::binary);
  head.resize(file.read(head.data(), static_cast<std::streamsize>(head.size())).gcount());
  return head;
}

/// A run that is killed may leave a file empty or unfinished.
bool starts_as_ours(const Path &path) {
  const std::string head = head_of(path);
  return std::ranges::any_of(all_kinds(), [&](const Kind &kind) {
    return ResultFiles::matches(path.filename(), split(kind.patterns, ' ')) &&
           (head.empty() || path.extension() == ".part" || head.find(kind.mark) != std::string::npos);
  });
}

/// People do not set parameters to nothing, or list them in this order.
bool holds_written_parameters(const Path &path) {
  const std::vector<std::string> lines = split(head_of(path), '\n');
  return lines.size() > 3 && lines[0].starts_with("set Constants =") && lines[1].starts_with("set Start date =") &&
         lines[2].starts_with("set End time =");
}

} // namespace

ResultFiles::ResultFiles(Path folder) : directory(std::move(folder)) {
  std::ifstream record(directory / record_name);
  for (std::string line; std::getline(record, line);)
    if (!line.starts_with('#')) recorded.push_back(line);
  // A checkpoint of format 1 has no record beside it, and its run must be able to go on.
  if (!record.is_open() && Checkpoint::exists(directory)) recorded = {"*"};
}

std::vector<std::string> ResultFiles::claims(const Case &the_case, bool is_study) {
  return patterns_where(
      [&](const Kind &kind) { return is_study ? kind.in_study : kind.in_run != nullptr && kind.in_run(the_case); });
}

std::vector<std::string> ResultFiles::all_claims(bool is_study) {
  return patterns_where([&](const Kind &kind) { return is_study ? kind.in_study : kind.in_run != nullptr; });
}

bool ResultFiles::matches(const std::string &name, const std::vector<std::string> &patterns) {
  const std::string whole = name.substr(0, name.size() - (name.ends_with(".part") ? 5 : 0));
  return std::any_of(patterns.begin(), patterns.end(), [&](const std::string &pattern) {
    return pattern.find_first_of("[*") == std::string::npos ? pattern == whole
                                                            : fnmatch(pattern.c_str(), whole.c_str(), 0) == 0;
  });
}

std::vector<std::string> ResultFiles::names() const {
  std::vector<std::string> all;
  std::error_code ignored;
  for (const fs::directory_entry &entry : fs::directory_iterator(directory, ignored))
    all.push_back(entry.path().filename());
  std::sort(all.begin(), all.end());
  return all;
}

bool ResultFiles::is_ours(const std::string &name) const {
  const Path path = directory / name;
  std::error_code ignored;
  return matches(name, recorded) && fs::is_regular_file(fs::symlink_status(path, ignored)) &&
         (name.ends_with(".prm") && fs::file_size(path) > 0 ? holds_written_parameters(path) : starts_as_ours(path));
}

void ResultFiles::write_record(const std::vector<std::string> &patterns) const {
  std::string text = "# The files here that shoal wrote, and may replace.\n";
  for (const std::string &name : names())
    if (is_ours(name)) text += name + "\n";
  for (const std::string &pattern : patterns) text += pattern + "\n";
  // A folder that came with a case may have a link of that name.
  fs::remove(directory / (std::string(record_name) + ".part"));
  write_file(directory / record_name, text);
}

} // namespace shoal
