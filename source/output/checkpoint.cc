#include <shoal/base/errors.h>
#include <shoal/base/key_map.h>
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/output/checkpoint.h>

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/serialization/map.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>
#include <fmt/format.h>
#include <zlib.h>

#include <fstream>
#include <sstream>

namespace shoal {

template <typename Archive> void serialize(Archive &archive, Block &block, unsigned /*version*/) {
  archive &block.width &block.values;
}
template <typename Archive> void serialize(Archive &archive, SavedState &state, unsigned /*version*/) {
  archive &state.nodes &state.cells &state.details &state.scalars;
}

namespace {

constexpr const char *newest_name = "checkpoint.shoal";
constexpr const char *previous_name = "checkpoint.previous.shoal";
const std::string signature = "shoal checkpoint ";

struct Head {
  Checkpoint::Identity identity;
  int ranks = 0;
  template <typename Archive> void serialize(Archive &archive, unsigned /*version*/) { archive &identity &ranks; }
};

/// One rank's share, ghosts included.
struct Share {
  std::vector<Key> node_keys, cell_keys;
  Index owned_nodes = 0, owned_cells = 0;
  SavedParts parts;
  template <typename Archive> void serialize(Archive &archive, unsigned /*version*/) {
    archive &node_keys &cell_keys &owned_nodes &owned_cells &parts;
  }
};

std::uint64_t checksum(const std::string &bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size());
}

/// Its size, its checksum, and its archive.
template <typename T> std::vector<char> record(const T &content) {
  std::ostringstream stream;
  boost::archive::binary_oarchive(stream) << content;
  const std::string bytes = std::move(stream).str();
  const std::array<std::uint64_t, 2> frame{bytes.size(), checksum(bytes)};
  std::vector<char> result(sizeof frame + bytes.size());
  std::memcpy(result.data(), frame.data(), sizeof frame);
  std::memcpy(result.data() + sizeof frame, bytes.data(), bytes.size());
  return result;
}

class Damaged : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

class Reader {
public:
  explicit Reader(const Path &path) : file(path, std::ios::binary) {
    if (!file) throw Damaged("it is missing");
    size = std::filesystem::file_size(path);
    std::string line(signature.size() + 5, '\0');
    file.read(line.data(), static_cast<std::streamsize>(line.size()));
    if (!line.starts_with(signature)) throw Damaged("it does not start as a checkpoint does");
    if (line != first_line())
      throw Damaged(
          fmt::format("its format is not version {}, so it may be from a later release", Checkpoint::format_version));
    head = next<Head>();
  }

  static std::string first_line() { return fmt::format("{}{:04}\n", signature, Checkpoint::format_version); }

  template <typename T> T next() {
    std::istringstream stream(next_bytes());
    T content;
    boost::archive::binary_iarchive(stream) >> content;
    return content;
  }

  std::string next_bytes() {
    std::array<std::uint64_t, 2> frame{};
    file.read(reinterpret_cast<char *>(frame.data()), sizeof frame);
    std::string bytes(std::min(frame[0], size), '\0');
    if (!file.read(bytes.data(), static_cast<std::streamsize>(bytes.size()))) throw Damaged("it is cut short");
    if (bytes.empty() || checksum(bytes) != frame[1]) throw Damaged("its checksum is wrong");
    return bytes;
  }

  Head head;

private:
  std::ifstream file;
  std::uint64_t size = 0;
};

/// Why the file cannot be used; empty if it can.
std::string damage(const Path &path) {
  try {
    Reader reader(path);
    for (int rank = 0; rank < reader.head.ranks; ++rank) reader.next_bytes();
    return "";
  } catch (const Damaged &error) {
    return error.what();
  }
}

void copy_rows(const Block &from, const std::vector<Key> &keys, Index count, const KeyMap &rows, Index n_rows,
               Block &to) {
  if (to.width != from.width) to = Block(n_rows, from.width);
  for (Index i = 0; i < count && from.width > 0; ++i)
    if (const Index row = rows.find(keys[i]); row != no_index) std::copy_n(from[i], from.width, to[row]);
}

} // namespace

