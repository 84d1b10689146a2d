#include "base/parallel/consensus.h"
#include "base/parallel/key_directory.h"
#include "checkpoint/file.h"
#include "checkpoint/fingerprints.h"
#include "checkpoint/upgrade.h"
#include <shoal/base/errors.h>
#include <shoal/base/log.h>

#include <fmt/format.h>

namespace shoal {
namespace {

using Piece = CheckpointFile::Piece;

constexpr const char *newest_name = "checkpoint.shoal";
constexpr const char *previous_name = "checkpoint.previous.shoal";
/// Small enough that many ranks can share what a few wrote.
constexpr std::size_t rows_per_piece = 8192;
constexpr std::array blocks{&SavedState::nodes, &SavedState::cells, &SavedState::details};

/// Appends rows [first, first + count) of `from`, as far as it has them.
template <typename T>
void append_rows(std::vector<T> &to, const std::vector<T> &from, std::size_t first, std::size_t count,
                 std::size_t width = 1) {
  const auto row = [&](std::size_t i) { return from.data() + std::min(i * width, from.size()); };
  to.insert(to.end(), row(first), row(first + count));
}

/// Appends `nodes` and `cells` rows from `first` on.
void append_parts(SavedParts &to, const SavedParts &from, std::size_t first, std::size_t nodes, std::size_t cells) {
  for (const auto &[name, part] : from)
    for (const auto member : blocks) {
      Block &block = to[name].*member;
      block.width = (part.*member).width;
      append_rows(block.values, (part.*member).values, first, member == &SavedState::nodes ? nodes : cells,
                  block.width);
    }
}

/// With their names, and the versions of the parts.
void copy_scalars(SavedParts &to, const SavedParts &from) {
  for (const auto &[name, part] : from) {
    to[name].scalars = part.scalars;
    to[name].names = part.names;
    to[name].version = part.version;
  }
}

Piece joined(const CheckpointFile &file, std::span<const CheckpointFile::Place> places, bool with_ghosts) {
  Piece whole;
  for (const CheckpointFile::Place &place : places) {
    const Piece piece = file.read(place);
    const std::size_t nodes = with_ghosts ? piece.node_keys.size() : piece.owned_nodes;
    const std::size_t cells = with_ghosts ? piece.cell_keys.size() : piece.owned_cells;
    append_rows(whole.node_keys, piece.node_keys, 0, nodes);
    append_rows(whole.cell_keys, piece.cell_keys, 0, cells);
    append_parts(whole.parts, piece.parts, 0, nodes, cells);
    copy_scalars(whole.parts, piece.parts);
  }
  return whole;
}

std::vector<Key> owned_cell_keys(const CheckpointFile &file, std::span<const CheckpointFile::Place> places) {
  std::vector<Key> keys;
  for (const CheckpointFile::Place &place : places) {
    const Piece piece = file.read(place);
    append_rows(keys, piece.cell_keys, 0, piece.owned_cells);
  }
  return keys;
}

/// Brings the rows of some keys from the ranks that have read them. Calls are collective.
class RowFetcher {
public:
  RowFetcher(const std::vector<Key> &held, const std::vector<Key> &wanted) : n_rows(wanted.size()) {
    for (const KeyDirectory::Match &match : KeyDirectory(held).find(wanted)) {
      sources[match.rank].push_back(match.held);
      targets[match.rank].push_back(match.sought);
    }
  }

