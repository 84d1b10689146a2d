#include "simulation/folder/output_folder.h"
#include "simulation/case.h"
#include "simulation/folder/result_files.h"
#include <shoal/base/errors.h>
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <thread>

namespace shoal {
namespace {

namespace fs = std::filesystem;

const std::string parameters_name = "parameters.prm";
/// For a folder whose parameters.prm is the user's.
const std::string other_parameters_name = "parameters.in-force.prm";

std::vector<Path> inputs_of(const Case &the_case) {
  std::vector<Path> inputs = the_case.parameters.file.sources;
  inputs.insert(inputs.end(), the_case.parameters.context.files->paths.begin(),
                the_case.parameters.context.files->paths.end());
  return inputs;
}

bool is_one_of(const Path &path, const std::vector<Path> &others) {
  std::error_code ignored;
  return std::any_of(others.begin(), others.end(),
                     [&](const Path &other) { return fs::equivalent(path, other, ignored); });
}

InputError unwritable(const Path &directory) {
  return {{directory.string()}, "cannot write to this folder. Choose another with --output."};
}

void require_writable(const Path &directory) {
  std::error_code ignored;
  Path nearest = fs::absolute(directory);
  while (!fs::exists(nearest, ignored) && nearest.has_relative_path()) nearest = nearest.parent_path();
  if (!fs::is_directory(nearest, ignored) || access(nearest.c_str(), W_OK) != 0) throw unwritable(directory);
}

std::string in_use(const Path &directory) {
  return directory.string() +
         ": another run is writing to this folder. Wait for it to end, or choose another folder with --output.";
}

void clear_results(const Path &directory, bool is_study, const std::vector<Path> &inputs) {
  const ResultFiles results(directory);
  Path keep;
  if (!is_study && Checkpoint::exists(directory)) {
    keep = make_numbered_folder(directory / "earlier-run");
    log::warn(directory.string() + " held a run with a checkpoint, which is now in " + keep.string() +
              ". To go on with a run, use --resume.");
  }
  const std::vector<std::string> patterns = ResultFiles::all_claims(is_study);
  for (const std::string &name : results.names()) {
    if (!ResultFiles::matches(name, patterns) || !results.is_ours(name)) continue;
    const bool is_read = is_one_of(directory / name, inputs);
    if (is_read && !keep.empty()) fs::copy_file(directory / name, keep / name);
    else if (!keep.empty()) fs::rename(directory / name, keep / name);
    else if (!is_read) fs::remove(directory / name);
  }
}

} // namespace

OutputFolder::OutputFolder(const Case &the_case, Use use)
    : the_case(the_case), use(use), directory(the_case.output.directory),
      claims(ResultFiles::claims(the_case, use == Use::study)) {
  // A check may be made from anywhere, and need not name the folder that a run will have.
  if (use != Use::check || the_case.output.section.is_set("Directory")) require_writable(directory);
  // A check may well be made while the case runs.
  const bool is_taken = mpi::is_root() && !lock();
  if (mpi::any(is_taken) && use != Use::check) throw InputError({}, in_use(directory));
  if (is_taken) log::warn(in_use(directory));

  const ResultFiles results(directory);
  const std::vector<Path> inputs = inputs_of(the_case);
  const auto must_stay = [&](const std::string &name) {
    std::error_code ignored;
    // Nothing is lost by writing to a device or a pipe.
    return fs::exists(fs::symlink_status(directory / name, ignored)) && !fs::is_other(directory / name, ignored) &&
           (!results.is_ours(name) || is_one_of(directory / name, inputs));
  };
  std::erase(claims, must_stay(parameters_name) ? parameters_name : other_parameters_name);
  for (const std::string &name : results.names()) {
    if (!ResultFiles::matches(name, claims) || !must_stay(name)) continue;
    if (descriptor >= 0) close(descriptor);
    throw InputError(
        {(directory / name).string()},
        std::string(is_one_of(directory / name, inputs) ? "the case reads this file"
                                                        : "no earlier run wrote this file") +
            ", and a result of the same name would replace it. Rename it, or choose another folder with --output.");
  }
}

// The lock is on the folder itself, so it leaves no file behind, and ends with the process however that ends.
bool OutputFolder::lock() {
  if (descriptor >= 0) return true;
  descriptor = ::open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  // A check holds the lock for a moment. A file system that has no locks gives another error.
  for (int tries = 0; descriptor >= 0 && flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK; ++tries) {
    if (tries == 10) {
      close(std::exchange(descriptor, -1));
      return false;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return true;
}

void OutputFolder::open(bool resumes) {
  if (!mpi::is_root()) return;
  require_output_folder(directory);
  if (!lock()) throw InputError({}, in_use(directory));
  // The record comes first, since clearing removes the files by which an older folder is known.
  ResultFiles(directory).write_record({});
  if (!resumes) clear_results(directory, use == Use::study, inputs_of(the_case));
  ResultFiles(directory).write_record(claims);
  is_open = true;
  const bool is_beside = ResultFiles::matches(other_parameters_name, claims);
  write_file(directory / (is_beside ? other_parameters_name : parameters_name), the_case.parameters.in_force());
  if (is_beside)
    log::note((directory / parameters_name).string() + " is kept, so the values in force are in " +
              other_parameters_name + ".");
}

OutputFolder::~OutputFolder() {
  try {
    // From now on, a file that only matches one of the patterns is someone else's.
    if (is_open) ResultFiles(directory).write_record({});
  } catch (const std::exception &error) {
    log::warn(error.what());
  }
  if (descriptor >= 0) close(descriptor);
}

void require_output_folder(const Path &directory) {
  std::error_code error;
  fs::create_directories(directory, error);
  if (!fs::is_directory(directory, error) || access(directory.c_str(), W_OK) != 0) throw unwritable(directory);
}

Path make_numbered_folder(const Path &stem) {
  for (int number = 1;; ++number)
    if (Path folder = stem.string() + "-" + std::to_string(number);
        !fs::exists(fs::symlink_status(folder)) && fs::create_directory(folder))
      return folder;
}

} // namespace shoal