void Checkpoint::write(const Path &directory, const Identity &identity, const Grid &grid, const SavedParts &parts) {
  const Path fresh = directory / "checkpoint.new";
  std::optional<OutputFile> file;
  const auto add = [&](const std::vector<char> &bytes) { file->write({bytes.data(), bytes.size()}); };
  if (mpi::is_root()) {
    file.emplace(fresh).write(Reader::first_line());
    add(record(Head{identity, mpi::size()}));
  }
  mpi::in_turn(record(Share{grid.node_keys, grid.cell_keys, grid.n_owned_nodes, grid.n_owned_cells, parts}), add);
  if (!file) return;
  file->sync();
  file->close();
  if (std::filesystem::exists(directory / newest_name))
    std::filesystem::rename(directory / newest_name, directory / previous_name);
  std::filesystem::rename(fresh, directory / newest_name);
}

bool Checkpoint::exists(const Path &directory) {
  return std::filesystem::exists(directory / newest_name) || std::filesystem::exists(directory / previous_name);
}

Checkpoint::Checkpoint(const Path &directory, const Identity &identity) : path(directory / newest_name) {
  if (const std::string fault = damage(path); !fault.empty()) {
    const std::string newest = path.string();
    path = directory / previous_name;
    if (const std::string other = damage(path); !other.empty())
      throw InputError({newest}, "this checkpoint is damaged: " + fault + ". The previous one cannot be used either: " +
                                     other + ". Restore one, or start a new run.");
    log::warn(newest + " is damaged: " + fault + ". Going on from the previous checkpoint.");
  }
  stored = Reader(path).head.identity;
  require(identity);
}

void Checkpoint::set_damaged_aside() const {
  mpi::barrier();
  std::error_code ignored;
  if (mpi::is_root() && path.filename() == previous_name)
    std::filesystem::rename(path.parent_path() / newest_name, path.parent_path() / "checkpoint.damaged", ignored);
}

void Checkpoint::require(const Identity &identity) const {
  for (const auto &[name, value] : stored)
    if (const auto now = identity.find(name); now != identity.end() && now->second != value)
      throw InputError({path.string()}, fmt::format("the {} has changed: the checkpoint has '{}', and the case '{}'. "
                                                    "Change it back, or run without --resume.",
                                                    name, value, now->second));
}

std::vector<Key> Checkpoint::cell_keys() const {
  Reader reader(path);
  std::vector<Key> keys;
  for (int rank = 0; rank < reader.head.ranks; ++rank) {
    const auto share = reader.next<Share>();
    keys.insert(keys.end(), share.cell_keys.begin(), share.cell_keys.begin() + share.owned_cells);
  }
  return keys;
}

SavedParts Checkpoint::parts(const Grid &grid) const {
  Reader reader(path);
  const KeyMap nodes(grid.node_keys);
  const KeyMap cells(grid.cell_keys);
  SavedParts result;
  for (int rank = 0; rank < reader.head.ranks; ++rank) {
    auto share = reader.next<Share>();
    if (share.cell_keys == grid.cell_keys && share.node_keys == grid.node_keys && reader.head.ranks == mpi::size() &&
        rank == mpi::rank())
      return std::move(share.parts);
    for (const auto &[name, part] : share.parts) {
      SavedState &state = result[name];
      state.scalars = part.scalars;
      copy_rows(part.nodes, share.node_keys, share.owned_nodes, nodes, grid.n_nodes(), state.nodes);
      copy_rows(part.cells, share.cell_keys, share.owned_cells, cells, grid.n_cells(), state.cells);
      copy_rows(part.details, share.cell_keys, share.owned_cells, cells, grid.n_cells(), state.details);
    }
  }
  return result;
}

} // namespace shoal
