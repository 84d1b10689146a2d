/// @file
/// Keeps ghosts up to date.
#pragma once

#include <shoal/base/mpi.h>
#include <shoal/base/types.h>

#include <vector>

namespace shoal {

/// Copies entries of an array from the ranks that own them to the ranks that hold them as ghosts.
class Exchange {
public:
  /// An entry of the array.
  struct Item {
    /// Its name on all ranks.
    Key key;
    /// Its place on this rank.
    Index index;
  };

  Exchange() = default;
  /// Collective. Pairs each wanted key with the rank that offers it, which may be this one. Keys that nobody offers are
  /// left alone.
  Exchange(const std::vector<Item> &offered, const std::vector<Item> &wanted);
  /// The same for an array whose first `n_owned` entries are owned.
  Exchange(const std::vector<Key> &keys, Index n_owned);

  /// The same exchange for an array in which entry i has moved to new_index[i].
  Exchange renumbered(const std::vector<Index> &new_index) const;

  /// Collective. Entry i is values[i * width] and the `width - 1` numbers after it.
  void update(double *values, unsigned width) const;

  /// For a vector of numbers, or of structs of numbers.
  template <typename Vector> void update(Vector &values) const {
    constexpr std::size_t bytes = sizeof(typename Vector::value_type);
    static_assert(bytes % sizeof(double) == 0);
    update(reinterpret_cast<double *>(values.data()), bytes / sizeof(double));
  }

  /// The same, with a call of `work` while the messages travel. It must not change an entry that is sent, nor read one
  /// that is received, nor use this exchange.
  template <typename Vector, typename Work> void update_during(Vector &values, const Work &work) const {
    constexpr unsigned width = sizeof(typename Vector::value_type) / sizeof(double);
    start(reinterpret_cast<const double *>(values.data()), width);
    work();
    finish(reinterpret_cast<double *>(values.data()), width);
  }

  /// The entries that go to other ranks, once for each of them.
  std::vector<Index> sent() const;

private:
  void start(const double *values, unsigned width) const;
  void finish(double *values, unsigned width) const;

  struct Link {
    int rank;
    std::vector<Index> indices;
    mutable std::vector<double> buffer = {};
  };
  std::vector<Link> sends;
  std::vector<Link> receives;
  mutable mpi::Transfer transfer;
};

} // namespace shoal
