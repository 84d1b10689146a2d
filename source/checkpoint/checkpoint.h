/// Saving a run, and resuming it.
#pragma once

#include "mesh/generators/generated_mesh.h"
#include <shoal/base/files.h>
#include <shoal/discretization/saved_state.h>
#include <shoal/mesh/grid.h>

namespace shoal {

/// A run's saved parts in one file, by the keys of their nodes and cells, so that any number of ranks can read it.
/// doc/formats.md describes the file.
class Checkpoint {
public:
  /// What a run must share with the one that it resumes, by name.
  using Identity = std::map<std::string, std::string>;
  /// Of the files that write() makes.
  static constexpr int format_version = 3;

  /// Collective. The checkpoint before stays, as the previous one.
  static void write(const Path &directory, const Identity &identity, const GeneratedMesh &generated, const Grid &grid,
                    const SavedParts &parts);
  /// True if the folder has one, whole or not.
  static bool exists(const Path &directory);

  /// Opens the newest whole checkpoint in the folder. It is an InputError if there is none. Collective.
  explicit Checkpoint(const Path &directory);
  /// Fails unless it agrees with the stored identity in all that both name. The message names the option that asked for
  /// it.
  void require(const Identity &identity, const std::string &option = "--resume") const;
  /// True if it has that entry of an identity.
  bool has(const Identity::value_type &entry) const;
  /// The clock's reading when it was written [s].
  double time() const;
  /// The one that was opened.
  const Path &file() const { return path; }
  /// True if the stored identity has that name.
  bool records(const std::string &name) const { return stored.contains(name); }
  /// The name of the scheme that wrote it.
  std::string scheme() const;
  /// True if that scheme used the terrain within its cells.
  bool has_subgrid() const { return stored.at("scheme").ends_with("subgrid)"); }
  /// Before the next is written: a damaged newest checkpoint must not take the place of the good one. Collective.
  void set_damaged_aside() const;
  /// Of all ranks' cells.
  std::vector<Key> cell_keys() const;
  /// An even share of them, which need not be this rank's cells.
  std::vector<Key> share_of_cell_keys() const;
  /// The saved parts, for the nodes and cells of this grid. They are as they were written: see upgrade(). Collective.
  SavedParts parts(const Grid &grid) const;

  /// Of the file that was opened.
  int format = 0;
  /// What Gmsh made for the run. It is empty if there is no such mesh.
  GeneratedMesh generated;

private:
  Path path;
  Identity stored;
};

} // namespace shoal
