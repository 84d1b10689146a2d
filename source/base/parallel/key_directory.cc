#include "base/parallel/key_directory.h"
#include "base/parallel/consensus.h"

#include <numeric>

namespace shoal {
namespace {

struct Listing {
  Key key;
  Key position;
};

mpi::ByRank<Listing> by_home(const std::vector<Key> &keys) {
  std::vector<std::vector<Listing>> lists(mpi::size());
  for (Index i = 0; i < keys.size(); ++i) lists[scramble(keys[i]) % lists.size()].push_back({keys[i], i});
  mpi::ByRank<Listing> result;
  for (int rank = 0; rank < mpi::size(); ++rank)
    if (!lists[rank].empty()) result[rank] = std::move(lists[rank]);
  return result;
}

} // namespace

KeyDirectory::KeyDirectory(const std::vector<Key> &held) {
  const mpi::ByRank<Listing> listed = mpi::deliver(by_home(held));
  std::size_t count = 0;
  for (const auto &[rank, list] : listed) count += list.size();
  entries.reserve(count);
  first_entries = KeyMap(count);
  for (const auto &[rank, list] : listed)
    for (const auto &[key, position] : list) {
      const auto added = static_cast<Index>(entries.size());
      if (Index last = first_entries.insert(key, added); last != added) {
        while (entries[last].next != no_index) last = entries[last].next;
        if (entries[last].rank == rank) continue;
        entries[last].next = added;
      }
      entries.push_back({static_cast<Index>(position), rank, no_index});
    }
}

std::vector<KeyDirectory::Match> KeyDirectory::find(const std::vector<Key> &sought) const {
  const auto answers = mpi::ask<Match>(by_home(sought), [&](int /*rank*/, const std::vector<Listing> &list) {
    std::vector<Match> found;
    for (const auto &[key, position] : list)
      for (Index e = first_entries.find(key); e != no_index; e = entries[e].next)
        found.push_back({static_cast<Index>(position), entries[e].held, entries[e].rank});
    return found;
  });
  // A counting sort. All of a key's matches come from its home, with the ranks in order.
  std::vector<Index> place(sought.size() + 1);
  for (const auto &[home, found] : answers)
    for (const Match &match : found) ++place[match.sought + 1];
  std::partial_sum(place.begin(), place.end(), place.begin());
  std::vector<Match> matches(place.back());
  for (const auto &[home, found] : answers)
    for (const Match &match : found) matches[place[match.sought]++] = match;
  return matches;
}

} // namespace shoal
