// sort_cells() for a mesh that is spread over the ranks. They make its first cuts together, and the rest alone.

#include "base/parallel/consensus.h"
#include "mesh/readers/mesh_parts.h"

#include <algorithm>
#include <numeric>

namespace shoal {
namespace {

struct Entry {
  PlacedCell placed;
  CoarseMesh::Cell corners;
  /// The piece that it is in. Piece k is cut into 2 k and 2 k + 1.
  Index piece;
};

/// Bytes that order cells as their coordinate and then their number do.
using SortKey = std::array<std::uint8_t, sizeof(double) + sizeof(Index)>;

SortKey key_of(double coordinate, Index number) {
  constexpr Key sign = Key{1} << 63U;
  const auto bits = std::bit_cast<Key>(coordinate + 0.);
  const Key ordered = (bits & sign) != 0 ? ~bits : bits | sign;
  SortKey key{};
  for (unsigned k = 0; k < 8; ++k) key[k] = static_cast<std::uint8_t>(ordered >> (56 - 8 * k));
  for (unsigned k = 0; k < 4; ++k) key[8 + k] = static_cast<std::uint8_t>(number >> (24 - 8 * k));
  return key;
}

/// Along the longer side of each entry's piece.
std::vector<SortKey> keys_of(const std::vector<Entry> &entries, std::size_t n_pieces) {
  std::vector<double> most(4 * n_pieces, -infinity);
  for (const Entry &entry : entries) {
    const auto [x, y] = entry.placed.centre;
    double *own = &most[4 * std::size_t{entry.piece}];
    for (const double value : {x, y, -x, -y}) {
      *own = std::max(*own, value);
      ++own;
    }
  }
  mpi::reduce(most, mpi::Operation::max);
  std::vector<SortKey> keys;
  keys.reserve(entries.size());
  for (const Entry &entry : entries) {
    const double *own = &most[4 * std::size_t{entry.piece}];
    keys.push_back(key_of(entry.placed.centre.*longer_axis({own[0] + own[2], own[1] + own[3]}), entry.placed.number));
  }
  return keys;
}

/// The key that starts each piece's second half. It is found byte by byte, from counts over all ranks.
std::vector<SortKey> medians_of(const std::vector<Entry> &entries, const std::vector<SortKey> &keys,
                                const std::vector<Range> &pieces) {
  constexpr std::size_t values = 256;
  std::vector<SortKey> medians(pieces.size());
  std::vector<double> below;
  for (const Range piece : pieces) below.push_back(std::floor((piece.end - piece.begin) / 2.));
  std::vector<Index> candidates(entries.size());
  std::iota(candidates.begin(), candidates.end(), 0);
  for (std::size_t byte = 0; byte < sizeof(SortKey); ++byte) {
    std::vector<double> counts(values * pieces.size());
    for (const Index i : candidates) ++counts[values * entries[i].piece + keys[i][byte]];
    mpi::reduce(counts, mpi::Operation::sum);
    for (std::size_t p = 0; p < pieces.size(); ++p)
      for (std::uint8_t &value = medians[p][byte]; counts[values * p + value] <= below[p]; ++value)
        below[p] -= counts[values * p + value];
    std::erase_if(candidates, [&](Index i) { return keys[i][byte] != medians[entries[i].piece][byte]; });
  }
  return medians;
}

void cut_in_two(std::vector<Entry> &entries, std::vector<Range> &pieces) {
  const std::vector<SortKey> keys = keys_of(entries, pieces.size());
  const std::vector<SortKey> medians = medians_of(entries, keys, pieces);
  for (std::size_t i = 0; i < entries.size(); ++i)
    entries[i].piece = 2 * entries[i].piece + (keys[i] < medians[entries[i].piece] ? 0 : 1);
  for (const auto [begin, end] : std::exchange(pieces, {})) {
    pieces.push_back({begin, begin + (end - begin) / 2});
    pieces.push_back({pieces.back().end, end});
  }
}

} // namespace

std::vector<CoarseMesh::Cell> sort_across_ranks(const std::vector<CoarseMesh::Cell> &cells,
                                                const std::vector<Vec2> &centres, Index first, std::size_t total) {
  // A piece goes whole to every rank whose share it meets, so it should be a small part of one.
  constexpr std::size_t pieces_per_rank = 4;
  std::vector<Entry> entries(cells.size());
  for (Index c = 0; c < cells.size(); ++c) entries[c] = {{centres[c], first + c}, cells[c], 0};
  std::vector<Range> pieces{{0, static_cast<Index>(total)}};
  while (pieces.size() < pieces_per_rank * mpi::size()) cut_in_two(entries, pieces);

  mpi::ByRank<Entry> outgoing;
  for (const Entry &entry : std::exchange(entries, {})) {
    const Range piece = pieces[entry.piece];
    for (int rank = holder_of(piece.begin, total); rank <= holder_of(piece.end - 1, total); ++rank)
      outgoing[rank].push_back(entry);
  }
  // The ranks' slices follow each other in the file, so each piece comes in the file's order.
  std::map<Index, std::vector<Entry>> by_piece;
  for (auto &[rank, incoming] : mpi::deliver(std::move(outgoing)))
    for (const Entry &entry : std::exchange(incoming, {})) by_piece[entry.piece].push_back(entry);

  const Range share = share_of(total);
  std::vector<CoarseMesh::Cell> sorted;
  sorted.reserve(share.end - share.begin);
  for (const auto &[piece, own] : by_piece) {
    std::vector<PlacedCell> order(own.size());
    for (Index i = 0; i < own.size(); ++i) order[i] = {own[i].placed.centre, i};
    bisect(order);
    for (Index i = 0; i < order.size(); ++i)
      if (const Index place = pieces[piece].begin + i; place >= share.begin && place < share.end)
        sorted.push_back(own[order[i].number].corners);
  }
  return sorted;
}

} // namespace shoal
