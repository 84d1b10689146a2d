#include "simulation/progress.h"
#include "base/tolerances.h"
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/base/text.h>

#include <fmt/format.h>
#include <unistd.h>

#include <cmath>

namespace shoal {

// mpirun gives its ranks a terminal even when its own output goes to a file.
Progress::Progress(double start, double end)
    : start(start), end(end), on_terminal(isatty(STDOUT_FILENO) != 0 && !mpi::was_launched()) {}

Progress::~Progress() {
  if (on_terminal && shown_seconds > 0) fmt::print("\r\033[K");
}

void Progress::show(double time, double step, double cells) {
  if (log::is_quiet()) return;
  const double fraction = (time - start) / (end - start);
  const double waited = watch.seconds() - shown_seconds;
  // In seconds. A log also gets a line at each tenth of the run.
  constexpr double terminal_interval = 0.1;
  constexpr double log_interval = 60;
  if (on_terminal ? waited < terminal_interval
                  : waited < log_interval &&
                        std::floor(10 * fraction + time_round_off) <= std::floor(10 * shown_fraction + time_round_off))
    return;
  shown_seconds += waited;
  shown_fraction = fraction;
  const std::string line =
      fmt::format("{:3.0f}%  t = {}  step {:.3g} s  {:.0f} cells  {} remaining", 100 * fraction, format_duration(time),
                  step, cells, format_duration(shown_seconds * (1 - fraction) / fraction));
  fmt::print("{}{}{}", on_terminal ? "\r\033[K" : "", line, on_terminal ? "" : "\n");
  std::fflush(stdout);
}

} // namespace shoal
