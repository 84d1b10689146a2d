#pragma once

#include <shoal/base/types.h>

#include <cstddef>

#include <vector>

namespace shoal {

/// The widest SIMD vector has this many lanes. Tables that kernels sweep are padded to a multiple of it.
constexpr Index batch = 8;
constexpr Index padded(std::size_t count) { return static_cast<Index>((count + batch - 1) / batch * batch); }

void *allocate_staggered(std::size_t bytes);
void free_staggered(void *memory);

/// Aligns arrays to cache lines, each at another offset in its page, so that columns read side by side do not compete
/// for one cache set.
template <typename T> struct StaggeredAllocator {
  using value_type = T; // NOLINT(readability-identifier-naming): the standard's name
  StaggeredAllocator() = default;
  template <typename U> explicit StaggeredAllocator(const StaggeredAllocator<U> & /*other*/) {}
  T *allocate(std::size_t count) { return static_cast<T *>(allocate_staggered(count * sizeof(T))); }
  void deallocate(T *memory, std::size_t /*count*/) { free_staggered(memory); }
  bool operator==(const StaggeredAllocator &) const = default;
};

template <typename T> using Array = std::vector<T, StaggeredAllocator<T>>;
using Column = Array<double>;

/// A half-open range of indices.
struct Range {
  Index begin = 0;
  Index end = 0;
};

/// Lists of indices, one for each row, stored end to end.
struct Lists {
  std::vector<Index> start{0};
  std::vector<Index> entries;

  struct Row {
    const Index *first;
    const Index *last;
    const Index *begin() const { return first; }
    const Index *end() const { return last; }
    Index size() const { return static_cast<Index>(last - first); }
    Index operator[](Index i) const { return first[i]; }
  };
  Row operator[](Index row) const { return {entries.data() + start[row], entries.data() + start[row + 1]}; }
  Index size() const { return static_cast<Index>(start.size() - 1); }
  /// Ends the row made of the entries added since the last one.
  void close_row() { start.push_back(static_cast<Index>(entries.size())); }

  /// `visit(add)` is run twice, and calls add(row, entry) for every entry.
  template <typename Visit> static Lists collect(Index rows, const Visit &visit) {
    Lists lists;
    lists.start.assign(rows + 2, 0);
    visit([&](Index row, Index /*entry*/) { ++lists.start[row + 2]; });
    for (Index row = 2; row < rows + 2; ++row) lists.start[row] += lists.start[row - 1];
    lists.entries.resize(lists.start.back());
    visit([&](Index row, Index entry) { lists.entries[lists.start[row + 1]++] = entry; });
    lists.start.pop_back();
    return lists;
  }
};

} // namespace shoal
