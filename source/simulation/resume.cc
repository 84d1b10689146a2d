#include <shoal/base/key_directory.h>
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/base/text.h>
#include <shoal/input/netcdf_layout.h>
#include <shoal/simulation/resume.h>

#include <fmt/format.h>

#include <bit>
#include <fstream>

namespace shoal {
namespace {

std::string contents(const Path &path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

Path parameters_in(const Path &directory) {
  const Path beside = directory / "parameters.in-force.prm";
  return std::filesystem::exists(beside) ? beside : directory / "parameters.prm";
}

void require_whole_files(const Case &the_case, const SavedParts &parts) {
  const OutputSettings &output = the_case.output;
  // Under the name of a file, an observer saves its size, or for netCDF its number of records.
  struct Growing {
    bool is_on;
    const char *part, *name;
  };
  for (const auto &[is_on, part, name] : {Growing{true, "gauges", "gauges.csv"},
                                          {true, "cross sections", "sections.csv"},
                                          {the_case.steady_tolerance.has_value(), "steadiness", "history.csv"},
                                          {output.report, "report", "report.frames"},
                                          {output.adcirc, "adcirc", "fort.63"},
                                          {output.adcirc, "adcirc", "fort.64"},
                                          {!output.adcirc_stations.empty(), "adcirc stations", "fort.61"},
                                          {output.netcdf, "netcdf", "solution.nc"},
                                          {the_case.transport.writes_fluxes, "edge fluxes", "fluxes.nc"}}) {
    if (!is_on || !parts.contains(part) || parts.at(part).number(name) == 0) continue;
    const Path path = output.directory / name;
    double needed = parts.at(part).number(name);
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

Checkpoint::Identity bed_identity(const Model &model) {
  const Grid &grid = *model.grid;
  const std::optional<Field> &bed = model.the_case.problem.bed;
  // A sum of 24-bit hashes is exact, and so the same on any number of ranks. A mesh file's bed is in the mesh's
  // checksum.
  double sum = 0;
  const auto add = [&](Key key, Vec2 point) {
    try {
      // To a micrometre, since a formula's last bits differ between processors.
      if (const double height = std::round(1e6 * (*bed)(point)); std::isfinite(height))
        sum += static_cast<double>(scramble(key + std::bit_cast<Key>(height + 0.)) >> 40U);
    } catch (const InputError &) {
      // A scheme needs the bed at its nodes or in its cells, and the data may have a gap at the others.
    }
  };
  for (Index node = 0; bed && node < grid.n_owned_nodes; ++node) add(grid.node_keys[node], grid.points[node]);
  for (Index cell = 0; bed && cell < grid.n_owned_cells; ++cell) add(grid.cell_keys[cell], grid.centres[cell]);
  return {{"bed", bed ? fmt::format("checksum {:x}", static_cast<Key>(mpi::sum(sum))) : "the mesh file's"}};
}

void require_resumable(const Model &model, const Checkpoint &checkpoint, const SavedParts &parts) {
  if (checkpoint.records("bed")) checkpoint.require(bed_identity(model));
  else log::warn("a checkpoint of format 1 records no bed, date or gauges, so make sure that they are unchanged.");
  require_whole_files(model.the_case, parts);
}

bool is_finished_without_checkpoint(const Path &directory) {
  return !Checkpoint::exists(directory) &&
         replaced(contents(directory / "summary.json"), " ", "").find("\"status\":\"finished\"") != std::string::npos;
}

bool has_nothing_to_resume(const Case &the_case) {
  const Path &directory = the_case.output.directory;
  return is_finished_without_checkpoint(directory) &&
         contents(parameters_in(directory)) == the_case.parameters.in_force();
}

} // namespace shoal
