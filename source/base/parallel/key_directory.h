#pragma once

#include <shoal/base/key_map.h>

namespace shoal {

/// Tells which ranks hold a key. Each key is listed on the rank that its hash picks, so that every rank keeps an even
/// share of the list. Calls are collective.
class KeyDirectory {
public:
  explicit KeyDirectory(const std::vector<Key> &held);

  struct Match {
    /// The key's position among those sought here, and its first among those that `rank` holds.
    Index sought, held;
    int rank;
  };
  /// A match for each holder of each key, in the order of the keys and then of the ranks.
  std::vector<Match> find(const std::vector<Key> &sought) const;

private:
  struct Entry {
    Index held;
    int rank;
    /// The same key's entry for the next higher rank, or no_index.
    Index next;
  };
  std::vector<Entry> entries;
  KeyMap first_entries;
};

} // namespace shoal
