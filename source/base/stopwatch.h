/// Wall time.
#pragma once

#include <chrono>

namespace shoal {

/// Starts when it is made.
class Stopwatch {
public:
  /// Since then, by a clock that never goes back.
  double seconds() const { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(); }

private:
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
};

} // namespace shoal
