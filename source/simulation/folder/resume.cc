#include "simulation/folder/resume.h"
#include "base/parallel/key_directory.h"
#include "checkpoint/fingerprints.h"
#include "checkpoint/upgrade.h"
#include "input/netcdf/netcdf_layout.h"
#include <shoal/base/text.h>
#include <shoal/output/result_file.h>

#include <fmt/core.h>
#include <fstream>

namespace shoal {
namespace {

Path parameters_in(const Path &directory) {
  const Path beside = directory / "parameters.in-force.prm";
  return std::filesystem::exists(beside) ? beside : directory / "parameters.prm";
}

/// Under the name of a file that grows, an observer saves its size, or for netCDF its number of records.
void require_whole_files(const Case &the_case, const SavedParts &parts) {
  std::vector<std::array<std::string, 2>> files;
  if (the_case.steady_tolerance) files.push_back({"steadiness", "history.csv"});
  for (const ResultFile &file : registered_result_files())
    if (file.is_written(*the_case.observer_kinds.at(file.kind)))
      for (const std::string &name : split(file.patterns, ' ')) files.push_back({file.kind, name});
  for (const auto &[part, name] : files) {
    if (!parts.contains(part) || !parts.at(part).names.contains(name) || parts.at(part).list(name).size() != 1)
      continue;
    const Path path = the_case.output.directory / name;
    double needed = parts.at(part).number(name);
    if (needed == 0) continue;
    if (path.extension() == ".nc") {
      const auto layout = ClassicLayout::of(path);
      needed = layout && layout->n_records >= needed ? layout->size_with(needed) : infinity;
    }
    if (std::error_code error; static_cast<double>(std::filesystem::file_size(path, error)) < needed || error)
      throw InputError({path.string()},
                       "this file is missing or cut short: it is shorter than it was at the checkpoint. "
                       "Restore it, or start a new run.");
  }
}

} // namespace

Forest stored_forest(const Mesh &mesh, const Checkpoint &checkpoint) {
  const std::vector<Key> share = checkpoint.share_of_cell_keys();
  const double total = mpi::sum(static_cast<double>(share.size()));
  const KeyDirectory stored(share);
  for (Forest forest(mesh); forest.total_leaves() <= total;) {
    std::vector<double> nothing;
    forest.partition(nothing, 0);
    std::vector<Key> keys;
    std::vector<int> levels;
    for (const Forest::Leaf &leaf : forest.leaves) {
      keys.push_back(forest.element(leaf).key);
      levels.push_back(leaf.level + 1);
    }
    const std::vector<KeyDirectory::Match> matches = stored.find(keys);
    if (!mpi::any(matches.size() < keys.size())) return forest;
    for (const KeyDirectory::Match &match : matches) --levels[match.sought];
    forest.adapt(levels);
  }
  throw InputError(mesh.settings.section.where(),
                   "the stored cells are not those of this mesh. Change it back, or run without --resume.");
}

Checkpoint open_checkpoint(const Case &the_case) {
  Checkpoint checkpoint = the_case.checkpoint ? *the_case.checkpoint : Checkpoint(the_case.output.directory);
  Checkpoint::Identity identity = the_case.identity();
  if (earlier_formats::include(checkpoint)) identity["mesh"] = earlier_formats::mesh_checksum(*the_case.mesh);
  // Another run's results and tracers need not be this one's.
  const bool is_origin = the_case.is_origin(checkpoint);
  std::erase_if(identity, [&](const auto &entry) {
    return is_origin && std::ranges::count(std::array<std::string_view, 5>{"scheme", "mesh", "mesh's adaptivity",
                                                                           "start date", "use of ridges"},
                                           entry.first) == 0;
  });
  try {
    checkpoint.require(identity, is_origin ? "--start-from" : "--resume");
  } catch (const InputError &error) {
    if (!earlier_formats::include(checkpoint) || the_case.mesh_settings.generated->maker.empty()) throw;
    throw InputError({}, std::string(error.what()) +
                             " If the mesh differs because the checkpoint comes from another "
                             "system, first resume it there with this release, which stores Gmsh's mesh in it.");
  }
  return checkpoint;
}

void require_resumable(const Model &model, const Checkpoint &checkpoint, const SavedParts &parts) {
  const Problem &problem = model.the_case.problem;
  if (earlier_formats::include(checkpoint)) earlier_formats::require_same_bed(checkpoint, *model.grid, problem);
  else
    checkpoint.require({{"bed", bed_fingerprint(*model.grid, problem)}},
                       model.the_case.is_origin(checkpoint) ? "--start-from" : "--resume");
  if (model.the_case.is_origin(checkpoint) && checkpoint.records("change of the bed") &&
      !checkpoint.has({"change of the bed", bed_change_fingerprint(*model.grid, problem, model.time)}))
    problem.top.subsection("Checkpoint")
        .fail("Start from",
              fmt::format(
                  "has a bed that had moved otherwise by its time, {0:g} s, than this case's has. Keep that run's "
                  "'Bed/Change' and faults, and let a new earthquake begin after {0:g} s, by 'Bed/Earthquake/Time'.",
                  model.time));
  require_whole_files(model.the_case, parts);
}

bool is_finished_without_checkpoint(const Path &directory) {
  return !Checkpoint::exists(directory) &&
         replaced(read_file(directory / "summary.json"), " ", "").find("\"status\":\"finished\"") != std::string::npos;
}

bool has_nothing_to_resume(const Case &the_case) {
  const Path &directory = the_case.output.directory;
  return is_finished_without_checkpoint(directory) &&
         read_file(parameters_in(directory)) == the_case.parameters.in_force();
}

} // namespace shoal
