#include "checkpoint/file.h"
#include "checkpoint/upgrade.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <zlib.h>

namespace shoal {
namespace {

using nlohmann::json;
using Head = CheckpointFile::Head;
using Piece = CheckpointFile::Piece;

static_assert(std::endian::native == std::endian::little, "Checkpoints hold their arrays as they lie in memory.");

const std::string signature = "shoal checkpoint ";
std::string first_line(int version) { return fmt::format("{}{:04}\n", signature, version); }

/// A byte string, with the tag that RFC 8746 gives to an array of its type.
template <typename List> json packed(const List &list) {
  using T = typename List::value_type;
  constexpr std::uint8_t tag = std::is_same_v<T, double> ? 86 : std::is_same_v<T, Key> ? 71 : 64;
  const auto *bytes = reinterpret_cast<const std::uint8_t *>(list.data());
  return json::binary(std::vector(bytes, bytes + list.size() * sizeof(T)), tag);
}

template <typename List> void unpack(const json &item, List &list) {
  const json::binary_t &bytes = item.get_binary();
  list.resize(bytes.size() / sizeof list[0]);
  std::copy_n(bytes.data(), list.size() * sizeof list[0], reinterpret_cast<std::uint8_t *>(list.data()));
}

constexpr std::array<std::pair<const char *, Block SavedState::*>, 3> blocks{
    {{"nodes", &SavedState::nodes}, {"cells", &SavedState::cells}, {"details", &SavedState::details}}};

json item_of(const SavedParts &parts) {
  json all = json::object();
  for (const auto &[name, part] : parts) {
    json &own = all[name] = {{"version", part.version}, {"scalars", packed(part.scalars)}, {"names", json::object()}};
    for (const auto &[number, range] : part.names) own["names"][number] = {range.begin, range.end};
    for (const auto &[key, block] : blocks) {
      own[key]["width"] = (part.*block).width;
      own[key]["values"] = packed((part.*block).values);
    }
  }
  return all;
}

SavedParts parts_from(const json &all) {
  SavedParts parts;
  for (const auto &[name, own] : all.items()) {
    SavedState &part = parts[name];
    part.version = own.at("version");
    unpack(own.at("scalars"), part.scalars);
    for (const auto &[number, range] : own.at("names").items()) part.names[number] = {range.at(0), range.at(1)};
    for (const auto &[key, block] : blocks) {
      (part.*block).width = own.at(key).at("width");
      unpack(own.at(key).at("values"), (part.*block).values);
    }
  }
  return parts;
}

json item_of(const Piece &piece) {
  return {{"node_keys", packed(piece.node_keys)},
          {"cell_keys", packed(piece.cell_keys)},
          {"owned_nodes", piece.owned_nodes},
          {"owned_cells", piece.owned_cells},
          {"parts", item_of(piece.parts)}};
}

Piece piece_from(const json &item) {
  Piece piece{{}, {}, item.at("owned_nodes"), item.at("owned_cells"), parts_from(item.at("parts"))};
  unpack(item.at("node_keys"), piece.node_keys);
  unpack(item.at("cell_keys"), piece.cell_keys);
  return piece;
}

json item_of(const Head &head) {
  const auto &[maker, recipe, file] = head.generated;
  return {{"identity", head.identity},
          {"ranks", head.ranks},
          {"generated_mesh", {{"maker", maker}, {"recipe", recipe}, {"file", packed(file)}}}};
}

Head head_from(const json &item) {
  const json &mesh = item.at("generated_mesh");
  Head head{item.at("identity"), item.at("ranks"), {mesh.at("maker"), mesh.at("recipe"), {}}};
  unpack(mesh.at("file"), head.generated.file);
  return head;
}

std::string encoded(const json &item) {
  std::string bytes;
  json::to_cbor(item, bytes);
  return bytes;
}

json decoded(const std::string &bytes) { return json::from_cbor(bytes, true, true, json::cbor_tag_handler_t::ignore); }

/// What precedes the content of each record.
struct Frame {
  std::uint64_t size, checksum;
};

std::uint64_t checksum(const std::string &bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size());
}

std::string record(const json &item) {
  const std::string bytes = encoded(item);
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

void CheckpointFile::write(const Path &path, const Head &head, Index n_pieces,
                           const std::function<Piece(Index)> &piece) {
  std::vector<std::string> records;
  std::vector<Place> places;
  for (Index p = 0; p < n_pieces; ++p)
    places.push_back({mpi::rank(), records.emplace_back(record(item_of(piece(p)))).size()});
  json table = json::array();
  for (const Place &place : mpi::gather(places)) table.push_back({place.rank, place.bytes});
  if (mpi::is_root())
    records.insert(records.begin(), first_line(Checkpoint::format_version) + record(item_of(head)) + record(table));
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
  for (int known = 1; known <= Checkpoint::format_version; ++known) format = line == first_line(known) ? known : format;
  if (format == 0)
    throw Damaged(
        fmt::format("its format is none of 1 to {}, so it may be from a later release", Checkpoint::format_version));
  const auto next_record = [&] {
    std::string bytes = checked_bytes(offset);
    offset += sizeof(Frame) + bytes.size();
    return bytes;
  };
  if (format > earlier_formats::last_format) {
    head = head_from(decoded(next_record()));
    for (const json &row : decoded(next_record())) places.push_back({row.at(0), row.at(1)});
  } else {
    const auto size_of_record = [&](std::uint64_t skipped) {
      return sizeof(Frame) + frame_at(input, offset + skipped).size;
    };
    std::tie(head, places) = earlier_formats::read_head(format, next_record, size_of_record);
  }
  for (Place &place : places) place.offset = std::exchange(offset, offset + place.bytes);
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
  std::string bytes = checked_bytes(place.offset);
  return format > earlier_formats::last_format ? piece_from(decoded(bytes))
                                               : earlier_formats::read_piece(std::move(bytes));
}

std::span<const CheckpointFile::Place> CheckpointFile::share() const {
  const auto start = [&](int rank) { return places.data() + places.size() * rank / mpi::size(); };
  return {start(mpi::rank()), start(mpi::rank() + 1)};
}

SavedParts broadcast(const SavedParts &parts, int from) {
  return parts_from(decoded(first_text(mpi::rank() == from ? encoded(item_of(parts)) : "")));
}

} // namespace shoal
