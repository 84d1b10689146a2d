#include "on_ranks.h"

#include "base/parallel/key_directory.h"
#include <shoal/base/exchange.h>

namespace shoal::test {
namespace {

TEST(KeyDirectory, FindsEveryHolderInOrder) {
  if (reruns_on({1, 5})) return;
  // Rank r holds the multiples of r + 1 below 100, each twice.
  std::vector<Key> held;
  for (Key key = 0; key < 100; key += mpi::rank() + 1) held.insert(held.end(), 2, key);
  std::vector<Key> sought;
  std::vector<std::tuple<Index, Index, int>> expected;
  for (Index i = 0; i < 110 && mpi::rank() != 2; ++i) {
    const Key key = sought.emplace_back(109 - i);
    for (int rank = 0; rank < mpi::size() && key < 100; ++rank)
      if (key % (rank + 1) == 0) expected.emplace_back(i, 2 * key / (rank + 1), rank);
  }
  std::vector<std::tuple<Index, Index, int>> found;
  for (const auto &match : KeyDirectory(held).find(sought)) found.emplace_back(match.sought, match.held, match.rank);
  EXPECT_EQ(found, expected);
}

TEST(Exchange, BringsWhatIsOfferedAndLeavesTheRest) {
  if (reruns_on({4})) return;
  // The last rank offers nothing. Each wants every third key, from its own on.
  constexpr Index each = 50;
  const Key n_offered = each * (mpi::size() - 1);
  std::vector<Exchange::Item> offered;
  std::vector<Exchange::Item> wanted;
  std::vector<double> values;
  std::vector<double> expected;
  const auto add = [&](std::vector<Exchange::Item> &items, Key key, double value) {
    items.push_back({key, static_cast<Index>(values.size())});
    values.push_back(value);
    expected.push_back(key < n_offered ? 0.5 * static_cast<double>(key) : -1);
  };
  for (Key key = mpi::rank(); key < n_offered + each; key += 3) add(wanted, key, -1);
  for (Key key = each * mpi::rank(); key < n_offered && offered.size() < each; ++key)
    add(offered, key, 0.5 * static_cast<double>(key));
  Exchange(offered, wanted).update(values);
  EXPECT_EQ(values, expected);
}

} // namespace
} // namespace shoal::test
