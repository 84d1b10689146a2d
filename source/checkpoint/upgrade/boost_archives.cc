// Formats 1 and 2 hold Boost's binary archives. Any later Boost reads them, but an earlier one does not.

#include "checkpoint/upgrade.h"

#include <boost/archive/binary_iarchive.hpp>
#include <boost/serialization/map.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

#include <sstream>

namespace shoal {

template <typename Archive> void serialize(Archive &archive, Block &block, unsigned /*version*/) {
  archive >> block.width >> block.values;
}
template <typename Archive> void serialize(Archive &archive, SavedState &state, unsigned /*version*/) {
  archive >> state.nodes >> state.cells >> state.details >> state.scalars;
  state.version = unversioned;
}
template <typename Archive> void serialize(Archive &archive, CheckpointFile::Piece &piece, unsigned /*version*/) {
  archive >> piece.node_keys >> piece.cell_keys >> piece.owned_nodes >> piece.owned_cells >> piece.parts;
}
template <typename Archive> void serialize(Archive &archive, CheckpointFile::Place &place, unsigned /*version*/) {
  archive >> place.rank >> place.bytes;
}
template <typename Archive> void serialize(Archive &archive, CheckpointFile::Head &head, unsigned /*version*/) {
  archive >> head.identity >> head.ranks;
}

namespace earlier_formats {
namespace {

template <typename T> T restored(std::string bytes) {
  std::istringstream stream(std::move(bytes));
  T content;
  boost::archive::binary_iarchive(stream) >> content;
  return content;
}

} // namespace

std::pair<CheckpointFile::Head, std::vector<CheckpointFile::Place>>
read_head(int format, const std::function<std::string()> &next_record,
          const std::function<std::uint64_t(std::uint64_t)> &size_of_record) {
  const auto head = restored<CheckpointFile::Head>(next_record());
  if (format == 2) return {head, restored<std::vector<CheckpointFile::Place>>(next_record())};
  // Format 1 has no table of pieces, and one piece for each rank.
  std::vector<CheckpointFile::Place> places;
  std::uint64_t skipped = 0;
  for (int rank = 0; rank < head.ranks; ++rank) {
    places.push_back({rank, size_of_record(skipped)});
    skipped += places.back().bytes;
  }
  return {head, places};
}

CheckpointFile::Piece read_piece(std::string bytes) { return restored<CheckpointFile::Piece>(std::move(bytes)); }

} // namespace earlier_formats
} // namespace shoal
