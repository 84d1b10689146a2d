#pragma once

#include <cstdio>
#include <memory>
#include <span>
#include <vector>

namespace shoal {

/// A list of numbers that keeps all but its last few in a nameless temporary file, or in memory if there is no room for
/// one.
class SpilledValues {
public:
  void push_back(double value) {
    tail.push_back(value);
    if (tail.size() == most_held) spill();
  }
  std::size_t size() const { return n_spilled + tail.size(); }
  /// Fills `values` with those from `first` on.
  void read(std::size_t first, std::span<double> values) const;

private:
  static constexpr std::size_t most_held = 1U << 18U;
  void spill();

  std::shared_ptr<std::FILE> file;
  std::size_t n_spilled = 0;
  std::vector<double> tail;
};

} // namespace shoal
