#pragma once

#include "input/field/file_notes.h"
#include "input/netcdf/atlas_file.h"

namespace shoal {

/// Where an atlas has the ocean tide of one constituent.
struct AtlasEntry {
  /// As named_constituent() spells it.
  std::string name;
  std::shared_ptr<const AtlasFile> file;
  /// Among the file's constituents.
  std::size_t place;
};

/// Finds the `picked` constituents, or all if none are, in a file or in a folder and those within it. Currents, grids
/// and load tides are passed over. A constituent that is missing, unknown or there twice is an InputError.
std::vector<AtlasEntry> atlas_contents(const NamedFile &atlas, const std::vector<std::string> &picked,
                                       const Location &cited);

} // namespace shoal
