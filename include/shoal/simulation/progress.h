#pragma once

#include <shoal/base/stopwatch.h>

namespace shoal {

/// On a terminal, one line that is redrawn; elsewhere, a line for each tenth of the run, and one a minute at least.
class Progress {
public:
  Progress(double start, double end);
  Progress(const Progress &) = delete;
  Progress &operator=(const Progress &) = delete;
  ~Progress();

  void show(double time, double step, double cells);

private:
  double start, end;
  bool on_terminal;
  Stopwatch watch;
  double shown_seconds = 0, shown_fraction = 0;
};

} // namespace shoal
