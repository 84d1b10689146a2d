#include "base/log_context.h"
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>

#include <algorithm>
#include <cstdio>
#include <utility>

namespace shoal::log {
namespace {
Context of_program;
Context *current = &of_program;
} // namespace

Context::Scope::Scope(Context &context) : outer(std::exchange(current, &context)) {}
Context::Scope::~Scope() { current = outer; }

void set_quiet(bool quiet) { current->quiet = quiet; }
bool is_quiet() { return current->quiet || !mpi::is_root(); }

void note(const std::string &text) {
  if (is_quiet()) return;
  std::puts(text.c_str());
  std::fflush(stdout);
}

void warn(const std::string &text) {
  if (std::find(current->warnings.begin(), current->warnings.end(), text) != current->warnings.end()) return;
  current->warnings.push_back(text);
  if (mpi::is_root() && !current->is_muted) std::fprintf(stderr, "warning: %s\n", text.c_str());
}

void share_warnings() {
  std::vector<char> own;
  for (const std::string &text : current->warnings) own.insert(own.end(), text.c_str(), text.c_str() + text.size() + 1);
  const std::vector<char> all = mpi::joined(mpi::all_gather(own));
  for (std::size_t at = 0; at < all.size(); at += std::strlen(&all[at]) + 1) warn(&all[at]);
}

const std::vector<std::string> &warnings() { return current->warnings; }
void forget_warnings() { current->warnings.clear(); }

} // namespace shoal::log
