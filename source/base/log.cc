#include <shoal/base/log.h>
#include <shoal/base/mpi.h>

#include <algorithm>
#include <cstdio>

namespace shoal::log {
namespace {
bool quiet_mode = false;
std::vector<std::string> given_warnings;
} // namespace

void set_quiet(bool quiet) { quiet_mode = quiet; }
bool is_quiet() { return quiet_mode || !mpi::is_root(); }

void note(const std::string &text) {
  if (is_quiet()) return;
  std::puts(text.c_str());
  std::fflush(stdout);
}

void warn(const std::string &text) {
  if (std::find(given_warnings.begin(), given_warnings.end(), text) != given_warnings.end()) return;
  given_warnings.push_back(text);
  if (mpi::is_root()) std::fprintf(stderr, "warning: %s\n", text.c_str());
}

const std::vector<std::string> &warnings() { return given_warnings; }
void forget_warnings() { given_warnings.clear(); }

} // namespace shoal::log
