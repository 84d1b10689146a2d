#include <shoal/base/errors.h>
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/output/checkpoint.h>
#include <shoal/simulation/output_folder.h>

#include <unistd.h>

namespace shoal {
namespace {

bool is_result(const std::string &name) {
  const std::string extension = Path(name).extension();
  if (extension == ".vtu" || extension == ".pvtu")
    return name.starts_with("solution-") || name.starts_with("maxima.") || name.starts_with("last_good.");
  for (const char *own :
       {"solution.pvd", "solution.nc", "fluxes.nc", "gauges.csv", "sections.csv", "final.csv", "maxima.csv",
        "harmonics.csv", "gauge_harmonics.csv", "boundary_flux.csv", "history.csv", "summary.json", "report.html",
        "report.frames", "checkpoint.shoal", "checkpoint.previous.shoal"})
    if (name == own) return true;
  return false;
}

} // namespace

void require_output_folder(const Path &directory) {
  std::error_code error;
  std::filesystem::create_directories(directory, error);
  if (!std::filesystem::is_directory(directory, error) || access(directory.c_str(), W_OK) != 0)
    throw InputError({directory.string()}, "cannot write to this folder. Choose another with --output.");
}

void clear_output_folder(const Path &directory) {
  namespace fs = std::filesystem;
  require_output_folder(directory);
  mpi::barrier();
  if (mpi::is_root()) {
    Path keep;
    for (int number = 1; Checkpoint::exists(directory) && (keep.empty() || fs::exists(keep)); ++number)
      keep = directory / ("earlier-run-" + std::to_string(number));
    if (!keep.empty()) {
      fs::create_directory(keep);
      log::warn(directory.string() + " held a run with a checkpoint, which is now in " + keep.string() +
                ". To go on with a run, use --resume.");
      for (const char *name : {"parameters.prm", "fort.63", "fort.64"})
        if (fs::exists(directory / name)) fs::copy_file(directory / name, keep / name);
    }
    for (const fs::directory_entry &entry :
         std::vector(fs::begin(fs::directory_iterator(directory)), fs::directory_iterator())) {
      if (!entry.is_regular_file() || !is_result(entry.path().filename())) continue;
      if (keep.empty()) fs::remove(entry);
      else fs::rename(entry, keep / entry.path().filename());
    }
  }
  mpi::barrier();
}

} // namespace shoal
