#include <shoal/base/mpi.h>
#include <shoal/output/checkpoint_file.h>

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/serialization/map.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>
#include <fmt/format.h>
#include <zlib.h>

#include <sstream>

namespace shoal {

template <typename Archive> void serialize(Archive &archive, Block &block, unsigned /*version*/) {
  archive &block.width &block.values;
}
template <typename Archive> void serialize(Archive &archive, SavedState &state, unsigned /*version*/) {
  archive &state.nodes &state.cells &state.details &state.scalars;
}
template <typename Archive> void serialize(Archive &archive, CheckpointFile::Piece &piece, unsigned /*version*/) {
  archive &piece.node_keys &piece.cell_keys &piece.owned_nodes &piece.owned_cells &piece.parts;
}
template <typename Archive> void serialize(Archive &archive, CheckpointFile::Place &place, unsigned /*version*/) {
  archive &place.rank &place.bytes;
}

namespace {

const std::string signature = "shoal checkpoint ";
std::string first_line(int version) { return fmt::format("{}{:04}\n", signature, version); }

struct Head {
  Checkpoint::Identity identity;
  int ranks = 0;
  template <typename Archive> void serialize(Archive &archive, unsigned /*version*/) { archive &identity &ranks; }
};

/// What precedes each archive.
struct Frame {
  std::uint64_t size, checksum;
};

std::uint64_t checksum(const std::string &bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size());
}

template <typename T> std::string archived(const T &content) {
  std::ostringstream stream;
  boost::archive::binary_oarchive(stream) << content;
  return std::move(stream).str();
}

template <typename T> T restored(std::string bytes) {
  std::istringstream stream(std::move(bytes));
  T content;
  boost::archive::binary_iarchive(stream) >> content;
  return content;
}

template <typename T> std::string record(const T &content) {
  const std::string bytes = archived(content);
  const Frame frame{bytes.size(), checksum(bytes)};
  return std::string(reinterpret_cast<const char *>(&frame), sizeof frame) + bytes;
}

Frame frame_at(const SharedInput &input, std::uint64_t offset) {
  const std::string bytes = input.read(offset, sizeof(Frame));
  if (bytes.size() < sizeof(Frame)) throw CheckpointFile::Damaged("it is cut short");
  Frame frame{};
  std::memcpy(&frame, bytes.data(), sizeof frame);
  return frame;
}

/// The text of the lowest rank that has one. Collective.
std::string first_text(const std::string &text) {
  const bool is_first = mpi::min(text.empty() ? infinity : mpi::rank()) == mpi::rank();
  const std::vector<char> all =
      mpi::joined(mpi::all_gather(std::vector(text.begin(), is_first ? text.end() : text.begin())));
  return {all.begin(), all.end()};
}

} // namespace

void CheckpointFile::write(const Path &path, const Checkpoint::Identity &identity, Index n_pieces,
                           const std::function<Piece(Index)> &piece) {
  std::vector<std::string> records;
  std::vector<Place> places;
  for (Index p = 0; p < n_pieces; ++p) places.push_back({mpi::rank(), records.emplace_back(record(piece(p))).size()});
  places = mpi::gather(places);
  if (mpi::is_root())
    records.insert(records.begin(),
                   first_line(Checkpoint::format_version) + record(Head{identity, mpi::size()}) + record(places));
  write_together(path, records);
}

std::string CheckpointFile::damage(const Path &path) {
  std::string fault;
  try {
    const CheckpointFile file(path);
    for (const Place &place : file.share()) file.checked_bytes(place.offset);
  } catch (const Damaged &error) {
    fault = error.what();
  }
  return first_text(fault);
}

CheckpointFile::CheckpointFile(const Path &path) : input(path) {
  if (!input.is_open()) throw Damaged("it is missing");
  std::uint64_t offset = first_line(1).size();
  const std::string line = input.read(0, offset);
  if (!line.starts_with(signature)) throw Damaged("it does not start as a checkpoint does");
  const bool lists_places = line == first_line(Checkpoint::format_version);
  if (!lists_places && line != first_line(1))
    throw Damaged(fmt::format("its format is not version 1 or {}, so it may be from a later release",
                              Checkpoint::format_version));
  const auto next_archive = [&] {
    std::string bytes = checked_bytes(offset);
    offset += sizeof(Frame) + bytes.size();
    return bytes;
  };
  const auto head = restored<Head>(next_archive());
  identity = head.identity;
  ranks = head.ranks;
  if (lists_places) places = restored<std::vector<Place>>(next_archive());
  // Version 1 has one piece for each rank.
  for (int rank = 0; rank < ranks && !lists_places; ++rank) places.push_back({rank, 0});
  for (Place &place : places) {
    if (!lists_places) place.bytes = sizeof(Frame) + frame_at(input, offset).size;
    place.offset = std::exchange(offset, offset + place.bytes);
  }
}

std::string CheckpointFile::checked_bytes(std::uint64_t offset) const {
  const Frame frame = frame_at(input, offset);
  // A damaged size must not make a rank read the rest of the file.
  if (frame.size > 0 && input.read(offset + sizeof frame + frame.size - 1, 1).empty()) throw Damaged("it is cut short");
  std::string bytes = input.read(offset + sizeof frame, frame.size);
  if (bytes.empty() || checksum(bytes) != frame.checksum) throw Damaged("its checksum is wrong");
  return bytes;
}

CheckpointFile::Piece CheckpointFile::read(const Place &place) const {
  return restored<Piece>(checked_bytes(place.offset));
}

std::span<const CheckpointFile::Place> CheckpointFile::share() const {
  const auto start = [&](int rank) { return places.data() + places.size() * rank / mpi::size(); };
  return {start(mpi::rank()), start(mpi::rank() + 1)};
}

SavedParts broadcast(const SavedParts &parts, int from) {
  return restored<SavedParts>(first_text(mpi::rank() == from ? archived(parts) : ""));
}

} // namespace shoal
