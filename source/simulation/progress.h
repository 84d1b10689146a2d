/// Tells the user how far a run has come.
#pragma once

#include "base/stopwatch.h"

namespace shoal {

/// On a terminal, one line that is redrawn; elsewhere, a line for each tenth of the run, and one a minute at least.
class Progress {
public:
  /// The clock's readings at the start and the end [s].
  Progress(double start, double end);
  Progress(const Progress &) = delete;
  Progress &operator=(const Progress &) = delete;
  ~Progress();

  /// Call it after each step: it prints only when a line is due.
  void show(double time, double step, double cells);

private:
  double start, end;
  bool on_terminal;
  Stopwatch watch;
  double shown_seconds = 0, shown_fraction = 0;
};

} // namespace shoal