  Block fetch(const Block &held, unsigned width) const {
    Block result(n_rows, width);
    if (width == 0) return result;
    const auto rows_of = [&](int /*rank*/, const std::vector<Index> &rows) {
      std::vector<double> values;
      values.reserve(rows.size() * width);
      for (const Index row : rows) append_rows(values, held.values, row, 1, width);
      return values;
    };
    for (const auto &[rank, values] : mpi::ask<double>(sources, rows_of)) {
      const std::vector<Index> &rows = targets.at(rank);
      for (std::size_t i = 0; i < values.size() / width; ++i) std::copy_n(&values[i * width], width, result[rows[i]]);
    }
    return result;
  }

private:
  Index n_rows;
  mpi::ByRank<Index> sources, targets;
};

/// What this rank wrote, ghosts and all, if every rank has the grid that it had then.
std::optional<SavedParts> own_parts(const CheckpointFile &file, const Grid &grid) {
  if (file.head.ranks != mpi::size()) return std::nullopt;
  std::vector<CheckpointFile::Place> places = file.places;
  std::erase_if(places, [](const CheckpointFile::Place &place) { return place.rank != mpi::rank(); });
  Piece own = joined(file, places, true);
  if (mpi::any(own.cell_keys != grid.cell_keys || own.node_keys != grid.node_keys)) return std::nullopt;
  return std::move(own.parts);
}

} // namespace

void Checkpoint::write(const Path &directory, const Identity &identity, const GeneratedMesh &generated,
                       const Grid &grid, const SavedParts &parts) {
  const Path fresh = directory / "checkpoint.new";
  const Index n_pieces = std::max(grid.n_nodes(), grid.n_cells()) / rows_per_piece + 1;
  CheckpointFile::write(fresh, {identity, mpi::size(), generated}, n_pieces, [&](Index number) {
    const std::size_t first = number * rows_per_piece;
    const auto within = [&](std::size_t rows) { return std::clamp(rows, first, first + rows_per_piece) - first; };
    Piece piece;
    append_rows(piece.node_keys, grid.node_keys, first, rows_per_piece);
    append_rows(piece.cell_keys, grid.cell_keys, first, rows_per_piece);
    piece.owned_nodes = within(grid.n_owned_nodes);
    piece.owned_cells = within(grid.n_owned_cells);
    append_parts(piece.parts, parts, first, rows_per_piece, rows_per_piece);
    if (number + 1 == n_pieces) copy_scalars(piece.parts, parts);
    return piece;
  });
  if (!mpi::is_root()) return;
  if (std::filesystem::exists(directory / newest_name))
    std::filesystem::rename(directory / newest_name, directory / previous_name);
  std::filesystem::rename(fresh, directory / newest_name);
}

bool Checkpoint::exists(const Path &directory) {
  return std::filesystem::exists(directory / newest_name) || std::filesystem::exists(directory / previous_name);
}

Checkpoint::Checkpoint(const Path &directory) : path(directory / newest_name) {
  if (const std::string fault = CheckpointFile::damage(path); !fault.empty()) {
    const std::string newest = path.string();
    path = directory / previous_name;
    if (const std::string other = CheckpointFile::damage(path); !other.empty())
      throw InputError({newest}, "this checkpoint is damaged: " + fault + ". The previous one cannot be used either: " +
                                     other + ". Restore one, or start a new run.");
    log::warn(newest + " is damaged: " + fault + ". Going on from the previous checkpoint.");
  }
  CheckpointFile file(path);
  format = file.format;
  generated = std::move(file.head.generated);
  stored = upgraded(std::move(file.head.identity));
}

std::string Checkpoint::scheme() const {
  const std::string &described = stored.at("scheme");
  return described.substr(0, described.find(" ("));
}

void Checkpoint::set_damaged_aside() const {
  mpi::barrier();
  std::error_code ignored;
  if (mpi::is_root() && path.filename() == previous_name)
    std::filesystem::rename(path.parent_path() / newest_name, path.parent_path() / "checkpoint.damaged", ignored);
}

void Checkpoint::require(const Identity &identity, const std::string &option) const {
  for (const auto &[name, value] : stored)
    if (const auto now = identity.find(name); now != identity.end() && !agree(now->second, value))
      throw InputError({path.string()}, fmt::format("the {} has changed: the checkpoint has '{}', and the case '{}'. "
                                                    "Change it back, or run without {}.",
                                                    name, value, now->second, option));
}

bool Checkpoint::has(const Identity::value_type &entry) const {
  return records(entry.first) && agree(stored.at(entry.first), entry.second);
}

// It is the clock's first number in every format.
double Checkpoint::time() const {
  const CheckpointFile file(path);
  return file.read(file.places.back()).parts.at("clock").scalars.at(0);
}

std::vector<Key> Checkpoint::share_of_cell_keys() const {
  const CheckpointFile file(path);
  return owned_cell_keys(file, file.share());
}

std::vector<Key> Checkpoint::cell_keys() const {
  const CheckpointFile file(path);
  return owned_cell_keys(file, file.places);
}

SavedParts Checkpoint::parts(const Grid &grid) const {
  const CheckpointFile file(path);
  if (std::optional<SavedParts> own = own_parts(file, grid)) return std::move(*own);
  Piece held = joined(file, file.share(), false);
  // The last piece tells every rank the names, widths and scalars.
  SavedParts result;
  append_parts(result, held.parts, 0, 0, 0);
  copy_scalars(result, held.parts);
  result = broadcast(result, mpi::size() - 1);
  const RowFetcher nodes(held.node_keys, grid.node_keys);
  const RowFetcher cells(held.cell_keys, grid.cell_keys);
  for (auto &[name, part] : result)
    for (const auto member : blocks)
      part.*member = (member == &SavedState::nodes ? nodes : cells)
                         .fetch(std::exchange(held.parts[name].*member, {}), (part.*member).width);
  return result;
}

} // namespace shoal
