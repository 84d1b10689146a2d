#pragma once

#include "base/parallel/shared_file.h"
#include "checkpoint/checkpoint.h"

#include <functional>

namespace shoal {

/// The records of a checkpoint of any version, as doc/formats.md describes them.
class CheckpointFile {
public:
  struct Head {
    Checkpoint::Identity identity;
    /// That wrote the file.
    int ranks = 0;
    GeneratedMesh generated = {};
  };
  /// A stretch of one rank's nodes and cells, ghosts included, with their rows of each part.
  struct Piece {
    std::vector<Key> node_keys, cell_keys;
    /// These come first.
    Index owned_nodes = 0, owned_cells = 0;
    /// Only a rank's last piece has the scalars.
    SavedParts parts;
  };
  struct Place {
    /// That wrote the piece.
    int rank;
    /// Of its record.
    std::uint64_t bytes;
    std::uint64_t offset = 0;
  };
  /// Says what is wrong with the file.
  class Damaged : public std::runtime_error {
  public:
    using std::runtime_error::runtime_error;
  };

  /// Each rank gives its own pieces. Collective.
  static void write(const Path &path, const Head &head, Index n_pieces, const std::function<Piece(Index)> &piece);
  /// Why the file cannot be used; empty if it can. Each rank checks its share. Collective.
  static std::string damage(const Path &path);

  /// Reads only the head.
  explicit CheckpointFile(const Path &path);
  Piece read(const Place &place) const;
  /// This rank's even share of the places. The last rank has the last.
  std::span<const Place> share() const;

  int format = 0;
  Head head;
  std::vector<Place> places;

private:
  /// The content of the record at this offset.
  std::string checked_bytes(std::uint64_t offset) const;

  SharedInput input;
};

/// Rank `from`'s parts, on every rank. Collective.
SavedParts broadcast(const SavedParts &parts, int from);

} // namespace shoal
