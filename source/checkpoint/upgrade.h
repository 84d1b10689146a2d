#pragma once

#include "checkpoint/file.h"
#include <shoal/discretization/scheme.h>

// All that is known of earlier checkpoints. No solver or observer sees any layout but its present one.
namespace shoal {

/// The version of a part from format 1 or 2, which recorded neither versions nor the names of numbers.
constexpr int unversioned = 0;

/// An upgraded identity has this entry if gauges.csv had the weather's columns, which version 1 of its part does not
/// say.
constexpr const char *with_weather = "with the weather";

/// The run that is being resumed.
struct Resumption {
  /// For messages.
  Path checkpoint;
  std::string scheme;
  std::vector<std::string> tracers;
  const Problem &problem;
  const Grid &grid;
  /// On that grid. An upgrade may load it, so the caller loads it afterwards.
  Solver &solver;
  /// The checkpoint's identity has `with_weather`.
  bool had_weather = false;
};

/// Brings each part to the version that its owner now saves. A plugin's part keeps its numbers as they are. It is an
/// InputError if one of shoal's own parts has a later version than this release knows. Collective.
void upgrade(SavedParts &parts, const Resumption &run);

/// A stored identity, in the words that a case now uses.
Checkpoint::Identity upgraded(Checkpoint::Identity identity);

/// Converts the flow that the Galerkin solver wrote in format 1, whose numbers have been named. Collective.
void upgrade_first_galerkin_flow(SavedParts &parts, const Resumption &run);

/// The records and the checksums of formats 1 and 2.
namespace earlier_formats {

constexpr int last_format = 2;
inline bool include(const Checkpoint &checkpoint) { return checkpoint.format <= last_format; }

/// Reads the records before the first piece. size_of_record(n) is that of the one which starts n bytes after them.
std::pair<CheckpointFile::Head, std::vector<CheckpointFile::Place>>
read_head(int format, const std::function<std::string()> &next_record,
          const std::function<std::uint64_t(std::uint64_t)> &size_of_record);
CheckpointFile::Piece read_piece(std::string bytes);

/// What they record in place of mesh_fingerprint(). Collective.
std::string mesh_checksum(const Mesh &mesh);
/// Collective.
void require_same_bed(const Checkpoint &checkpoint, const Grid &grid, const Problem &problem);

} // namespace earlier_formats
} // namespace shoal
